#include "acoustics/tracers/box_interpolant.hpp"

#include <algorithm>
#include <array>
#include <numbers>

#include "core/wide_vectors.hpp"

namespace sonodrop {
namespace {

constexpr int kOrder = BoxInterpolant::kOrder;
using ByNode = std::array<double, kOrder>;

/// Lagrange's polynomials on Chebyshev's nodes in [-1, 1].
struct Rule {
  Rule() {
    for (int i = 0; i < kOrder; ++i) nodes[i] = -std::cos(std::numbers::pi * (i + 0.5) / kOrder);
    scales.fill(1);
    ByNode own{};
    for (int i = 0; i < kOrder; ++i) own[i] = 1 / weights(nodes[i])[i];
    scales = own;
  }

  [[nodiscard]] ByNode weights(double place) const {
    ByNode result = scales;
    double below = 1;
    double above = 1;
    for (int i = 0; i < kOrder; ++i) {
      result[i] *= below;
      result[kOrder - 1 - i] *= above;
      below *= place - nodes[i];
      above *= place - nodes[kOrder - 1 - i];
    }
    return result;
  }

  ByNode nodes{};
  ByNode scales{};
};

/// The weighted sum of kOrder blocks that follow each other.
SONODROP_WIDE_VECTORS void combine(const double* blocks, Eigen::Index length, ByNode weights,
                                   double* sum) {
#pragma omp simd
  for (Eigen::Index n = 0; n < length; ++n) {
    double own = 0;
    for (int i = 0; i < kOrder; ++i) own += weights[i] * blocks[i * length + n];
    sum[n] = own;
  }
}

}  // namespace

// The error falls with the order as the powers of Bernstein's ellipse through the source.
double BoxInterpolant::error_of_source(const Bounds& bounds, double distance) {
  constexpr double kSteepness = 30;  // that of a dipole's slopes, over a simple pole's
  const double half = bounds.half[bounds.longest_axis()];
  return kSteepness * std::pow(half / (distance + std::hypot(distance, half)), kOrder);
}

// The first term that is left out of the wave's Chebyshev series.
double BoxInterpolant::error_of_wave(const Bounds& bounds, double wavenumber) {
  double term = 2;
  for (int n = 1; n <= kOrder; ++n) term *= wavenumber * bounds.half[bounds.longest_axis()] / 2 / n;
  return term;
}

std::vector<Vec3> BoxInterpolant::nodes() const {
  const Rule rule;
  std::vector<Vec3> points;
  points.reserve(kNodes);
  for (const double z : rule.nodes) {
    for (const double y : rule.nodes) {
      for (const double x : rule.nodes) {
        points.push_back(bounds.centre +
                         Vec3{x * bounds.half.x, y * bounds.half.y, z * bounds.half.z});
      }
    }
  }
  return points;
}

double BoxInterpolant::last_term() const {
  ByNode weights{};
  for (int i = 0; i < kOrder; ++i) {
    weights[i] = 2 * std::cos(std::numbers::pi * (kOrder - 1) * (i + 0.5) / kOrder) / kOrder;
  }
  double largest = 0;
  Vector terms(values.size() / kOrder);
  for (Eigen::Index length = values.rows(); length < values.size(); length *= kOrder) {
    for (Eigen::Index first = 0; first < terms.size(); first += length) {
      combine(values.data() + first * kOrder, length, weights, &terms[first]);
    }
    largest = std::max(largest, terms.lpNorm<Eigen::Infinity>());
  }
  return largest;
}

Matrix BoxInterpolant::at(std::span<const Vec3> points) const {
  const Rule rule;
  const auto weights = [&](const Vec3& point, int axis) {
    const double half = bounds.half[axis];
    return rule.weights(half > 0 ? (point[axis] - bounds.centre[axis]) / half : 0);
  };
  Matrix result(values.rows(), points.size());
  Matrix plane(values.rows(), kOrder * kOrder);
  Matrix line(values.rows(), kOrder);
  for (Eigen::Index n = 0; n < result.cols(); ++n) {
    const Vec3& point = points[n];
    const bool is_new_plane = n == 0 || point.z != points[n - 1].z;
    if (is_new_plane) combine(values.data(), plane.size(), weights(point, 2), plane.data());
    if (is_new_plane || point.y != points[n - 1].y) {
      combine(plane.data(), line.size(), weights(point, 1), line.data());
    }
    combine(line.data(), result.rows(), weights(point, 0), result.col(n).data());
  }
  return result;
}

}  // namespace sonodrop
