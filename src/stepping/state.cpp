#include "stepping/state.hpp"

#include <cmath>
#include <limits>

#include "case/box.hpp"
#include "case/case_cuts.hpp"
#include "core/packing.hpp"
#include "droplet/shape_upkeep.hpp"

namespace sonodrop {
namespace {

AmbientFlow::Setup ambient_setup(const Case& setup, const Index3& cells, int ranks) {
  AmbientFlow::Setup ambient;
  ambient.flow = {.dimension = setup.domain.dimension,
                  .cells = cells,
                  .spacing = setup.domain.spacing,
                  .density = setup.medium.fluid.density,
                  .viscosity = setup.medium.viscosity,
                  .model = setup.flow.model,
                  .solver = setup.flow.solver,
                  .reproducible = setup.flow.reproducible,
                  .cuts = cuts_for(setup, cells, ranks)};
  if (setup.coupling() == Coupling::sharp) ambient.sharpening = TransferFunction(3).sharpening();
  if (setup.domain.boundary == Boundary::open) ambient.margin = open_margin(setup);
  ambient.keeps_past = keeps_past(setup, ranks);
  return ambient;
}

std::vector<DropletState> initial_droplets(const Case& setup, const Communicator& comm) {
  AngularGridCache grids;
  std::vector<SettledShape> shapes = share_out(comm, setup.droplets.size(), [&](std::size_t i) {
    return initial_shape(setup, setup.droplets[i], grids);
  });
  std::vector<DropletState> droplets(shapes.size());
  for (std::size_t i = 0; i < droplets.size(); ++i) {
    DropletState& droplet = droplets[i];
    droplet.centre.fill(setup.droplets[i].position);
    adopt(std::move(shapes[i]), setup, setup.droplets[i], droplet);
    std::ranges::copy(droplet.shape.coefficients(), droplet.earlier_shape.begin());
    droplet.scales.mean_centre = droplet.centre[0];
    droplet.scales.mean_shape = droplet.earlier_shape;
  }
  return droplets;
}

GridPlace initial_place(const Case& setup, std::span<const DropletState> droplets) {
  GridPlace place;
  place.anchor.fill(anchor_of(setup, droplets));
  place.offset = -setup.domain.size() / 2;
  if (setup.domain.dimension == 2) place.offset.y = 0;
  if (setup.domain.boundary == Boundary::open) {
    place.offset += first_cluster(setup).middle() - place.anchor[0];
  }
  return place;
}

}  // namespace

State initial_state(const Case& setup, double first_step, const Communicator& comm) {
  std::vector<DropletState> droplets = initial_droplets(setup, comm);
  const GridPlace place = initial_place(setup, droplets);
  const bool seeks_rest = setup.time.start == Start::rest;
  TimeOptions clock = setup.time;
  if (seeks_rest) clock.step.reset();
  State state{.control = StepControl(clock, first_step),
              .droplets = std::move(droplets),
              .memories = std::vector<DropletMemory>(setup.droplets.size()),
              .contacts = {},
              .place = place,
              .flow = flow_on(setup, setup.domain.cells, comm),
              .speeds = {},
              .springs = Springs(setup),
              .masses = {},
              .rest = {},
              .is_seeking_rest = seeks_rest};
  if (setup.flow.inertia == Inertia::penalty) {
    state.masses.emplace(state.placed(), mass_hosts(setup, state.droplets),
                         Vec3{0, 0, -setup.domain.gravity});
  }
  return state;
}

std::unique_ptr<AmbientFlow> flow_on(const Case& setup, const Index3& cells,
                                     const Communicator& comm) {
  return std::make_unique<AmbientFlow>(ambient_setup(setup, cells, comm.size()), comm);
}

void share_loads(const Communicator& comm, std::vector<DropletState>& droplets) {
  share_hands(comm, droplets, [](Packing& io, DropletState& droplet) {
    io("sound", droplet.sound)("force", droplet.force);
  });
}

Vec3 anchor_of(const Case& setup, std::span<const DropletState> droplets) {
  Vec3 sum;
  if (!setup.domain.follow) return sum;
  for (const DropletState& droplet : droplets) sum += droplet.centre[0];
  return sum / static_cast<double>(droplets.size());
}

DropletModel model_of(const Case& setup, const Droplet& droplet) {
  const double inertia = setup.flow.model == FlowModel::stokes ? 0 : 1;
  const Fluid& inside = setup.flow.inertia == Inertia::exact ? droplet.fluid : setup.medium.fluid;
  DropletModel model{.dimension = setup.domain.dimension,
                     .is_sharp = setup.coupling() == Coupling::sharp,
                     .radius = droplet.radius,
                     .cells_per_radius = droplet.radius / setup.domain.spacing,
                     .medium = {inertia * setup.medium.fluid.density, setup.medium.viscosity},
                     .own = {inertia * inside.density, setup.viscosity_of(droplet)},
                     .has_slip = setup.sound && setup.sound->viscous};
  const bool is_sheared = setup.sound && setup.sound->traction == TractionModel::outer;
  if (model.is_sharp && (model.has_interior() || is_sheared)) model.parts = 3;
  return model;
}

WaveTables wave_tables(const Case& setup) {
  const auto& [nx, ny, nz] = setup.domain.cells;
  const double box_cells = setup.domain.boundary == Boundary::open
                               ? std::numeric_limits<double>::infinity()
                               : std::pow(1.0 * nx * ny * nz, 1.0 / setup.domain.dimension);
  return {setup.domain.dimension, setup.coupling() == Coupling::sharp, box_cells};
}

std::vector<FieldMarkers::Surface> marked_surfaces(const Case& setup,
                                                   std::span<const DropletState> droplets) {
  std::vector<FieldMarkers::Surface> surfaces;
  surfaces.reserve(droplets.size());
  for (std::size_t i = 0; i < droplets.size(); ++i) {
    const DropletState& droplet = droplets[i];
    surfaces.push_back(
        {droplet.centre[0], &droplet.shape, setup.droplets[i].radius, droplet.rings,
         setup.coupling() == Coupling::smooth ? &droplet.sound.tangential : nullptr});
  }
  return surfaces;
}

std::vector<MassHost> mass_hosts(const Case& setup, std::span<const DropletState> droplets,
                                 std::span<const Vec3> velocities) {
  std::vector<MassHost> hosts;
  hosts.reserve(droplets.size());
  for (std::size_t i = 0; i < droplets.size(); ++i) {
    const Droplet& droplet = setup.droplets[i];
    hosts.push_back({droplets[i].centre[0], velocities.empty() ? Vec3{} : velocities[i],
                     &droplets[i].shape, droplet.radius,
                     excess_density(setup, droplet) * volume_of(setup, droplet)});
  }
  return hosts;
}

}  // namespace sonodrop
