#include "simulation/observer.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <numeric>

#include "core/delivery.hpp"
#include "simulation/close_view.hpp"
#include "simulation/surface_mesh.hpp"
#include "sonodrop/flow/diagnostics.hpp"

namespace sonodrop {
namespace {

void store(const Vec3& vector, std::size_t index, std::vector<double>& triples) {
  for (int axis = 0; axis < 3; ++axis) triples[3 * index + axis] = vector[axis];
}

Vec3 vector_at(std::size_t index, std::span<const double> triples) {
  return {triples[3 * index], triples[3 * index + 1], triples[3 * index + 2]};
}

std::vector<Vec3> joined(std::vector<Vec3> first, std::span<const Vec3> second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

}  // namespace

std::vector<DropletReport> Observer::droplets() {
  const std::vector<Vec3>& forces = forces_.present();
  std::vector<DropletReport> reports;
  reports.reserve(state_.droplets.size());
  for (std::size_t i = 0; i < state_.droplets.size(); ++i) {
    const DropletState& droplet = state_.droplets[i];
    reports.push_back({droplet.centre[0], droplet.velocity, droplet.measures.volume,
                       droplet.measures.aspect_ratio,
                       flattening_coefficient(droplet.shape) / state_.models[i].radius, forces[i],
                       state_.models[i].radius, droplet.spin});
  }
  return reports;
}

FlowReport Observer::grid_report() const {
  const Grid& grid = state_.flow->grid();
  const VectorField& velocity = state_.flow->velocity();
  return {max_speed(grid, velocity), max_divergence(grid, velocity), {}};
}

// The clock alone would not do, since a state can be restored over another.
std::vector<double> Observer::fingerprint(const FlowReport& grid) const {
  std::vector<double> numbers{state_.clock.time, grid.max_speed, grid.max_divergence};
  for (const DropletState& droplet : state_.droplets) {
    for (const Vec3& vector : {droplet.centre[0], droplet.velocity}) {
      numbers.insert(numbers.end(), {vector.x, vector.y, vector.z});
    }
    numbers.push_back(droplet.measures.aspect_ratio);
  }
  return numbers;
}

FlowReport Observer::flow() {
  FlowReport report = grid_report();
  if (!std::isfinite(report.max_speed) || !state_.coupling->restores_short_waves()) {
    const StreamingNodes nodes = streaming_nodes();
    report.streaming = nodes.streaming(tracer_flow(nodes.own()));
  } else {
    if (real_.fingerprint != fingerprint(report) && is_coarse()) {
      const StreamingNodes nodes = streaming_nodes();
      const std::optional<CellLattice> lattice = close_lattice(setup_, state_);
      keep(nodes, tracer_flow(nodes.own(), lattice ? lattice->spacing : state_.spacing), {});
    } else if (real_.fingerprint != fingerprint(report)) {
      static_cast<void>(sample_grid({}));
    }
    report.max_speed = real_.max_speed;
    report.streaming = real_.streaming;
  }
  if (setup_.sound && setup_.sound->viscous) {
    for (const DropletState& droplet : state_.droplets) {
      report.surface_quadrupoles.push_back(droplet.surface_quadrupole);
    }
  }
  return report;
}

// Cells that are longer than a radius would miss the flow about a droplet.
void Observer::keep(const StreamingNodes& nodes, std::span<const Vec3> at_nodes,
                    std::span<const double> cells) {
  const FlowReport grid = grid_report();
  double fastest = 0;
  if (is_coarse()) {
    fastest = grid.max_speed;
    for (std::size_t n = 0; n < nodes.own().size(); ++n) {
      fastest = std::max(fastest, norm(at_nodes[n]));
    }
  } else {
    for (std::size_t cell = 0; 3 * cell < cells.size(); ++cell) {
      fastest = std::max(fastest, norm(vector_at(cell, cells)));
    }
  }
  real_ = {fingerprint(grid), state_.comm().max(fastest), nodes.streaming(at_nodes)};
}

std::vector<Vec3> Observer::tracer_flow(const std::vector<Vec3>& points, double spacing) {
  std::vector<Vec3> flow = probe_.equivalent_flow(points);
  std::ranges::transform(flow, probe_.excess(points, spacing), flow.begin(), std::plus());
  return flow;
}

std::vector<Vec3> Observer::velocity_at(std::span<const Vec3> points) {
  const GivenPoints given(points, setup_, state_);
  return given.gather(tracer_flow(given.own()));
}

StreamingNodes Observer::streaming_nodes() {
  const int dimension = setup_.domain.dimension;
  // On a coarse grid each node costs the short waves of many neighbours, and the flow is smooth.
  return {state_, grids_.get(dimension, 2, dimension == 2 ? 64 : is_coarse() ? 8 : 16)};
}

// Much of the cost is by droplet and not by point, so the streaming's nodes go along.
FlowSample Observer::sample(std::span<const Vec3> points) {
  const std::optional<CellLattice> lattice = close_lattice(setup_, state_);
  if (!lattice) return sample_grid(points);
  const StreamingNodes nodes = streaming_nodes();
  const GivenPoints given(points, setup_, state_);
  std::vector<Vec3> further = joined(nodes.own(), given.own());
  std::array<CellBlock, 3> blocks = close_cells(*lattice, state_, probe_, further);
  if (is_coarse()) keep(nodes, further, {});
  return {{std::move_iterator(blocks.begin()), std::move_iterator(blocks.end())},
          given.gather(std::span(further).last(given.own().size()))};
}

FlowSample Observer::sample_grid(std::span<const Vec3> points) {
  FlowSample sample;
  std::vector<double>& cells =
      sample.cells
          .emplace_back(block_of(3, cell_velocity(state_.flow->grid(), state_.flow->velocity())))
          .values;
  if (!state_.coupling->restores_short_waves()) {
    sample.velocities = velocity_at(points);
    return sample;
  }
  const StreamingNodes nodes = streaming_nodes();
  const GivenPoints given(points, setup_, state_);
  const std::vector<Vec3> further = make_real(cells, joined(nodes.own(), given.own()));
  if (!is_coarse() || !close_lattice(setup_, state_)) keep(nodes, further, cells);
  sample.velocities = given.gather(std::span(further).last(given.own().size()));
  return sample;
}

std::vector<std::size_t> Observer::droplets_here() const {
  const PlacedGrid placed = state_.placed();
  std::vector<std::size_t> here;
  for (std::size_t i = 0; i < state_.droplets.size(); ++i) {
    const DropletState& droplet = state_.droplets[i];
    const double reach = droplet.shape.mean_radius() + droplet.shape.deformation_bound();
    if (placed.touches(droplet.centre[0], reach)) here.push_back(i);
  }
  return here;
}

void Observer::for_cells_inside(const InsideVisit& visit) {
  const PlacedGrid placed = state_.placed();
  const std::vector<std::size_t> here = droplets_here();
  const std::vector<InteriorField> fields = probe_.interiors(here);
  for (std::size_t n = 0; n < here.size(); ++n) {
    const DropletState& droplet = state_.droplets[here[n]];
    const double mean = droplet.shape.mean_radius();
    const double spread = droplet.shape.deformation_bound();
    ShapeProbe probe(droplet.shape);
    std::optional<InteriorProbe> interior;
    if (fields[n].core.size() > 0)
      interior.emplace(fields[n], droplet.shape, state_.models[here[n]].radius);
    placed.for_cells_near(droplet.centre[0], mean + spread, [&](std::size_t cell, const Vec3& x) {
      const double distance = norm(x);
      if (distance > mean + spread) return;
      if (distance == 0 || distance < mean - spread || distance < probe.radius(x)) {
        visit(droplet, interior ? &*interior : nullptr, cell, x);
      }
    });
  }
}

std::vector<Vec3> Observer::make_real(std::vector<double>& values,
                                      const std::vector<Vec3>& further) {
  const PlacedGrid placed = state_.placed();
  std::vector<bool> is_taken(values.size() / 3);
  std::vector<std::size_t> cells;
  std::vector<Vec3> points;
  for (const DropletState& droplet : state_.droplets) {
    const double reach = probe_.reach_of(droplet);
    if (!placed.touches(droplet.centre[0], reach)) continue;
    placed.for_cells_near(droplet.centre[0], reach, [&](std::size_t cell, const Vec3& x) {
      if (norm(x) > reach || is_taken[cell]) return;
      is_taken[cell] = true;
      cells.push_back(cell);
      points.push_back(droplet.centre[0] + x);
    });
  }
  std::vector<Vec3> flow = probe_.equivalent_flow(joined(std::move(points), further));
  for (std::size_t n = 0; n < cells.size(); ++n) store(flow[n], cells[n], values);
  flow = {flow.begin() + std::ssize(cells), flow.end()};
  if (!setup_.sound || !setup_.sound->viscous) return flow;

  const std::vector<Vec3> excess = probe_.excess(joined(cell_centres(), further), state_.spacing);
  for (std::size_t cell = 0; cell < is_taken.size(); ++cell) {
    store(vector_at(cell, values) + excess[cell], cell, values);
  }
  for (std::size_t n = 0; n < flow.size(); ++n) flow[n] += excess[is_taken.size() + n];
  return flow;
}

std::vector<Vec3> Observer::cell_centres() const {
  const IndexBox& box = state_.flow->grid().owned();
  std::vector<Vec3> centres;
  centres.reserve(box.count());
  for (int k = box.begin[2]; k < box.end[2]; ++k) {
    for (int j = box.begin[1]; j < box.end[1]; ++j) {
      for (int i = box.begin[0]; i < box.end[0]; ++i) {
        centres.push_back(state_.place.corner() + state_.spacing * Vec3{i + 0.5, j + 0.5, k + 0.5});
      }
    }
  }
  return centres;
}

std::vector<double> Observer::vorticities() {
  std::vector<double> values = cell_vorticity(state_.flow->grid(), state_.flow->velocity());
  for_cells_inside(
      [&](const DropletState&, InteriorProbe* interior, std::size_t cell, const Vec3& x) {
        if (interior != nullptr) store(interior->vorticity(x), cell, values);
      });
  return values;
}

// The pressure less the medium's hydrostatic one. The flow sees neither a droplet's mean traction
// nor the gradient that balances its body force, so both are added back inside it.
std::vector<double> Observer::pressure() {
  const PlacedGrid placed = state_.placed();
  FieldMarkers markers;
  markers.lay(placed, state_.marked(state_.droplets));
  const std::vector<std::size_t> here = markers.held();
  const std::vector<Series> series =
      deliver(placed.grid().comm(), here, [&](std::size_t i) { return state_.droplets[i].force; });
  std::vector<SurfaceField> forces(state_.droplets.size());
  for (std::size_t n = 0; n < here.size(); ++n) {
    forces[here[n]] = state_.force_on_medium(here[n], series[n]);
  }
  VectorField& density = state_.flow->begin_pressure();
  markers.spread(placed.grid(), forces, true, density);
  state_.coupling->spread_present(placed, state_.droplets, density);
  std::vector<double> values = cell_values(placed.grid(), state_.flow->solve_pressure());
  for_cells_inside(
      [&](const DropletState& droplet, InteriorProbe* interior, std::size_t cell, const Vec3& x) {
        values[cell] += dot(droplet.body_force, x) - droplet.mean_traction;
        if (interior != nullptr) values[cell] += interior->excess_pressure(x);
      });
  return values;
}

CellBlock Observer::block_of(int components, std::vector<double> values) const {
  const IndexBox& box = state_.flow->grid().owned();
  return {box.begin, {box.size(0), box.size(1), box.size(2)}, components, std::move(values)};
}

CellBlock Observer::cells(CellQuantity quantity) {
  if (quantity == CellQuantity::velocity) return std::move(sample_grid({}).cells.front());
  return quantity == CellQuantity::pressure ? block_of(1, pressure()) : block_of(3, vorticities());
}

std::vector<SurfaceMesh> Observer::surfaces() {
  const Communicator& comm = state_.flow->grid().comm();
  const Communicator::Range range = comm.share(state_.droplets.size());
  std::vector<std::size_t> mine(range.end - range.begin);
  std::iota(mine.begin(), mine.end(), range.begin);
  std::vector<RadiationLoad> loads =
      deliver(comm, mine, [&](std::size_t i) { return state_.droplets[i].sound; });
  std::vector<SurfaceMesh> meshes;
  meshes.reserve(mine.size());
  for (std::size_t n = 0; n < mine.size(); ++n) {
    DropletState droplet = state_.droplets[mine[n]];
    droplet.sound = std::move(loads[n]);
    meshes.push_back(surface_mesh(droplet));
  }
  return meshes;
}

}  // namespace sonodrop
