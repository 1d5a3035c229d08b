#include "contact/gap_gauge.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "contact/soft_hull.hpp"
#include "math/smooth_step.hpp"
#include "spheres/sphere_pair.hpp"

namespace sonodrop {
namespace {

/// Of a point, over the radius. The gap errs by its square.
constexpr double kPrecision = 1e-9;
/// Some five are usual.
constexpr int kMostIterations = 100;
/// Between these values of a pair's `unevenness`, the hulls take over. A face needs 0.19 to be
/// flat.
constexpr double kRound = 0.01;
constexpr double kUneven = 0.09;

Shape smoothed(Shape shape) {
  shape.set_degree(kFilmDegree);
  return shape;
}

/// A surface, with a ball that touches it from within at one point.
class RollingBall {
 public:
  RollingBall(const Shape& shape, const Vec3& direction)
      : probe_(smoothed(shape)), point_(probe_.point(direction)) {
    // Under twice the least radius of curvature, so that rolling converges.
    double bending = shape.mean_radius();
    for (int l = 2; l <= kFilmDegree; ++l) bending += l * l * shape.amplitude(l) / 2;
    radius_ = square(shape.mean_radius()) / bending;
  }

  [[nodiscard]] const Vec3& point() const { return point_.position; }
  [[nodiscard]] Vec3 centre() const { return point_.position - radius_ * point_.normal; }

  /// Moves the point to where the ball has that normal. Returns the angle that was left.
  double roll_towards(const Vec3& normal) {
    return norm(normal - std::exchange(point_, probe_.point(centre() + radius_ * normal)).normal);
  }

 private:
  ShapeProbe probe_;
  SurfacePoint point_;
  double radius_;
};

// At the nearest points, both normals lie on the line between the balls' centres.
GapGauge::Reading between_points(const Shape& first, const Shape& second, const Vec3& separation) {
  RollingBall own(first, separation);
  RollingBall other(second, -separation);
  Vec3 direction;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    direction = normalized(separation + other.centre() - own.centre());
    if (!(own.roll_towards(direction) + other.roll_towards(-direction) > kPrecision)) break;
  }
  return {dot(separation + other.point() - own.point(), direction),
          {{{own.point(), direction}, {other.point(), -direction}}}};
}

// The gap of convex bodies is the widest slab between them. Newton's method finds its direction.
GapGauge::Reading between_hulls(SoftHull first, SoftHull second, const Vec3& separation) {
  GapGauge::Reading best{-std::numeric_limits<double>::infinity(), {}};
  Vec3 direction = normalized(separation);
  Vec3 turn;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const Vec3 n = normalized(direction + turn);
    const SoftHull::Reach own = first.along(n);
    const SoftHull::Reach other = second.along(-n);
    const double gap = dot(separation, n) - own.length - other.length;
    if (gap < best.gap && square(norm(turn)) > kPrecision) {  // it has overshot
      turn *= 0.5;
      continue;
    }
    direction = n;
    best = {gap, {{{own.point, n}, {other.point, -n}}}};
    const Vec3 across = separation + other.point - own.point;
    const SphericalFrame frame = spherical_frame(3, n);
    const auto curvature = [&](const Vec3& a, const Vec3& b) {
      double sum = dot(across, n) * dot(a, b);
      for (int axis = 0; axis < 3; ++axis) {
        sum += a[axis] * dot(own.bending.rows[axis] + other.bending.rows[axis], b);
      }
      return sum;
    };
    Mat3 system;
    system.add_outer(n, n);
    for (const Vec3& a : {frame.polar, frame.azimuthal}) {
      for (const Vec3& b : {frame.polar, frame.azimuthal}) system.add_outer(curvature(a, b) * a, b);
    }
    turn = system.solve(across - dot(across, n) * n, first.dimension());
    if (!(norm(turn) > kPrecision)) break;
  }
  best.sides[0].spread = first.slopes();
  best.sides[1].spread = second.slopes();
  for (GapSide& side : best.sides) {
    for (double& slope : side.spread) slope = -slope;
  }
  return best;
}

/// The mean square of the change in a shape's curvature, times its radius squared.
struct Unevenness {
  explicit Unevenness(const GapGauge::Body& body) {
    const int dimension = body.shape->dimension();
    const std::span<const double> series = body.shape->coefficients();
    const double unit = full_angle(dimension) * square(body.radius);
    for (int l = 2; l <= std::min(kFilmDegree, body.shape->degree()); ++l) {
      for (int n = harmonic_count(dimension, l - 1); n < harmonic_count(dimension, l); ++n) {
        slopes[n] = 2 * square(l * (l + dimension - 2.0)) * series[n] / unit;
        value += slopes[n] * series[n] / 2;
      }
    }
  }

  double value = 0;
  std::array<double, harmonic_count(3, kFilmDegree)> slopes{};  ///< by each coefficient
};

}  // namespace

// The gap is least at the nearest points, so their own shift changes nothing.
std::vector<double> GapSide::slopes(int dimension) const {
  if (!spread.empty()) return spread;
  const SphericalFrame frame = spherical_frame(dimension, point);
  HarmonicValues harmonics(dimension, kFilmDegree);
  harmonics.evaluate(frame);
  std::vector<double> series(harmonics.value().begin(), harmonics.value().end());
  for (double& slope : series) slope *= -dot(frame.radial, outward);
  return series;
}

GapGauge::Reading GapGauge::measure(const std::array<Body, 2>& bodies, const Vec3& separation) {
  const Shape& first = *bodies[0].shape;
  const Shape& second = *bodies[1].shape;
  const std::array uneven{Unevenness(bodies[0]), Unevenness(bodies[1])};
  const double place = (uneven[0].value + uneven[1].value - kRound) / (kUneven - kRound);
  if (!(place > 0)) return between_points(first, second, separation);
  const AngularGrid& grid = grids_.get(first.dimension(), kFilmDegree, SoftHull::kRings);
  Reading soft =
      between_hulls({first, bodies[0].radius, grid}, {second, bodies[1].radius, grid}, separation);
  if (place >= 1) return soft;

  const Reading sharp = between_points(first, second, separation);
  const double share = smooth_step(place);
  const double shift = (soft.gap - sharp.gap) * 6 * place * (1 - place) / (kUneven - kRound);
  soft.gap = std::lerp(sharp.gap, soft.gap, share);
  for (const int side : {0, 1}) {
    GapSide& mixed = soft.sides[side];
    mixed.point += (1 - share) * (sharp.sides[side].point - mixed.point);
    mixed.outward += (1 - share) * (sharp.sides[side].outward - mixed.outward);
    const std::vector<double> slopes = sharp.sides[side].slopes(first.dimension());
    for (std::size_t n = 0; n < slopes.size(); ++n) {
      mixed.spread[n] =
          std::lerp(slopes[n], mixed.spread[n], share) + shift * uneven[side].slopes[n];
    }
  }
  return soft;
}

}  // namespace sonodrop
