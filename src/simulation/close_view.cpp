#include "simulation/close_view.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "case/box.hpp"
#include "case/resolution.hpp"
#include "core/delivery.hpp"
#include "simulation/sphere_pressure.hpp"
#include "spheres/equivalent_sphere.hpp"

namespace sonodrop {
namespace {

constexpr double kMarginRadii = 10;  // both sides together
constexpr double kMostCells = 1e5;
constexpr double kMostCellsTimesDroplets = 4e6;
constexpr double kLeastGain = 2;  // over the grid's resolution

/// What a cell holds, by column.
using Cells = Eigen::Matrix<double, 11, Eigen::Dynamic>;
enum Row { kFlow = 0, kExcess = 3, kVorticity = 6, kPressure = 9, kIsInside = 10 };

Eigen::Vector3d column_of(const Vec3& v) { return {v.x, v.y, v.z}; }

/// Adds every droplet's pressure, and sets the vorticity within each.
void add_droplets(std::span<const Vec3> points, State& state, FlowProbe& probe, Cells& cells) {
  std::vector<std::size_t> all(state.droplets.size());
  std::iota(all.begin(), all.end(), 0);
  const std::vector<Series> forces =
      deliver(state.comm(), all, [&](std::size_t i) { return state.droplets[i].force; });
  const std::vector<InteriorField> fields = probe.interiors(all);
  EquivalentSphere::Tables tables;
  std::vector<VectorLanes> batches;
  for (std::size_t n = 0; n < points.size(); n += kBatch) {
    batches.push_back(VectorLanes::of(points, n));
  }
  std::vector<Reals> pressures(batches.size());
  for (const std::size_t i : all) {
    const DropletState& droplet = state.droplets[i];
    const DropletModel& model = state.models[i];
    const SurfaceField force = state.force_on_medium(i, forces[i]);
    const double radius = droplet.measures.inner_radius;
    SpherePressure pressure(
        EquivalentSphere(droplet.shape, model.radius, radius, tables).force_of(force), radius);
    const double bound = droplet.shape.mean_radius() + droplet.shape.deformation_bound();
    ShapeProbe surface(droplet.shape);
    std::optional<InteriorProbe> interior;
    if (fields[i].core.size() > 0) interior.emplace(fields[i], droplet.shape, model.radius);
    const Vec3& centre = droplet.centre[0];
    for (const std::size_t near : pressure.add_beyond(bound, centre, batches, pressures)) {
      if (near >= points.size()) continue;
      const Vec3 x = points[near] - centre;
      auto cell = cells.col(static_cast<Eigen::Index>(near));
      const bool is_inside = x == Vec3{} || norm(x) < surface.radius(x);
      cell[kPressure] += pressure.at(x, is_inside);
      if (!is_inside) continue;
      cell[kPressure] += dot(droplet.body_force, x) - droplet.mean_traction;
      if (!interior) continue;
      cell[kPressure] += interior->excess_pressure(x);
      cell.segment<3>(kVorticity) = column_of(interior->vorticity(x));
      cell[kIsInside] = 1;
    }
  }
  for (Eigen::Index n = 0; n < cells.cols(); ++n) {
    cells(kPressure, n) += pressures[n / kBatch][n % kBatch];
  }
}

/// Of the equivalent flow outside the droplets, by differences that do not reach into them.
Eigen::Vector3d vorticity_at(const CellLattice& lattice, const Cells& cells, Eigen::Index cell) {
  Eigen::Matrix3d slopes = Eigen::Matrix3d::Zero();
  Eigen::Index stride = 1;
  for (int axis = 0; axis < 3; stride *= lattice.cells[axis++]) {
    const Eigen::Index place = cell / stride % lattice.cells[axis];
    const int below = place > 0 && cells(kIsInside, cell - stride) == 0 ? 1 : 0;
    const int above =
        place + 1 < lattice.cells[axis] && cells(kIsInside, cell + stride) == 0 ? 1 : 0;
    if (below + above == 0) continue;
    slopes.col(axis) =
        (cells.col(cell + above * stride) - cells.col(cell - below * stride)).segment<3>(kFlow) /
        ((below + above) * lattice.spacing);
  }
  return {slopes(2, 1) - slopes(1, 2), slopes(0, 2) - slopes(2, 0), slopes(1, 0) - slopes(0, 1)};
}

/// Collective. Each rank finds the cells that lie in its part of the grid.
Cells sample(const CellLattice& lattice, State& state, FlowProbe& probe,
             std::vector<Vec3>& further) {
  const auto [nx, ny, nz] = lattice.cells;
  const PlacedGrid placed = state.placed();
  std::vector<int> indices;
  std::vector<Vec3> points;
  for (int cell = 0; cell < nx * ny * nz; ++cell) {
    const auto [row, i] = std::div(cell, nx);
    const auto [k, j] = std::div(row, ny);
    const Vec3 point = lattice.corner + lattice.spacing * Vec3{i + 0.5, j + 0.5, k + 0.5};
    if (placed.owner(point) != state.comm().rank()) continue;
    indices.push_back(cell);
    points.push_back(point);
  }
  Cells own = Cells::Zero(Cells::RowsAtCompileTime, std::ssize(points));
  add_droplets(points, state, probe, own);
  points.insert(points.end(), further.begin(), further.end());
  const std::vector<Vec3> flow = probe.equivalent_flow(points);
  const std::vector<Vec3> excess = probe.excess(points, lattice.spacing);
  std::transform(flow.begin() + own.cols(), flow.end(), excess.begin() + own.cols(),
                 further.begin(), std::plus());
  Cells all = Cells::Zero(Cells::RowsAtCompileTime, Eigen::Index{nx} * ny * nz);
  for (Eigen::Index n = 0; n < own.cols(); ++n) {
    own.col(n).head<kVorticity>() << column_of(flow[n]), column_of(excess[n]);
    all.col(indices[n]) = own.col(n);
  }
  state.comm().sum({all.data(), static_cast<std::size_t>(all.size())});
  return all;
}

}  // namespace

std::optional<CellLattice> close_lattice(const Case& setup, const State& state) {
  const auto [smallest, largest] = std::ranges::minmax(state.models, {}, &DropletModel::radius);
  if (!setup.domain.is_automatic() || smallest.cells_per_radius > 1) return std::nullopt;
  Cluster cluster;
  for (const DropletState& droplet : state.droplets) {
    cluster.add(droplet.centre[0], droplet.measures.outer_radius);
  }
  const double margin = std::min(kMarginRadii * largest.radius, state.margin.value() / 2);
  const Vec3 sides = cluster.extent() + margin * Vec3{1, 1, 1};
  const double most =
      std::min(kMostCells, kMostCellsTimesDroplets / static_cast<double>(state.models.size()));
  CellLattice lattice;
  lattice.spacing =
      std::max(smallest.radius / kUsualResolution, std::cbrt(sides.x * sides.y * sides.z / most));
  if (kLeastGain * lattice.spacing > std::min(state.spacing, 4 * largest.radius))
    return std::nullopt;
  for (int axis = 0; axis < 3; ++axis) {
    lattice.cells[axis] = static_cast<int>(std::ceil(sides[axis] / lattice.spacing));
    lattice.corner[axis] = cluster.middle()[axis] - lattice.cells[axis] * lattice.spacing / 2;
  }
  return lattice;
}

std::array<CellBlock, 3> close_cells(const CellLattice& lattice, State& state, FlowProbe& probe,
                                     std::vector<Vec3>& further) {
  const Cells all = sample(lattice, state, probe, further);
  const auto [nx, ny, nz] = lattice.cells;
  const Communicator::Range planes = state.comm().share(nz);
  const CellBlock vectors{{0, 0, static_cast<int>(planes.begin)},
                          {nx, ny, static_cast<int>(planes.end - planes.begin)},
                          3,
                          {}};
  std::array blocks{vectors, vectors, vectors};
  auto& [velocity, pressure, vorticity] = blocks;
  pressure.components = 1;
  const Eigen::Index first = Eigen::Index{nx} * ny * vectors.start[2];
  for (Eigen::Index cell = first; cell < first + Eigen::Index{nx} * ny * vectors.count[2]; ++cell) {
    const Eigen::Vector3d curl = all(kIsInside, cell) == 0 ? vorticity_at(lattice, all, cell)
                                                           : all.col(cell).segment<3>(kVorticity);
    for (int axis = 0; axis < 3; ++axis) {
      velocity.values.push_back(all(kFlow + axis, cell) + all(kExcess + axis, cell));
      vorticity.values.push_back(curl[axis]);
    }
    pressure.values.push_back(all(kPressure, cell));
  }
  return blocks;
}

}  // namespace sonodrop
