#include "acoustics/tracers/incident_slopes.hpp"

#include <algorithm>
#include <limits>

namespace sonodrop {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The largest k times a ball's radius. A point's cost grows as its square, and it pays to let it
/// grow only where each expansion is dear.
constexpr double kWidestForPistons = 6;
constexpr double kWidestForPlaneWaves = 2;

/// A baffle must be this many radii from a ball's centre, which keeps the degree under about 30.
constexpr double kLeastClearance = 3;

/// An expansion for a ball costs about as much as this many for a point.
constexpr std::size_t kLeastSharers = 16;

/// k times the radius of a ball that stands for a point.
constexpr double kPointSize = 1e-6;

/// The degree that gives the second derivatives in a ball, if no source is nearer than `distance`.
int degree_for(double radius, double wavenumber, double distance, double precision) {
  int degree = 2;
  for (double term = 1; term * square(degree) > precision;) {
    ++degree;
    term *= radius * std::hypot(1 / distance, wavenumber / (2 * degree - 1));
  }
  return degree;
}

}  // namespace

IncidentSlopes::IncidentSlopes(const IncidentField& field, double precision)
    : field_(&field),
      precision_(precision),
      has_pistons_(field.baffle_reached({}, kInfinity).has_value()) {}

double IncidentSlopes::clearance(const Bounds& bounds) const {
  if (!has_pistons_) return kInfinity;
  constexpr double kFarthest = 32;  // in radii; beyond it, the distance hardly matters
  constexpr double kStep = 1.5;
  const double radius = std::max(norm(bounds.half), kPointSize / field_->wavenumber());
  for (double radii = kFarthest; radii > 1; radii /= kStep) {
    if (!field_->baffle_reached(bounds.centre, radii * radius)) return (radii - 1) * radius;
  }
  return 0;
}

bool IncidentSlopes::covers(const Bounds& bounds) const {
  constexpr double kRounding = 1 + 1e-9;
  Vec3 corner = bounds.half;
  for (int axis = 0; axis < 3; ++axis)
    corner[axis] += std::abs(bounds.centre[axis] - centre_[axis]);
  return series_ && norm(corner) <= kRounding * radius_;
}

bool IncidentSlopes::cover(const Bounds& bounds) {
  if (covers(bounds)) return true;
  const double k = field_->wavenumber();
  const double radius = std::max(norm(bounds.half), kPointSize / k);
  if (k * radius > (has_pistons_ ? kWidestForPistons : kWidestForPlaneWaves)) return false;
  const double distance = radius + clearance(bounds);
  const bool is_point = norm(bounds.half) < radius;
  if (!is_point && distance < kLeastClearance * radius) return false;
  centre_ = bounds.centre;
  radius_ = radius;
  const int degree = is_point ? 3 : degree_for(radius, k, distance, precision_);
  series_.emplace(WaveSeries::Kind::regular, field_->expand(centre_, radius, degree), centre_,
                  radius, k, precision_);
  return true;
}

void IncidentSlopes::expect(const Bounds& bounds) { cover(bounds); }

Matrix IncidentSlopes::in_ball(std::span<const Vec3> points) {
  Matrix slopes = Matrix::Zero(kSlopeRows, std::ssize(points));
  series_.value().add_slopes(points, 0, harmonics_, slopes);
  return slopes;
}

void IncidentSlopes::fill(const PointTree& tree, const PointTree::Cell& cell, Matrix& slopes) {
  const bool may_expand = tree.children(cell).empty() || tree.points(cell).size() >= kLeastSharers;
  if (may_expand ? !cover(cell.bounds) : !covers(cell.bounds)) {
    for (const PointTree::Cell& child : tree.children(cell)) fill(tree, child, slopes);
    return;
  }
  const Matrix own = in_ball(tree.points(cell));
  for (Eigen::Index n = 0; n < own.cols(); ++n) slopes.col(tree.indices(cell)[n]) = own.col(n);
}

Matrix IncidentSlopes::at(std::span<const Vec3> points) {
  if (cover(Bounds::of(points))) return in_ball(points);
  const PointTree tree(points, 1);
  Matrix slopes = Matrix::Zero(kSlopeRows, std::ssize(points));
  fill(tree, tree.root(), slopes);
  return slopes;
}

}  // namespace sonodrop
