#include "output/snapshot.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
#include <vector>

#include "core/hdf5.hpp"
#include "output/format.hpp"

namespace sonodrop {
namespace {

void append(std::vector<double>& values, const Vec3& a) {
  values.insert(values.end(), {a.x, a.y, a.z});
}

/// This rank's surfaces, joined into one mesh whose points are numbered across all ranks.
struct JoinedSurfaces {
  JoinedSurfaces(Simulation& simulation, std::size_t element_size, const Communicator& comm);

  RankRows point_rows;
  RankRows element_rows;
  std::vector<double> points;
  std::vector<std::int64_t> elements;
  std::vector<std::int64_t> mesh_of_point;  ///< counted from this rank's first
  std::vector<double> normal_traction;
  std::vector<double> tangential_traction;
};

JoinedSurfaces::JoinedSurfaces(Simulation& simulation, std::size_t element_size,
                               const Communicator& comm) {
  std::int64_t meshes = 0;
  for (const SurfaceMesh& mesh : simulation.surfaces()) {
    for (const int point : mesh.elements) elements.push_back(std::ssize(mesh_of_point) + point);
    mesh_of_point.insert(mesh_of_point.end(), mesh.points.size(), meshes++);
    for (const Vec3& point : mesh.points) append(points, point);
    for (const double traction : mesh.normal_traction) normal_traction.push_back(traction);
    for (const Vec3& traction : mesh.tangential_traction) append(tangential_traction, traction);
  }
  point_rows = stack_rows(mesh_of_point.size(), comm);
  element_rows = stack_rows(elements.size() / element_size, comm);
  for (std::int64_t& point : elements) point += point_rows.mine.begin;
}

SnapshotEntry entry_of(const Simulation& simulation, const Domain& domain,
                       const JoinedSurfaces& surfaces) {
  auto [origin, cells, spacing] = simulation.close_lattice().value_or(
      CellLattice{simulation.grid_corner(), simulation.grid_cells(), simulation.grid_spacing()});
  // Viewers put a flat grid in a plane of their own choice, so the x-z plane is given a thickness.
  if (domain.dimension == 2) origin.y = -spacing / 2;
  return {simulation.steps(),
          simulation.time(),
          origin,
          surfaces.point_rows.total,
          surfaces.element_rows.total,
          cells,
          spacing};
}

void write_surfaces(Hdf5Writer& file, JoinedSurfaces surfaces, const Case& setup,
                    const Communicator& comm) {
  const RankRows& rows = surfaces.point_rows;
  for (std::int64_t& id : surfaces.mesh_of_point) id += comm.share(setup.droplets.size()).begin;
  file.write("surfaces/points", rows.slab(3), surfaces.points);
  file.write("surfaces/elements", surfaces.element_rows.slab(setup.domain.dimension),
             surfaces.elements);
  file.write("surfaces/droplet", rows.slab(), surfaces.mesh_of_point);
  file.write("surfaces/normal_traction", rows.slab(), surfaces.normal_traction);
  file.write("surfaces/tangential_traction", rows.slab(3), surfaces.tangential_traction);
}

void write_cells(Hdf5Writer& file, const std::string& name, const Domain& domain,
                 const CellBlock& block) {
  Slab slab = Slab::cells(domain.cells, block.start, block.count);
  if (block.components > 1) {
    slab.shape.push_back(block.components);
    slab.start.push_back(0);
    slab.count.push_back(block.components);
  }
  file.write(name, slab, block.values);
}

void write_axes(Hdf5Writer& file, const Domain& domain, const Vec3& origin) {
  constexpr std::array kAxes{"fields/x", "fields/y", "fields/z"};
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> centres(domain.cells[axis]);
    std::iota(centres.begin(), centres.end(), 0.5);
    for (double& centre : centres) centre = origin[axis] + centre * domain.spacing;
    file.write_replicated(kAxes[axis], {centres.size()}, centres);
  }
}

constexpr std::size_t kPlanePoints = 97;  // along each side

/// Writes the axes of a square in the x-z plane, and returns its points, with x fastest.
std::vector<Vec3> write_plane(Hdf5Writer& file, const std::string& group, const Vec3& centre,
                              double reach) {
  std::vector<double> x;
  std::vector<double> z;
  for (std::size_t n = 0; n < kPlanePoints; ++n) {
    const double offset = reach * (2 * static_cast<double>(n) / (kPlanePoints - 1) - 1);
    x.push_back(centre.x + offset);
    z.push_back(centre.z + offset);
  }
  file.write_replicated(group + "/x", {kPlanePoints}, x);
  file.write_replicated(group + "/z", {kPlanePoints}, z);
  std::vector<Vec3> points;
  for (const double height : z) {
    for (const double across : x) points.push_back({across, centre.y, height});
  }
  return points;
}

/// The points of the vertical plane through the first droplet. Cells are too coarse to show its
/// interior and its viscous layers.
std::vector<Vec3> begin_closeup(Hdf5Writer& file, Simulation& simulation, const Case& setup) {
  if (setup.coupling() != Coupling::sharp) return {};
  constexpr double kRadii = 2.4;  // to each edge
  const DropletReport first = simulation.droplets().front();
  const Vec3 centre = first.position;
  double reach = kRadii * first.radius;
  for (const int axis : {0, 2}) {
    if (setup.domain.boundary == Boundary::periodic) break;
    const double below = centre[axis] - simulation.grid_corner()[axis];
    const double above = simulation.grid_cells()[axis] * simulation.grid_spacing() - below;
    reach = std::min(reach, std::min(below, above) - simulation.grid_spacing());
  }
  return write_plane(file, "closeup", centre, reach);
}

void finish_closeup(Hdf5Writer& file, std::span<const Vec3> flow) {
  if (flow.empty()) return;
  std::vector<double> velocities;
  for (const Vec3& velocity : flow) append(velocities, velocity);
  file.write_replicated("closeup/velocity", {kPlanePoints, kPlanePoints, 3}, velocities);
}

/// About the first droplet that evaporates, if any does.
void write_vapour(Hdf5Writer& file, Simulation& simulation, const Case& setup) {
  constexpr double kRadii = 5;  // to each edge; in still air a fifth of the excess is left there
  const auto first = std::ranges::find_if(setup.droplets, &Droplet::evaporates);
  if (first == setup.droplets.end()) return;
  const DropletReport droplet = simulation.droplets().at(first - setup.droplets.begin());
  const std::vector<Vec3> points =
      write_plane(file, "vapour", droplet.position, kRadii * droplet.radius);
  file.write_replicated("vapour/pressure", {kPlanePoints, kPlanePoints},
                        simulation.vapour_at(points));
}

void write_droplets(Hdf5Writer& file, Simulation& simulation) {
  std::vector<double> positions;
  std::vector<double> velocities;
  std::vector<double> radii;
  for (const DropletReport& droplet : simulation.droplets()) {
    append(positions, droplet.position);
    append(velocities, droplet.velocity);
    radii.push_back(droplet.radius);
  }
  file.write_replicated("droplets/position", {radii.size(), 3}, positions);
  file.write_replicated("droplets/velocity", {radii.size(), 3}, velocities);
  file.write_replicated("droplets/radius", {radii.size()}, radii);
}

}  // namespace

std::optional<SnapshotEntry> write_snapshot(const std::filesystem::path& path,
                                            Simulation& simulation, const Case& setup,
                                            const std::string& case_text, const Communicator& comm,
                                            const std::function<bool()>& gives_up) {
  JoinedSurfaces surfaces(simulation, setup.domain.dimension, comm);
  const SnapshotEntry entry = entry_of(simulation, setup.domain, surfaces);

  Hdf5Writer file(path, comm, Hdf5Writer::Integrity::plain);
  write_provenance(file, case_text);
  file.attribute("time", entry.time);
  file.attribute("step", entry.step);
  file.attribute("dimension", std::int64_t{setup.domain.dimension});
  file.attribute("origin", std::array{entry.origin.x, entry.origin.y, entry.origin.z});
  file.attribute("spacing", entry.spacing);
  write_surfaces(file, std::move(surfaces), setup, comm);
  Domain domain = setup.domain;
  domain.cells = entry.cells;
  domain.spacing = entry.spacing;
  write_axes(file, domain, entry.origin);
  if (gives_up()) return std::nullopt;
  FlowSample sample = simulation.sample_flow(begin_closeup(file, simulation, setup));
  finish_closeup(file, sample.velocities);
  for (const auto& [name, quantity] : {std::pair("fields/velocity", CellQuantity::velocity),
                                       std::pair("fields/pressure", CellQuantity::pressure),
                                       std::pair("fields/vorticity", CellQuantity::vorticity)}) {
    const auto index = static_cast<std::size_t>(quantity);
    const bool is_sampled = index < sample.cells.size();
    if (!is_sampled && gives_up()) return std::nullopt;
    write_cells(file, name, domain,
                is_sampled ? std::move(sample.cells[index]) : simulation.cells(quantity));
  }
  write_vapour(file, simulation, setup);
  write_droplets(file, simulation);
  file.commit();
  return entry;
}

SnapshotEntry describe_snapshot(Simulation& simulation, const Domain& domain,
                                const Communicator& comm) {
  return entry_of(simulation, domain, JoinedSurfaces(simulation, domain.dimension, comm));
}

}  // namespace sonodrop
