#include "sonodrop/surface/measures.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "sonodrop/surface/geometry.hpp"

namespace sonodrop {
namespace {

/// The nodes that lie lowest and highest along an axis.
std::array<Vec3, 2> outermost(std::span<const Vec3> nodes, int axis) {
  Vec3 lowest = nodes.front();
  Vec3 highest = lowest;
  for (const Vec3& node : nodes) {
    if (node[axis] < lowest[axis]) lowest = node;
    if (node[axis] > highest[axis]) highest = node;
  }
  return {lowest, highest};
}

/// The largest x . axis on the surface: climbs from the best node to where the normal is the axis.
double reach(ShapeProbe& probe, const Vec3& node, const Vec3& axis) {
  SurfacePoint best = probe.point(axis);
  if (dot(node, axis) > dot(best.position, axis)) best = probe.point(node);
  double stride = 1;
  for (int iteration = 0; iteration < 40 && norm(axis - best.normal) > 1e-6; ++iteration) {
    const SurfacePoint next =
        probe.point(normalized(best.position) + stride * (axis - best.normal));
    if (dot(next.position, axis) > dot(best.position, axis)) {
      best = next;
    } else {
      stride *= 0.4;
    }
  }
  return dot(best.position, axis);
}

}  // namespace

double ball_volume(int dimension, double radius) {
  return full_angle(dimension) * std::pow(radius, dimension) / dimension;
}

const AngularGrid& exact_grid(AngularGridCache& grids, int dimension, int degree) {
  return grids.get(dimension, degree + 2, 2 * std::max(degree, 1) + 2);
}

void add_linear_term(int dimension, const Vec3& gradient, std::span<double> series) {
  const Vec3 scaled = gradient * std::sqrt(full_angle(dimension) / dimension);
  if (dimension == 2) {
    series[1] += scaled.z;
    series[2] += scaled.x;
  } else {
    series[harmonic_index(1, -1)] += scaled.y;
    series[harmonic_index(1, 0)] += scaled.z;
    series[harmonic_index(1, 1)] += scaled.x;
  }
}

void hold_volume_and_centroid(Shape& shape, double volume, const AngularGrid& grid) {
  const int dimension = shape.dimension();
  shape.set_degree(std::max(shape.degree(), 1));
  std::vector<double> radius(grid.size());
  grid.synthesize(shape.coefficients(), radius);

  // Newton's method on r + swell + shift . r_hat, with the two constraints taken as independent.
  double swell = 0;
  Vec3 shift;
  for (int iteration = 0; iteration < 50; ++iteration) {
    double excess = -volume;
    double area = 0;
    Eigen::Vector3d moment = Eigen::Vector3d::Zero();
    Eigen::Matrix3d moment_slope = Eigen::Matrix3d::Zero();
    for (std::size_t i = 0; i < grid.size(); ++i) {
      const Vec3& radial = grid.frames()[i].radial;
      const double r = radius[i] + swell + dot(shift, radial);
      const double shell = grid.weights()[i] * (dimension == 3 ? r * r : r);
      area += shell;
      excess += shell * r / dimension;
      const Eigen::Vector3d unit(radial.x, radial.y, radial.z);
      moment += shell * r * r / (dimension + 1) * unit;
      moment_slope += shell * r * unit * unit.transpose();
    }
    if (dimension == 2) moment_slope(1, 1) = moment_slope(0, 0);  // nothing lies along y
    const Eigen::Vector3d offset = moment_slope.inverse() * moment;
    swell -= excess / area;
    shift -= Vec3{offset.x(), offset.y(), offset.z()};
    if (std::abs(excess / area) + offset.norm() < 1e-13 * shape.mean_radius()) break;
  }
  shape.coefficients()[0] += swell * std::sqrt(full_angle(dimension));
  add_linear_term(dimension, shift, shape.coefficients());
}

double flattening_coefficient(const Shape& shape) {
  using std::numbers::pi;
  if (shape.degree() < 2) return 0;
  if (shape.dimension() == 2) return shape.coefficients()[3] / std::sqrt(pi);
  return shape.coefficients()[harmonic_index(2, 0)] * std::sqrt(5 / (4 * pi));
}

double enclosed_volume(const Shape& shape, const AngularGrid& grid) {
  std::vector<double> radius(grid.size());
  grid.synthesize(shape.coefficients(), radius);
  double sum = 0;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    sum += grid.weights()[i] * (shape.dimension() == 3 ? cube(radius[i]) : square(radius[i]));
  }
  return sum / shape.dimension();
}

ShapeMeasures measure(const Shape& shape, const AngularGrid& grid) {
  SurfaceGeometry geometry;
  geometry.sample(shape, grid);
  ShapeMeasures measures;
  const auto [inner, outer] = std::ranges::minmax(geometry.radius);
  measures.inner_radius = inner;
  measures.outer_radius = outer;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    measures.volume += dot(geometry.position[i], geometry.normal[i]) * geometry.area[i];
    measures.alignment =
        std::min(measures.alignment, dot(geometry.normal[i], grid.frames()[i].radial));
  }
  measures.volume /= shape.dimension();

  ShapeProbe probe(shape);
  const auto extent = [&](int axis) {
    Vec3 unit;
    unit[axis] = 1;
    const auto [lowest, highest] = outermost(geometry.position, axis);
    return reach(probe, highest, unit) + reach(probe, lowest, -unit);
  };
  double width = extent(0);
  if (shape.dimension() == 3) width = (width + extent(1)) / 2;
  measures.aspect_ratio = width / extent(2);
  return measures;
}

Shape body_of_revolution(const Shape& contour, AngularGridCache& grids) {
  // cos(l theta) is a polynomial of degree l in cos(theta), so the projection is exact.
  const int degree = contour.degree();
  const AngularGrid& grid = grids.get(3, degree, degree + 1);
  ShapeProbe probe(contour);
  std::vector<double> radius;
  const std::size_t meridians = 2 * grid.rings();
  for (std::size_t node = 0; node < grid.size(); node += meridians) {
    const SphericalFrame& frame = grid.frames()[node];
    const Vec3 right{-frame.polar.z, 0, frame.radial.z};
    radius.insert(radius.end(), meridians,
                  (probe.radius(right) + probe.radius({-right.x, 0, right.z})) / 2);
  }
  std::vector<double> series(harmonic_count(3, degree));
  grid.analyze(radius, series);
  return {3, std::move(series)};
}

}  // namespace sonodrop
