#include "coupling/curved_kernel.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sonodrop {
namespace {

constexpr int kQuadrantPoints = 4;  // the grid repeats itself after a quarter turn

struct Point {
  SphericalFrame frame;
  double radius;
};

/// The velocity at one point per force at another, each in its own spherical frame.
Eigen::Matrix3d between(const SteadyKernel& kernel, const Point& to, const Point& from) {
  const Vec3 offset = to.radius * to.frame.radial - from.radius * from.frame.radial;
  const double distance = norm(offset);
  const auto [isotropic, radial] = kernel.at(distance);
  const Vec3 unit = distance > 0 ? offset / distance : Vec3{};
  const std::array target{to.frame.radial, to.frame.polar, to.frame.azimuthal};
  const std::array source{from.frame.radial, from.frame.polar, from.frame.azimuthal};
  Eigen::Matrix3d tensor;
  for (int d = 0; d < 3; ++d) {
    const Vec3 velocity = isotropic * source[d] + radial * dot(unit, source[d]) * unit;
    for (int c = 0; c < 3; ++c) tensor(c, d) = dot(target[c], velocity);
  }
  return tensor;
}

/// What must be restored at a node, per force on it, because the grid is not the same in all
/// directions. `frame` is the node's own, or that of its image under a turn about z.
Eigen::Matrix3d anisotropy(const SteadyKernel& kernel, const BlockSurface& surface,
                           Eigen::Index node, const SphericalFrame& frame) {
  const Vec3 normal =
      (surface.radius[node] * frame.radial - surface.polar_slope[node] * frame.polar -
       surface.azimuthal_slope[node] * frame.azimuthal) /
      surface.stretch[node];
  Eigen::Matrix3d axes;
  for (int a = 0; a < 3; ++a) axes.row(a) << frame.radial[a], frame.polar[a], frame.azimuthal[a];
  return -kernel.spacing / surface.area[node] * axes.transpose() *
         kernel.grid->sheet_anisotropy(normal) * axes;
}

/// The basis fields' forces, with three rows for each node.
Matrix stacked_forces(const BlockSurface& surface) {
  const std::array<Matrix, 3> forces = surface.forces();
  Matrix stack(3 * forces[0].rows(), forces[0].cols());
  for (Eigen::Index node = 0; node < forces[0].rows(); ++node) {
    for (int c = 0; c < 3; ++c) stack.row(3 * node + c) = forces[c].row(node);
  }
  return stack;
}

Matrix without_symmetry(const SteadyKernel& kernel, const BlockSurface& surface) {
  const Eigen::Index nodes = surface.radius.size();
  const auto point = [&](Eigen::Index i) {
    return Point{surface.nodes->frames[i], surface.radius[i]};
  };
  Matrix pairs(3 * nodes, 3 * nodes);
  for (Eigen::Index j = 0; j < nodes; ++j) {
    for (Eigen::Index i = 0; i < nodes; ++i) {
      pairs.block<3, 3>(3 * i, 3 * j) = between(kernel, point(i), point(j));
    }
    pairs.block<3, 3>(3 * j, 3 * j) += anisotropy(kernel, surface, j, surface.nodes->frames[j]);
  }
  const Matrix forces = stacked_forces(surface);
  return forces.transpose() * Matrix(pairs * forces);
}

// In order m, the radial and polar components go as cos(m phi) and the azimuthal one as sin(m phi).
// A ring's node holds their root-mean-square values.
BlockMatrix by_order(const SteadyKernel& kernel, std::span<const BlockSurface> surfaces) {
  const BlockSurface& meridian = surfaces.front();
  const Eigen::Index rings = meridian.radius.size();
  const auto orders = std::ssize(surfaces);
  // Each entry is even or odd in the angle between the two points, so half a turn will do.
  Matrix cosines(rings, orders);
  Matrix sines(rings, orders);
  std::vector<Point> points;
  for (Eigen::Index step = 0; step < rings; ++step) {
    const double angle =
        std::numbers::pi * (static_cast<double>(step) + 0.5) / static_cast<double>(rings);
    for (int m = 0; m < orders; ++m) {
      cosines(step, m) = std::cos(m * angle) / static_cast<double>(rings);
      sines(step, m) = std::sin(m * angle) / static_cast<double>(rings);
    }
    for (Eigen::Index j = 0; j < rings; ++j) {
      const double theta = std::acos(meridian.nodes->frames[j].radial.z);
      points.push_back({spherical_frame(theta, angle), meridian.radius[j]});
    }
  }

  BlockMatrix pairs(orders, Matrix(3 * rings, 3 * rings));
  Matrix around(9, rings);
  for (Eigen::Index i = 0; i < rings; ++i) {
    const Point target{meridian.nodes->frames[i], meridian.radius[i]};
    for (Eigen::Index j = 0; j <= i; ++j) {
      for (Eigen::Index step = 0; step < rings; ++step) {
        around.col(step) = between(kernel, target, points[step * rings + j]).reshaped();
      }
      const Matrix even = around * cosines;
      const Matrix odd = around * sines;
      for (int m = 0; m < orders; ++m) {
        Eigen::Matrix3d tensor = even.col(m).reshaped(3, 3);
        tensor.col(2).head<2>() << odd(6, m), odd(7, m);
        tensor.row(2).head<2>() << -odd(2, m), -odd(5, m);
        pairs[m].block<3, 3>(3 * i, 3 * j) = tensor;
        pairs[m].block<3, 3>(3 * j, 3 * i) = tensor.transpose();
      }
    }
    Eigen::Matrix3d mean = Eigen::Matrix3d::Zero();
    for (int step = 0; step < kQuadrantPoints; ++step) {
      const double angle = std::numbers::pi / 2 * (step + 0.5) / kQuadrantPoints;
      mean += anisotropy(kernel, meridian, i,
                         spherical_frame(std::acos(target.frame.radial.z), angle)) /
              kQuadrantPoints;
    }
    for (int m = 0; m < orders; ++m) pairs[m].block<3, 3>(3 * i, 3 * i) += mean;
  }
  for (int m = 0; m < orders; ++m) {
    const Matrix forces = stacked_forces(surfaces[m]);
    pairs[m] = forces.transpose() * Matrix(pairs[m] * forces);
  }
  return pairs;
}

}  // namespace

BlockMatrix integrate_kernel(const SteadyKernel& kernel, std::span<const BlockSurface> surfaces) {
  if (surfaces.front().block->symmetry == Symmetry::axial) return by_order(kernel, surfaces);
  return {without_symmetry(kernel, surfaces.front())};
}

}  // namespace sonodrop
