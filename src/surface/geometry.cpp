#include "sonodrop/surface/geometry.hpp"

#include <cmath>

namespace sonodrop {

using Derivative = AngularGrid::Derivative;

void SurfaceGeometry::sample(const Shape& shape, const AngularGrid& grid) {
  const std::size_t nodes = grid.size();
  for (auto* values : {&radius, &polar_slope, &azimuthal_slope, &area}) values->resize(nodes);
  position.resize(nodes);
  normal.resize(nodes);
  grid.synthesize(shape.coefficients(), radius);
  grid.synthesize(shape.coefficients(), polar_slope, Derivative::polar);
  grid.synthesize(shape.coefficients(), azimuthal_slope, Derivative::azimuthal);
  const bool is_planar = shape.dimension() == 2;
  for (std::size_t i = 0; i < nodes; ++i) {
    const SphericalFrame& frame = grid.frames()[i];
    position[i] = radius[i] * frame.radial;
    const Vec3 outward =
        position[i] - polar_slope[i] * frame.polar - azimuthal_slope[i] * frame.azimuthal;
    const double stretch = norm(outward);
    normal[i] = outward * (1 / stretch);
    area[i] = grid.weights()[i] * stretch * (is_planar ? 1 : radius[i]);
  }
}

void SurfaceGeometry::sample_with_curvature(const Shape& shape, const AngularGrid& grid) {
  sample(shape, grid);
  const int dimension = shape.dimension();
  const std::span<const double> series = shape.coefficients();
  laplacian_coefficients_.resize(series.size());
  for (int i = 0; i < static_cast<int>(series.size()); ++i) {
    const int l = harmonic_degree(dimension, i);
    laplacian_coefficients_[i] = -l * (l + dimension - 2) * series[i];
  }
  for (auto* values : {&curvature, &laplacian_, &twist_}) values->resize(grid.size());
  grid.synthesize(laplacian_coefficients_, laplacian_);
  grid.synthesize(series, twist_, Derivative::polar_azimuthal);
  grid.synthesize(series, curvature, Derivative::polar_polar);

  // With g the gradient of r on the unit sphere, H its Hessian and W^2 = r^2 + g^2:
  // div n = ((d - 1) r^3 + d r g^2 - W^2 tr H + g.H.g) / (r W^3).
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const double r = radius[i];
    const double p = polar_slope[i];
    const double q = azimuthal_slope[i];
    const double bend = curvature[i];
    const double slope2 = p * p + q * q;
    const double stretch2 = r * r + slope2;
    const double along_slope =
        p * p * bend + 2 * p * q * twist_[i] + q * q * (laplacian_[i] - bend);
    curvature[i] = ((dimension - 1) * cube(r) + dimension * r * slope2 - stretch2 * laplacian_[i] +
                    along_slope) /
                   (r * stretch2 * std::sqrt(stretch2));
  }
}

}  // namespace sonodrop
