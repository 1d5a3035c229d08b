#include "sonodrop/coupling/surface_markers.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sonodrop {

int marker_rings(double outer_radius, double spacing, int degree) {
  constexpr double kCellsApart = 0.9;  // on the equator, where they are farthest apart
  const double rings =
      std::max(std::numbers::pi * outer_radius / (kCellsApart * spacing), 1.25 * degree + 3);
  return 2 * static_cast<int>(std::ceil(rings / 2));  // even, for the symmetry of the grid
}

void SurfaceMarkers::lay(const PlacedGrid& placed, std::span<const LoadedSurface> surfaces) {
  stencils_.clear();
  patches_.clear();
  markers_.clear();
  forces_.clear();
  for (const LoadedSurface& surface : surfaces) {
    const Shape& shape = *surface.shape;
    Patch patch{.begin = markers_.size(), .terms = shape.coefficients().size()};
    if (placed.touches(surface.centre, shape.mean_radius() + shape.deformation_bound())) {
      patch.nodes = &grids_.get(shape.dimension(), shape.degree() + 2, surface.rings);
      lay_patch(placed, surface, *patch.nodes);
    }
    patch.end = markers_.size();
    patches_.push_back(patch);
  }
}

void SurfaceMarkers::lay_patch(const PlacedGrid& placed, const LoadedSurface& surface,
                               const AngularGrid& nodes) {
  geometry_.sample(*surface.shape, nodes);
  for (std::vector<double>& values : nodal_) values.resize(nodes.size());
  for (int axis = 0; axis < 3; ++axis) {
    nodes.synthesize(surface.tangential_traction[axis], nodal_[axis]);
  }
  nodes.synthesize(surface.normal_traction, nodal_[3]);
  for (std::size_t node = 0; node < nodes.size(); ++node) {
    if (!stencils_.add(placed, surface.centre + geometry_.position[node])) continue;
    const Marker marker{node, geometry_.position[node], geometry_.normal[node],
                        geometry_.area[node]};
    const Vec3 tangential{nodal_[0][node], nodal_[1][node], nodal_[2][node]};
    markers_.push_back(marker);
    forces_.push_back((nodal_[3][node] * marker.normal + tangential) * marker.area);
  }
}

std::vector<Vec3> SurfaceMarkers::centroid_velocities(const Grid& grid) const {
  // V dc/dt is the integral of x (u . n). The same markers give V, as that of x . n / dimension.
  constexpr std::size_t kWidth = 4;
  std::vector<double> sums(kWidth * patches_.size());
  for (std::size_t p = 0; p < patches_.size(); ++p) {
    Vec3 moment;
    double volume = 0;
    for (std::size_t m = patches_[p].begin; m < patches_[p].end; ++m) {
      const Marker& marker = markers_[m];
      moment += dot(velocities_[m], marker.normal) * marker.area * marker.position;
      volume += dot(marker.position, marker.normal) * marker.area;
    }
    std::ranges::copy(std::array{moment.x, moment.y, moment.z, volume / grid.dimension()},
                      &sums[kWidth * p]);
  }
  grid.comm().sum(sums);
  std::vector<Vec3> velocities;
  velocities.reserve(patches_.size());
  for (std::size_t at = 0; at < sums.size(); at += kWidth) {
    velocities.push_back(Vec3{sums[at], sums[at + 1], sums[at + 2]} / sums[at + 3]);
  }
  return velocities;
}

std::vector<SurfaceMotion> SurfaceMarkers::motion(const Grid& grid, const VectorField& velocity) {
  stencils_.interpolate(grid, velocity, velocities_);
  const std::vector<Vec3> centroid_velocity = centroid_velocities(grid);

  std::vector<double> rates;
  std::vector<double>& radial_speed = nodal_[0];
  for (std::size_t p = 0; p < patches_.size(); ++p) {
    const Patch& patch = patches_[p];
    rates.resize(rates.size() + patch.terms);
    if (patch.begin == patch.end) continue;
    radial_speed.assign(patch.nodes->size(), 0);
    for (std::size_t m = patch.begin; m < patch.end; ++m) {
      const Marker& marker = markers_[m];
      radial_speed[marker.node] = dot(velocities_[m] - centroid_velocity[p], marker.normal) /
                                  dot(patch.nodes->frames()[marker.node].radial, marker.normal);
    }
    patch.nodes->analyze(radial_speed, std::span(rates).last(patch.terms));
  }
  grid.comm().sum(rates);

  std::vector<SurfaceMotion> motions;
  motions.reserve(patches_.size());
  std::span<const double> rest = rates;
  for (std::size_t p = 0; p < patches_.size(); ++p) {
    const std::span<const double> own = rest.first(patches_[p].terms);
    motions.push_back({centroid_velocity[p], {own.begin(), own.end()}});
    rest = rest.subspan(own.size());
  }
  return motions;
}

}  // namespace sonodrop
