#include "sonodrop/coupling/surface_markers.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sonodrop {

int marker_rings(double stretch, double spacing, int degree) {
  constexpr double kCellsApart = 0.9;  // at most
  const double rings =
      std::max(std::numbers::pi * stretch / (kCellsApart * spacing), 1.25 * degree + 3);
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

std::vector<SurfaceMotion> SurfaceMarkers::overall_motion(const Grid& grid) const {
  constexpr std::size_t kIntegrals = 9;
  std::vector<double> sums(kIntegrals * patches_.size());
  for (std::size_t p = 0; p < patches_.size(); ++p) {
    Vec3 moment;
    Vec3 sweep;
    double volume = 0;
    double area = 0;
    double energy = 0;
    for (std::size_t m = patches_[p].begin; m < patches_[p].end; ++m) {
      const Marker& marker = markers_[m];
      const Vec3& u = velocities_[m];
      moment += dot(u, marker.normal) * marker.area * marker.position;
      volume += dot(marker.position, marker.normal) * marker.area;
      area += marker.area;
      sweep += marker.area * u;
      energy += marker.area * dot(u, u);
    }
    std::ranges::copy(std::array{moment.x, moment.y, moment.z, volume / grid.dimension(), area,
                                 sweep.x, sweep.y, sweep.z, energy},
                      &sums[kIntegrals * p]);
  }
  grid.comm().sum(sums);

  std::vector<SurfaceMotion> motions(patches_.size());
  for (std::size_t p = 0; p < patches_.size(); ++p) {
    const double* sum = &sums[kIntegrals * p];
    // V dc/dt is the integral of x (u . n), and the same markers give V.
    const Vec3 velocity = Vec3{sum[0], sum[1], sum[2]} / sum[3];
    const double mean_square =
        (sum[8] - 2 * dot({sum[5], sum[6], sum[7]}, velocity)) / sum[4] + dot(velocity, velocity);
    motions[p].velocity = velocity;
    motions[p].sliding_speed = std::sqrt(std::max(mean_square, 0.0));
  }
  return motions;
}

std::vector<SurfaceMotion> SurfaceMarkers::motion(const Grid& grid, const VectorField& velocity) {
  stencils_.interpolate(grid, velocity, velocities_);
  std::vector<SurfaceMotion> motions = overall_motion(grid);

  std::vector<double> rates;
  std::vector<double>& radial_speed = nodal_[0];
  for (std::size_t p = 0; p < patches_.size(); ++p) {
    const Patch& patch = patches_[p];
    rates.resize(rates.size() + patch.terms);
    if (patch.begin == patch.end) continue;
    radial_speed.assign(patch.nodes->size(), 0);
    for (std::size_t m = patch.begin; m < patch.end; ++m) {
      const Marker& marker = markers_[m];
      radial_speed[marker.node] = dot(velocities_[m] - motions[p].velocity, marker.normal) /
                                  dot(patch.nodes->frames()[marker.node].radial, marker.normal);
    }
    patch.nodes->analyze(radial_speed, std::span(rates).last(patch.terms));
  }
  grid.comm().sum(rates);

  std::span<const double> rest = rates;
  for (std::size_t p = 0; p < patches_.size(); ++p) {
    const std::span<const double> own = rest.first(patches_[p].terms);
    motions[p].shape_rate.assign(own.begin(), own.end());
    rest = rest.subspan(own.size());
  }
  return motions;
}

}  // namespace sonodrop
