#pragma once

// Integrals and extents of a shape. In the plane, a volume is an area.

#include <algorithm>
#include <cmath>

#include "sonodrop/math/angular_grid.hpp"
#include "sonodrop/surface/shape.hpp"

namespace sonodrop {

/// The volume of a sphere or the area of a circle.
double ball_volume(int dimension, double radius);

/// A grid that integrates the volume and the centroid of a shape of this degree exactly.
/// It carries two more degrees, which vector fields on the shape need.
const AngularGrid& exact_grid(AngularGridCache& grids, int dimension, int degree);

/// Sets degree 0 to give that volume, and degree 1 to put the centroid at the origin.
void hold_volume_and_centroid(Shape& shape, double volume, const AngularGrid& grid);

/// Adds the linear function gradient . r_hat to degree 1 of a series.
void add_linear_term(int dimension, const Vec3& gradient, std::span<double> series);

/// The coefficient of P_2(cos theta) in the radius, or of cos(2 theta) in the plane.
double flattening_coefficient(const Shape& shape);

struct ShapeMeasures {
  double volume = 0;
  double inner_radius = 0;  ///< the smallest r over the grid
  double outer_radius = 0;  ///< the largest
  double alignment = 1;     ///< the smallest n . r_hat; 0 where the shape stops being star-shaped
  double aspect_ratio = 1;  ///< the mean of the extents along x and y, over the extent along z

  /// About the greatest length per angle, r / (n . r_hat). Its factors peak at different places.
  [[nodiscard]] double stretch() const {
    return outer_radius / std::sqrt(std::max(alignment, 0.1));
  }
};

ShapeMeasures measure(const Shape& shape, const AngularGrid& grid);

/// The body swept by turning a contour about the z axis, after averaging its two sides.
Shape body_of_revolution(const Shape& contour, AngularGridCache& grids);

/// The volume alone, which costs far less than all measures.
double enclosed_volume(const Shape& shape, const AngularGrid& grid);

}  // namespace sonodrop
