#pragma once

#include <span>
#include <vector>

#include "sonodrop/core/vec3.hpp"
#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {

/// A star-shaped surface about the origin: its radius (m) in the harmonics of math/harmonics.hpp.
/// With dimension 2 it is a closed contour in the x-z plane.
class Shape {
 public:
  Shape() = default;
  Shape(int dimension, std::vector<double> coefficients);

  static Shape sphere(double radius, int dimension = 3);

  /// A spheroid or ellipse with a vertical axis and the volume of the sphere of that radius.
  /// `aspect_ratio` is width over height. The series stops where its terms fall below 1e-13 of the
  /// radius, or at `max_degree`.
  static Shape spheroid(double radius, double aspect_ratio, int dimension = 3, int max_degree = 96);

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] int degree() const;
  [[nodiscard]] std::span<const double> coefficients() const { return coefficients_; }
  [[nodiscard]] std::span<double> coefficients() { return coefficients_; }

  /// Truncates the series, or pads it with zeros.
  void set_degree(int degree);

  /// The radius averaged over all directions.
  [[nodiscard]] double mean_radius() const;

  /// An upper bound on |r - mean radius| from the terms of degree `l` alone.
  [[nodiscard]] double amplitude(int l) const;

  /// An upper bound on |r - mean radius|.
  [[nodiscard]] double deformation_bound() const;

 private:
  int dimension_ = 3;
  std::vector<double> coefficients_;
};

/// A point of a surface, relative to the shape's origin.
struct SurfacePoint {
  Vec3 position;
  Vec3 normal;  ///< outward, of unit length
};

/// Evaluates a shape at arbitrary directions. Whole grids are faster through surface/geometry.hpp.
class ShapeProbe {
 public:
  explicit ShapeProbe(Shape shape);

  [[nodiscard]] const Shape& shape() const { return shape_; }
  double radius(const Vec3& direction);
  SurfacePoint point(const SphericalFrame& frame);
  SurfacePoint point(const Vec3& direction);

 private:
  Shape shape_;
  HarmonicValues harmonics_;
};

}  // namespace sonodrop
