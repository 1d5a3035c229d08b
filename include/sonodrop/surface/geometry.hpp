#pragma once

#include <vector>

#include "sonodrop/math/angular_grid.hpp"
#include "sonodrop/surface/shape.hpp"

namespace sonodrop {

/// A shape at the nodes of an angular grid. Reusing one object reuses its storage.
class SurfaceGeometry {
 public:
  /// Fills everything but the curvature. The grid's degree must be at least the shape's.
  void sample(const Shape& shape, const AngularGrid& grid);

  /// Fills everything.
  void sample_with_curvature(const Shape& shape, const AngularGrid& grid);

  std::vector<double> radius;           ///< m
  std::vector<double> polar_slope;      ///< dr/dtheta
  std::vector<double> azimuthal_slope;  ///< (dr/dphi) / sin(theta)
  std::vector<Vec3> position;           ///< relative to the shape's origin
  std::vector<Vec3> normal;             ///< outward, of unit length
  std::vector<double> area;             ///< quadrature weight: m^2, or m in the plane
  std::vector<double> curvature;        ///< div n, which is 2/R on a sphere

 private:
  std::vector<double> laplacian_coefficients_;
  std::vector<double> laplacian_;
  std::vector<double> twist_;
};

}  // namespace sonodrop
