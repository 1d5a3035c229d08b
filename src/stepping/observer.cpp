#include "stepping/observer.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "droplet/surface_mesh.hpp"
#include "sonodrop/flow/diagnostics.hpp"

namespace sonodrop {
namespace {

void store(const Vec3& vector, std::size_t index, std::vector<double>& triples) {
  for (int axis = 0; axis < 3; ++axis) triples[3 * index + axis] = vector[axis];
}

}  // namespace

std::vector<DropletReport> Observer::droplets() const {
  std::vector<DropletReport> reports;
  reports.reserve(state_.droplets.size());
  for (std::size_t i = 0; i < state_.droplets.size(); ++i) {
    const DropletState& droplet = state_.droplets[i];
    reports.push_back({droplet.centre[0], droplet.velocity[0], droplet.measures.volume,
                       droplet.measures.aspect_ratio,
                       flattening_coefficient(droplet.shape) / setup_.droplets[i].radius,
                       droplet.sound.force + droplet.streaming_drag});
  }
  return reports;
}

FlowReport Observer::flow() {
  const Grid& grid = state_.flow->grid();
  const VectorField& velocity = state_.flow->velocity();
  FlowReport report{max_speed(grid, velocity), max_divergence(grid, velocity), {}};
  report.streaming = streaming();
  if (setup_.sound && setup_.sound->viscous) {
    for (const DropletState& droplet : state_.droplets) {
      report.surface_quadrupoles.push_back(droplet.surface_quadrupole);
    }
  }
  if (std::isfinite(report.max_speed) && setup_.coupling() == Coupling::sharp) {
    const std::vector<double> real = velocities();
    double fastest = 0;
    for (std::size_t at = 0; at < real.size(); at += 3) {
      fastest = std::max(fastest, norm({real[at], real[at + 1], real[at + 2]}));
    }
    report.max_speed = grid.comm().max(fastest);
  }
  return report;
}

std::vector<Vec3> Observer::tracer_flow(const std::vector<Vec3>& points) {
  std::vector<Vec3> flow = probe_.equivalent_flow(points);
  std::ranges::transform(flow, probe_.excess(points), flow.begin(), std::plus());
  return flow;
}

std::vector<Vec3> Observer::velocity_at(std::span<const Vec3> points) {
  if (!std::ranges::all_of(points, is_finite)) {
    throw std::invalid_argument("velocity_at() needs finite points");
  }
  const PlacedGrid placed = state_.placed();
  const Communicator& comm = placed.grid().comm();
  const auto is_in_box = [&](const Vec3& point) {
    const Vec3 cell = (point - state_.place.corner()) / setup_.domain.spacing;
    return setup_.domain.boundary == Boundary::periodic ||
           std::ranges::all_of(std::array{0, 1, 2}, [&](int axis) {
             return cell[axis] >= 0 && cell[axis] <= placed.grid().cells()[axis];
           });
  };
  std::vector<std::size_t> indices;
  std::vector<Vec3> own;
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!is_in_box(points[i]) || placed.owner(points[i]) != comm.rank()) continue;
    indices.push_back(i);
    own.push_back(points[i]);
  }
  const std::vector<Vec3> flow = tracer_flow(own);
  std::vector<double> sums(3 * points.size());
  for (std::size_t n = 0; n < own.size(); ++n) store(flow[n], indices[n], sums);
  comm.sum(sums);
  std::vector<Vec3> velocities(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    velocities[i] = is_in_box(points[i]) ? Vec3{sums[3 * i], sums[3 * i + 1], sums[3 * i + 2]}
                                         : NAN * Vec3{1, 1, 1};
  }
  return velocities;
}

std::vector<Streaming> Observer::streaming() {
  const int dimension = setup_.domain.dimension;
  const std::vector<DropletState>& droplets = state_.droplets;
  const AngularGrid& sphere = grids_.get(dimension, 2, dimension == 3 ? 16 : 64);
  const PlacedGrid placed = state_.placed();
  std::vector<Vec3> points;
  std::vector<std::array<std::size_t, 2>> sources;  // the droplet and the node
  for (std::size_t i = 0; i < droplets.size(); ++i) {
    const double radius = 1.5 * setup_.droplets[i].radius;
    if (!placed.touches(droplets[i].centre[0], radius)) continue;
    for (std::size_t node = 0; node < sphere.size(); ++node) {
      const Vec3 position = droplets[i].centre[0] + radius * sphere.frames()[node].radial;
      if (placed.owner(position) != placed.grid().comm().rank()) continue;
      points.push_back(position);
      sources.push_back({i, node});
    }
  }
  const std::vector<Vec3> flow = tracer_flow(points);
  std::vector<double> sums(2 * droplets.size());
  for (std::size_t n = 0; n < points.size(); ++n) {
    const auto [i, node] = sources[n];
    const Vec3& radial = sphere.frames()[node].radial;
    const double share = dot(flow[n] - droplets[i].velocity[0], radial) * sphere.weights()[node] /
                         full_angle(dimension);
    const double c = radial.z;
    sums[2 * i] += share * dimension * c;
    sums[2 * i + 1] += share * (dimension == 3 ? 5 * (3 * c * c - 1) / 2 : 2 * (2 * c * c - 1));
  }
  placed.grid().comm().sum(sums);
  std::vector<Streaming> streaming;
  streaming.reserve(droplets.size());
  for (std::size_t at = 0; at < sums.size(); at += 2) streaming.push_back({sums[at], sums[at + 1]});
  return streaming;
}

void Observer::for_cells_inside(const InsideVisit& visit) {
  const PlacedGrid placed = state_.placed();
  const std::vector<InteriorField> fields = probe_.interiors();
  for (std::size_t i = 0; i < fields.size(); ++i) {
    const DropletState& droplet = state_.droplets[i];
    const double mean = droplet.shape.mean_radius();
    const double spread = droplet.shape.deformation_bound();
    if (!placed.touches(droplet.centre[0], mean + spread)) continue;
    ShapeProbe probe(droplet.shape);
    std::optional<InteriorProbe> interior;
    if (fields[i].core.size() > 0)
      interior.emplace(fields[i], droplet.shape, setup_.droplets[i].radius);
    placed.for_cells_near(droplet.centre[0], mean + spread, [&](std::size_t cell, const Vec3& x) {
      const double distance = norm(x);
      if (distance > mean + spread) return;
      if (distance == 0 || distance < mean - spread || distance < probe.radius(x)) {
        visit(droplet, interior ? &*interior : nullptr, cell, x);
      }
    });
  }
}

std::vector<double> Observer::velocities() {
  const PlacedGrid placed = state_.placed();
  std::vector<double> values = cell_velocity(placed.grid(), state_.flow->velocity());
  if (setup_.coupling() == Coupling::smooth) return values;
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
  const std::vector<Vec3> near = probe_.equivalent_flow(points);
  for (std::size_t n = 0; n < cells.size(); ++n) store(near[n], cells[n], values);
  if (setup_.sound && setup_.sound->viscous) add_excess(values);
  return values;
}

void Observer::add_excess(std::vector<double>& velocities) {
  const IndexBox& box = state_.flow->grid().owned();
  std::vector<Vec3> centres;
  centres.reserve(box.count());
  for (int k = box.begin[2]; k < box.end[2]; ++k) {
    for (int j = box.begin[1]; j < box.end[1]; ++j) {
      for (int i = box.begin[0]; i < box.end[0]; ++i) {
        centres.push_back(state_.place.corner() +
                          setup_.domain.spacing * Vec3{i + 0.5, j + 0.5, k + 0.5});
      }
    }
  }
  const std::vector<Vec3> excess = probe_.excess(std::move(centres));
  for (std::size_t at = 0; at < velocities.size(); ++at) {
    velocities[at] += excess[at / 3][static_cast<int>(at % 3)];
  }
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
  share_loads(placed.grid().comm(), state_.droplets);
  std::vector<SurfaceField> forces;
  for (std::size_t i = 0; i < state_.droplets.size(); ++i) {
    const DropletState& droplet = state_.droplets[i];
    const int parts = model_of(setup_, setup_.droplets[i]).parts;
    forces.emplace_back(
        Eigen::Map<const Matrix>(droplet.force.data(), parts, std::ssize(droplet.force) / parts));
    set_columns(forces.back(), std::ssize(droplet.shape.coefficients()));
  }
  VectorField& density = state_.flow->begin_pressure();
  {
    FieldMarkers markers;
    markers.lay(placed, marked_surfaces(setup_, state_.droplets));
    markers.spread(placed.grid(), forces, true, density);
  }
  if (state_.masses)
    state_.masses->spread_present(placed, mass_hosts(setup_, state_.droplets), density);
  std::vector<double> values = cell_values(placed.grid(), state_.flow->solve_pressure());
  for_cells_inside(
      [&](const DropletState& droplet, InteriorProbe* interior, std::size_t cell, const Vec3& x) {
        values[cell] += dot(droplet.body_force, x) - droplet.mean_traction;
        if (interior != nullptr) values[cell] += interior->excess_pressure(x);
      });
  return values;
}

CellBlock Observer::cells(CellQuantity quantity) {
  const IndexBox& box = state_.flow->grid().owned();
  const bool is_scalar = quantity == CellQuantity::pressure;
  return {box.begin,
          {box.size(0), box.size(1), box.size(2)},
          is_scalar ? 1 : 3,
          is_scalar                            ? pressure()
          : quantity == CellQuantity::velocity ? velocities()
                                               : vorticities()};
}

std::vector<SurfaceMesh> Observer::surfaces() {
  const Communicator& comm = state_.flow->grid().comm();
  share_loads(comm, state_.droplets);
  const Communicator::Range mine = comm.share(state_.droplets.size());
  std::vector<SurfaceMesh> meshes;
  meshes.reserve(mine.end - mine.begin);
  for (std::size_t i = mine.begin; i < mine.end; ++i) {
    meshes.push_back(surface_mesh(state_.droplets[i]));
  }
  return meshes;
}

}  // namespace sonodrop
