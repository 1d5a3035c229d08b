#pragma once

// Groups that are large enough to be summed through a tree.

#include <random>

#include "acoustics/cases.hpp"
#include "acoustics/group/cluster_tree.hpp"

namespace sonodrop::test {

constexpr double kCrowdRadius = 1e-3;  // that of sound_of_size()

/// Spheres at random in a box about the origin, no two within a fifth of their radii of touching.
/// Sides are in units of kCrowdRadius, and radii lie between that and `least` times it.
inline std::vector<Scatterer> crowd(std::size_t count, const Vec3& sides, const Fluid& fluid,
                                    unsigned seed, double least = 1) {
  std::mt19937 random(seed);
  const auto uniform = [&random] { return std::generate_canonical<double, 32>(random); };
  std::vector<Ball> balls;
  std::vector<Scatterer> spheres;
  while (spheres.size() < count) {
    Ball ball{{}, kCrowdRadius * std::pow(least, uniform())};
    for (int axis = 0; axis < 3; ++axis) {
      ball.centre[axis] = kCrowdRadius * sides[axis] * (uniform() - 0.5);
    }
    const auto is_too_near = [&ball](const Ball& other) {
      return norm(other.centre - ball.centre) < 1.2 * (ball.radius + other.radius);
    };
    if (std::any_of(balls.begin(), balls.end(), is_too_near)) continue;
    balls.push_back(ball);
    spheres.push_back({ball.centre, Shape::sphere(ball.radius), fluid});
  }
  return spheres;
}

/// A wave of this k R that heads for a tilted plane, `depth` radii below the origin.
inline Sound over_reflector(const Fluid& medium, double size, double depth) {
  Sound sound = sound_of_size(medium, size);
  sound.waves[0].kind = WaveKind::travelling;
  sound.waves[0].direction = {0.3, 0, -1};
  sound.reflectors.push_back({{0, 0, -depth * kCrowdRadius}, {0.02, -0.01, 1}});
  return sound;
}

}  // namespace sonodrop::test
