#pragma once

#include <array>

#include "sonodrop/core/vec3.hpp"

namespace sonodrop {

/// A 3 x 3 matrix, built up from outer products.
struct Mat3 {
  std::array<Vec3, 3> rows{};

  /// Adds a b^T.
  constexpr void add_outer(const Vec3& a, const Vec3& b) {
    rows[0] += a.x * b;
    rows[1] += a.y * b;
    rows[2] += a.z * b;
  }

  /// The x with M x = b. In the plane, the y row and column are left out and x.y is 0.
  [[nodiscard]] constexpr Vec3 solve(const Vec3& b, int dimension = 3) const {
    const Vec3 middle = dimension == 3 ? rows[1] : Vec3{0, 1, 0};
    const Vec3 first = cross(middle, rows[2]);
    return (b.x * first + (dimension == 3 ? b.y : 0) * cross(rows[2], rows[0]) +
            b.z * cross(rows[0], middle)) /
           dot(rows[0], first);
  }
};

}  // namespace sonodrop
