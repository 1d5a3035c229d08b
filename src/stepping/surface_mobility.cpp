#include "stepping/surface_mobility.hpp"

#include <utility>

#include "core/deal.hpp"

namespace sonodrop {

SurfaceMobility::SurfaceMobility(const Case& setup, State& state, StageClock& clock)
    : state_(state), clock_(clock) {
  if (state.coupling->restores_short_waves() &&
      (state.models.size() > 1 || setup.domain.boundary == Boundary::periodic)) {
    near_pairs_.emplace(state.comm());
  }
}

void SurfaceMobility::lay(const Placement& placement) {
  markers_.lay({state_.flow->grid(), placement.corner}, state_.marked(placement.droplets));
  routes_ = SurfaceRoutes(state_.comm(), markers_.held());
  const NearPairs::Memory memory = [&](std::size_t i, int first, int count) {
    return placement.responses[i].response.value().remembered_forces(state_.models[i], first,
                                                                     count);
  };
  lay_near_pairs(placement, memory);
  lay_corrections(placement, memory);
}

void SurfaceMobility::lay_near_pairs(const Placement& placement, const NearPairs::Memory& memory) {
  if (!near_pairs_) return;
  std::vector<NearPairs::Body> bodies;
  bodies.reserve(placement.droplets.size());
  for (std::size_t i = 0; i < placement.droplets.size(); ++i) {
    const DropletState& droplet = placement.droplets[i];
    const DropletModel& model = state_.models[i];
    NearPairs::Body& body = bodies.emplace_back(NearPairs::Body{droplet.centre[0], model.radius});
    body.drag = Oscillator::of_centre(model, 0).drag;
    if (droplet.symmetry != Symmetry::spherical) {
      body.shape = &droplet.shape;
      body.inner_radius = droplet.measures.inner_radius;
      body.outer_radius = droplet.measures.outer_radius;
    }
  }
  const DropletModel& any = state_.models.front();
  near_pairs_->lay(
      {state_.spacing, any.period, any.medium.viscosity, any.medium.density / placement.fluid_tau,
       pair_tolerance(any.shortcuts.error), placement.advection * any.medium.density},
      bodies, memory);
}

void SurfaceMobility::lay_corrections(const Placement& placement, const NearPairs::Memory& memory) {
  const DropletModel::Liquid& medium = state_.models.front().medium;
  const GridStep step{placement.corner, state_.spacing, medium.viscosity,
                      medium.density / placement.fluid_tau};
  if (aliasing_) aliasing_->clear();
  if (sheets_) sheets_->clear();
  const Communicator& comm = state_.comm();
  Deal(comm, placement.droplets.size()).for_hand_of(comm.rank(), [&](std::size_t i) {
    const DropletModel& model = state_.models[i];
    const FieldMarkers::Surface surface = state_.coupling->marked(placement.droplets[i], model);
    const auto own_memory = [&](int lump) { return memory(i, lump, 1); };
    if (Aliasing::applies_to(surface, state_.spacing)) {
      (aliasing_ ? *aliasing_ : aliasing_.emplace()).add(step, i, surface, own_memory);
      return;
    }
    // A mobility that follows the curvature has the sheet's error in it already.
    if (!model.has_slip || placement.references[i]->waves.follows_curvature()) return;
    if (const double share = SheetAnisotropy::share_in_streaming(model.cells_per_radius);
        share > 0) {
      (sheets_ ? *sheets_ : sheets_.emplace()).add(step, i, surface, share, own_memory);
    }
  });
}

SurfaceFields SurfaceMobility::velocities(const SurfaceFields& forces) {
  AmbientFlow& flow = *state_.flow;
  const auto spreading = clock_.measure(Stage::spread);
  VectorField& density = flow.begin_solve();
  SurfaceFields held = routes_.to_holders(forces);
  markers_.spread(flow.grid(), held, true, density);
  state_.coupling->spread(flow.grid(), density);
  const auto solving = clock_.measure(Stage::solve);
  const VectorField& velocity = flow.solve();
  ++flow_solves_;
  const auto sampling = clock_.measure(Stage::interpolate);
  leaks_ = markers_.sample(flow.grid(), velocity, held);
  SurfaceFields driven = routes_.from_holders(std::move(held));
  if (near_pairs_) near_pairs_->add_velocities(forces, driven);
  if (aliasing_) aliasing_->remove(forces, driven);
  if (sheets_) sheets_->remove(forces, driven);
  return driven;
}

std::vector<double> SurfaceMobility::leaks() const {
  std::vector<double> all = leaks_;
  state_.comm().sum(all);
  return all;
}

std::vector<Vec3> SurfaceMobility::spins() const {
  std::vector<Vec3> all = markers_.vorticities(state_.models.size());
  std::vector<double> sums;
  for (std::size_t i = 0; i < all.size(); ++i) {
    const auto [x, y, z] =
        all[i] / (2 * state_.models[i].volume()) + (near_pairs_ ? near_pairs_->spin_of(i) : Vec3{});
    sums.insert(sums.end(), {x, y, z});
  }
  state_.comm().sum(sums);
  for (std::size_t i = 0; i < all.size(); ++i) {
    all[i] = {sums[3 * i], sums[3 * i + 1], sums[3 * i + 2]};
  }
  return all;
}

}  // namespace sonodrop
