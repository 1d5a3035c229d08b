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

/// Boxes are tried down to this share of the side of one that has no series. A smaller one would
/// hold too few of a grid's cells to repay its expansion.
constexpr double kLeastSide = 0.25;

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
  const double radius = norm(bounds.half);
  for (double radii = kFarthest; radii > 1; radii /= kStep) {
    if (!field_->baffle_reached(bounds.centre, radii * radius)) return (radii - 1) * radius;
  }
  return 0;
}

WaveSeries IncidentSlopes::series_about(const Vec3& centre, double radius, int degree) const {
  return {WaveSeries::Kind::regular,
          field_->expand(centre, radius, degree),
          centre,
          radius,
          field_->wavenumber(),
          precision_};
}

std::optional<WaveSeries> IncidentSlopes::expand(const Bounds& bounds) const {
  const double k = field_->wavenumber();
  const double radius = norm(bounds.half);
  if (k * radius > (has_pistons_ ? kWidestForPistons : kWidestForPlaneWaves)) return std::nullopt;
  const double distance = radius + clearance(bounds);
  if (distance < kLeastClearance * radius) return std::nullopt;
  return series_about(bounds.centre, radius, degree_for(radius, k, distance, precision_));
}

void IncidentSlopes::fill(const PointTree& tree, std::span<const PointTree::Cell> cells,
                          Matrix& slopes) {
  for (const PointTree::Cell& cell : cells) {
    const std::optional<WaveSeries> series = expand(cell.bounds);
    if (!series && cell.children > 0) {
      fill(tree, tree.children(cell), slopes);
      continue;
    }
    const std::span<const Vec3> points = tree.points(cell);
    Matrix own = Matrix::Zero(kSlopeRows, std::ssize(points));
    if (series) series->add_slopes(points, 0, harmonics_, own);
    for (Eigen::Index n = 0; n < own.cols(); ++n) {
      if (!series) {
        series_about(points[n], kPointSize / field_->wavenumber(), 2)
            .add_slopes(points.subspan(n, 1), 0, harmonics_, own.middleCols(n, 1));
      }
      slopes.col(tree.indices(cell)[n]) = own.col(n);
    }
  }
}

Matrix IncidentSlopes::at(std::span<const Vec3> points, const Bounds& bounds,
                          const WaveSeries* series) {
  Matrix slopes = Matrix::Zero(kSlopeRows, std::ssize(points));
  if (series != nullptr) {
    series->add_slopes(points, 0, harmonics_, slopes);
  } else {
    const PointTree tree(points, {bounds, kLeastSide * bounds.half[bounds.longest_axis()]});
    fill(tree, tree.tiles(), slopes);
  }
  return slopes;
}

}  // namespace sonodrop
