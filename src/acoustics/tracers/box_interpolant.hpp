#pragma once

#include <span>
#include <vector>

#include "acoustics/tracers/point_tree.hpp"
#include "math/dense.hpp"

namespace sonodrop {

/// Smooth functions in a box, as polynomials through their values at Chebyshev's nodes.
struct BoxInterpolant {
  static constexpr int kOrder = 6;  ///< nodes along an axis; more cost more than they save
  static constexpr int kNodes = kOrder * kOrder * kOrder;

  /// The relative error for a field whose source is at a distance from the box.
  static double error_of_source(const Bounds& bounds, double distance);
  /// The same for a wave.
  static double error_of_wave(const Bounds& bounds, double wavenumber);

  [[nodiscard]] std::vector<Vec3> nodes() const;

  /// The size of the last term of the Chebyshev series, along the line of nodes where it is
  /// largest. The error is less than that, unless the nodes miss the function altogether.
  [[nodiscard]] double last_term() const;

  /// A column for each point. A point costs little if it has the y and z of the one before it.
  [[nodiscard]] Matrix at(std::span<const Vec3> points) const;

  Bounds bounds;
  Matrix values;  ///< a row for each function, and a column for each node
};

}  // namespace sonodrop
