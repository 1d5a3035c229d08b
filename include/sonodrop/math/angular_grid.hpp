#pragma once

#include <map>
#include <span>
#include <tuple>
#include <vector>

#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {

/// Quadrature nodes on the unit sphere or circle, with transforms to and from the harmonics.
///
/// The sphere has `rings` Gauss-Legendre latitudes from north to south, each with 2 * rings
/// meridians at phi = (j + 1/2) pi / rings; node i * 2 * rings + j is on ring i. The circle has
/// 2 * rings equally spaced nodes. Both integrate up to degree 2 * rings - 1 exactly.
class AngularGrid {
 public:
  /// Derivatives on the unit sphere, in the orthonormal frame of theta and phi.
  enum class Derivative {
    none,
    polar,           ///< f_theta
    azimuthal,       ///< f_phi / sin(theta)
    polar_polar,     ///< f_theta_theta
    polar_azimuthal  ///< d/dtheta of f_phi / sin(theta)
  };

  /// Transforms take any number of coefficients up to those of `degree`, which is below `rings`.
  AngularGrid(int dimension, int degree, int rings);

  [[nodiscard]] int dimension() const { return dimension_; }
  [[nodiscard]] int degree() const { return degree_; }
  [[nodiscard]] int rings() const { return rings_; }
  [[nodiscard]] std::size_t size() const { return frames_.size(); }
  [[nodiscard]] std::span<const SphericalFrame> frames() const { return frames_; }
  /// The solid angle of each node, or its angle on the circle.
  [[nodiscard]] std::span<const double> weights() const { return weights_; }

  void synthesize(std::span<const double> coefficients, std::span<double> values,
                  Derivative derivative = Derivative::none) const;

  /// Sets each coefficient to the integral of `values` times its harmonic, or times that
  /// derivative of its harmonic.
  void analyze(std::span<const double> values, std::span<double> coefficients,
               Derivative derivative = Derivative::none) const;

 private:
  void tabulate_circle();
  void tabulate_sphere();
  void tabulate_latitude(int ring, double cosine, double sine);
  void require_fit(std::size_t terms, std::size_t nodes) const;

  int dimension_;
  int degree_;
  int rings_;
  std::vector<SphericalFrame> frames_;
  std::vector<double> weights_;
  // By derivative. Circle: [node][harmonic]. Sphere: [band of northern rings][m][l - m][ring].
  std::vector<std::vector<double>> latitude_;
  std::vector<double> longitude_;  // [meridian of the first quadrant][m][cosine, sine]
};

/// Builds each grid once. References stay valid for the life of the cache.
class AngularGridCache {
 public:
  const AngularGrid& get(int dimension, int degree, int rings) {
    return grids_.try_emplace({dimension, degree, rings}, dimension, degree, rings).first->second;
  }

 private:
  std::map<std::tuple<int, int, int>, AngularGrid> grids_;
};

}  // namespace sonodrop
