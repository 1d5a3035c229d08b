#pragma once

// What the kernel and the grid do to a plane wave of force, on its way to the grid and back.

#include <Eigen/Core>
#include <vector>

#include "sonodrop/core/vec3.hpp"

namespace sonodrop {

class TransferFunction {
 public:
  /// Beyond this k h the kernel passes nothing but aliases.
  static constexpr double kShortestWave = 5;

  explicit TransferFunction(int dimension);

  /// The a for which 1 - a h^2 laplacian cancels the grid's error of second order, averaged over
  /// directions: the kernel's second moment, less the 1/20 by which the Laplacian is too weak.
  [[nodiscard]] double sharpening() const { return sharpening_; }

  /// For one direction, the grid's response is gain / (viscosity k2 / h^2 + density s).
  struct Ray {
    double gain = 0;  ///< averaged over polarisations, and divided by the number of directions
    double k2 = 0;    ///< minus the discrete Laplacian's symbol, times h^2
  };

  /// For waves of that k h, in evenly spread directions.
  [[nodiscard]] std::vector<Ray> rays(double kh, bool is_sharpened) const;

  /// One sharpened ray that has the response of them all to a sudden force and to a steady one.
  [[nodiscard]] Ray mean_ray(double kh) const;

  /// How much more steady velocity a flat sheet of force gets from the sharpened grid than on
  /// average over its normal's directions: a tensor, per traction and h / viscosity. It is read
  /// `depth` cells off the sheet, and has died out by 4.
  [[nodiscard]] Eigen::Matrix3d sheet_anisotropy(const Vec3& normal, double depth = 0) const;

 private:
  struct Passage {
    double kernel;  ///< its transform, squared
    Vec3 symbol;    ///< of the grid's differences, times h
  };
  [[nodiscard]] Passage passage(const Vec3& kh) const;
  [[nodiscard]] double kernel_transform(double kh) const;

  struct Direction {
    Vec3 unit;
    double weight = 0;
  };

  int dimension_;
  std::vector<Direction> directions_;  ///< over an octant
  double sharpening_ = 0;
  std::vector<double> transform_;
  std::vector<double> mean_sheet_;  ///< over directions, of each term in `sheet_anisotropy`
};

}  // namespace sonodrop
