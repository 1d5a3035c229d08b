// A lone droplet's solve with only the orders that its symmetry leaves, against that with all.

#include <gtest/gtest.h>

#include "acoustics/scattering/orders.hpp"
#include "acoustics/viscous_cases.hpp"
#include "acoustics/worst_error.hpp"

namespace sonodrop::test {
namespace {

constexpr double kRadius = 1e-3;
constexpr Vec3 kCentre{0, 0, -0.3e-3};

/// A spheroid with a ripple of one order, whose amplitude is over the radius.
Shape rippled(double aspect_ratio, int order, double amplitude) {
  Shape shape = Shape::spheroid(kRadius, aspect_ratio);
  shape.set_degree(12);
  shape.coefficients()[harmonic_index(3, 0)] = 0.02 * kRadius;
  shape.coefficients()[harmonic_index(4, order)] += amplitude * kRadius;
  shape.coefficients()[harmonic_index(5, -order)] += amplitude * kRadius / 3;
  return shape;
}

/// Runs through shapes that gain and lose symmetry, as one solver that reuses each solution.
void check_against_all_orders(Sound sound) {
  RadiationSolver symmetric(kViscousAir, sound);
  // Far too faint to matter, but it has no symmetry about z.
  sound.waves.push_back({WaveKind::travelling, 1e-7 * sound.waves[0].amplitude, {1, 0.3, -1}, {}});
  RadiationSolver general(kViscousAir, sound);

  WorstError error("load", 0.1 * sound.tolerance);
  const std::vector<Vec3> directions = spiral(20);
  const std::array degree{12};
  for (const Shape& shape :
       {rippled(1.1, 0, 0), rippled(1.1, 1, 1e-4), rippled(1.1, 3, 3e-3), rippled(1.1, 2, 0.1),
        rippled(1.4, 4, 1e-4), rippled(1.4, 0, 0), Shape::sphere(kRadius)}) {
    const std::array drop{Scatterer{kCentre, shape, kViscousWater, 0.072}};
    symmetric.solve(drop);
    general.solve(drop);
    const RadiationLoad found = symmetric.loads(degree)[0];
    const RadiationLoad expected = general.loads(degree)[0];
    error.check(relative_error(found.force, expected.force));
    const auto normals = [&](const RadiationLoad& load) {
      std::vector<Vec3> values;
      values.reserve(directions.size());
      for (const Vec3& unit : directions) values.push_back(sample(load, unit).normal * unit);
      return values;
    };
    error.check(relative_error(normals(found), normals(expected)));
    if (!sound.viscous) continue;
    for (const auto member : kLoadVectors) {
      error.check(
          relative_error(along(found, member, directions), along(expected, member, directions)));
    }
  }
}

TEST(Symmetry, ViscousLoadsAreThoseOfAllOrders) {
  check_against_all_orders(viscous(standing_wave(25e3, 4e3)));
}

TEST(Symmetry, LoadsOverAReflectorAreThoseOfAllOrders) {
  for (const double tilt : {0.0, 0.1}) {
    Sound sound = standing_wave(25e3, 2e3);
    sound.waves[0].kind = WaveKind::travelling;
    sound.waves[0].direction = {0, 0, -1};
    sound.reflectors.push_back({{0, 0, -3.4e-3}, {tilt, 0, 1}});
    check_against_all_orders(sound);
  }
}

TEST(Symmetry, DropJustOffABeamsAxisIsPulledInProportion) {
  Sound sound = standing_wave(25e3, 4e3);
  sound.waves[0] = {WaveKind::piston, 4e3, {0, 0, 1}, {0, 0, -20e-3}, 0, 10e-3};
  const auto stiffness = [&](double offset) {
    return force_on(kAir, sound, {{offset, 0, 0}, rippled(1.2, 0, 0), kWater}).x / offset;
  };
  EXPECT_NEAR(stiffness(1e-6 * kRadius) / stiffness(1e-3 * kRadius), 1, 1e-3);
}

TEST(Symmetry, OrdersFollowTheShape) {
  const auto orders = [](int order, double amplitude) {
    return orders_on(rippled(1.3, order, amplitude), 1e-6);
  };
  EXPECT_EQ(orders(4, 1e-8), (Orders{1, 0}));
  EXPECT_EQ(orders(4, 1e-5), (Orders{4, 4}));
  EXPECT_EQ(orders(4, 1e-3), (Orders{4, 8}));  // the ripple's square now counts
  EXPECT_EQ(orders(1, 0.1), Orders{});
}

}  // namespace
}  // namespace sonodrop::test
