// The shortcuts by which the tracers' flow is summed at many points.

#include <gtest/gtest.h>

#include <random>

#include "acoustics/tracers/box_interpolant.hpp"
#include "acoustics/tracers/incident_slopes.hpp"
#include "acoustics/tracers/shell_field.hpp"
#include "acoustics/viscous/sphere_streaming.hpp"
#include "acoustics/viscous_cases.hpp"
#include "acoustics/worst_error.hpp"

namespace sonodrop::test {
namespace {

/// In rows, as the cells of a grid are.
std::vector<Vec3> lattice(const Vec3& centre, double spacing, const std::array<int, 3>& counts) {
  const auto place = [&](int i, int axis) { return spacing * (i - 0.5 * (counts[axis] - 1)); };
  std::vector<Vec3> points;
  for (int k = 0; k < counts[2]; ++k) {
    for (int j = 0; j < counts[1]; ++j) {
      for (int i = 0; i < counts[0]; ++i) {
        points.push_back(centre + Vec3{place(i, 0), place(j, 1), place(k, 2)});
      }
    }
  }
  return points;
}

std::vector<Vec3> every(std::size_t stride, const std::vector<Vec3>& all) {
  std::vector<Vec3> some;
  for (std::size_t i = 0; i < all.size(); i += stride) some.push_back(all[i]);
  return some;
}

/// Two bowls of pistons that face each other.
Sound bowls() {
  Sound sound;
  sound.frequency = 40e3;
  for (const Vec3& direction : spiral(60)) {
    if (std::abs(direction.z) < 0.8) continue;
    sound.waves.push_back(
        {WaveKind::piston, 2e3, -direction, 0.05 * direction, direction.z > 0 ? pi : 0, 4.5e-3});
  }
  return viscous(sound);
}

/// A piston that is so near that its baffle cuts a box about the origin, and a reflector.
Sound horn() {
  Sound sound;
  sound.frequency = 40e3;
  sound.waves.push_back({WaveKind::piston, 1e3, {0, 0, -1}, {0, 0, 2.6e-3}, 0, 2e-3});
  sound.reflectors = {{{0, 0, -2.1e-3}}};
  return viscous(sound);
}

TEST(CartesianSeries, IsTheFieldOfTheVectorHarmonics) {
  constexpr int kDegree = 9;
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  VectorSeries series(harmonic_count(3, kDegree));
  for (Vec3& term : series) term = {normal(random), normal(random), normal(random)};
  const CartesianSeries cartesian = cartesian_series(series);

  const std::vector<Vec3> directions{
      {0, 0, 1}, {0, 0, -1}, normalized({1, -2, 0.3}), normalized({-3, 1, -2})};
  HarmonicLanes lanes;
  lanes.evaluate(VectorLanes::of(directions, 0), kDegree + 1);
  HarmonicValues harmonics(3, kDegree);
  for (std::size_t lane = 0; lane < directions.size(); ++lane) {
    const SphericalFrame frame = spherical_frame(3, directions[lane]);
    harmonics.evaluate(frame);
    EXPECT_LT(relative_error(lanes.sum({&cartesian, 1})[lane],
                             vector_from(frame, sum_vectors(series, harmonics))),
              1e-13);
  }
}

TEST(BoxInterpolant, HoldsAPolynomialAndGivesItsLastTerm) {
  const auto function = [](const Vec3& x) { return std::pow(x.y - 2, 5) + cube(x.x) * x.z; };
  BoxInterpolant box{{{1, 2, 3}, {0.5, 2, 0}}, Matrix(1, BoxInterpolant::kNodes)};
  const std::vector<Vec3> nodes = box.nodes();
  for (int n = 0; n < BoxInterpolant::kNodes; ++n) box.values(0, n) = function(nodes[n]);
  const std::vector<Vec3> points = lattice({1, 2, 3}, 0.3, {3, 4, 1});
  const Matrix values = box.at(points);
  for (int n = 0; n < values.cols(); ++n) EXPECT_NEAR(values(0, n), function(points[n]), 1e-12);
  EXPECT_NEAR(box.last_term(), 2, 1e-12);  // (2 t)^5 is 2 T_5(t) and lower terms
}

/// Against the gradient that the field gives at a point, and its central differences.
double error_of_slopes(const IncidentField& field, const std::vector<Vec3>& points) {
  constexpr std::size_t kStride = 37;
  const Bounds bounds{(points.front() + points.back()) / 2,
                      0.51 * (points.back() - points.front())};
  const Matrix slopes = IncidentSlopes(field, 1e-7).at(points, bounds, nullptr);
  const double k = field.wavenumber();
  const double step = 1e-4 / k;
  double error = 0;
  double scale = 0;
  for (Eigen::Index n = 0; n < slopes.cols(); n += kStride) {
    const auto check = [&](int slope, Complex expected, double unit) {
      const Complex found(slopes(slope, n), slopes(kSlopes + slope, n));
      error = std::max(error, std::abs(found - expected) / unit);
      scale = std::max(scale, std::abs(expected) / unit);
    };
    for (int i = 0, second = 3; i < 3; ++i) {
      check(i, field.at(points[n]).gradient[i], k);
      Vec3 shift;
      shift[i] = step;
      const PressureSample ahead = field.at(points[n] + shift);
      const PressureSample behind = field.at(points[n] - shift);
      for (int j = i; j < 3; ++j) {
        check(second++, (ahead.gradient[j] - behind.gradient[j]) / (2 * step), k * k);
      }
    }
  }
  return error / scale;
}

TEST(IncidentSlopes, AreThoseOfEachPointAlone) {
  WorstError error("incident_slopes", 1e-6);
  error.check(error_of_slopes({kAir, bowls()}, lattice({}, 1.5e-3, {11, 11, 11})));
  error.check(error_of_slopes({kAir, horn()}, lattice({0, 0, 5e-4}, 6e-4, {7, 7, 9})));
  error.check(error_of_slopes({kAir, mixed_waves(standing_wave(40e3, 1e3), 8.6e-3)},
                              lattice({}, 1e-3, {15, 9, 9})));
}

/// The error of the flow at many points. The reference's tolerance leaves it hardly a shortcut.
double error_of_many(const Fluid& medium, Sound sound, const std::vector<Scatterer>& droplets,
                     const std::vector<Vec3>& points) {
  const std::size_t stride = points.size() / 300 + 1;
  RadiationSolver solver(medium, sound);
  solver.solve(droplets);
  const std::vector<Vec3> many = solver.lagrangian_excess(points);
  EXPECT_LT(relative_error(solver.lagrangian_excess(every(stride, points)), every(stride, many)),
            1e-11)
      << "a point's value depends on the others";

  sound.tolerance = 1e-7;
  RadiationSolver exact(medium, sound);
  exact.solve(droplets);
  const std::vector<Vec3> direct = exact.lagrangian_excess(every(stride, points));
  double error = 0;
  double scale = 0;
  for (std::size_t n = 0; n < direct.size(); ++n) {
    error = std::max(error, norm(many[n * stride] - direct[n]));
  }
  for (const Vec3& velocity : many) {
    if (!is_finite(velocity)) return INFINITY;
    scale = std::max(scale, norm(velocity));
  }
  return error / scale;
}

std::vector<Scatterer> raft(int side, const Scatterer& droplet, double spacing) {
  std::vector<Scatterer> droplets;
  for (const Vec3& place : lattice(droplet.centre, spacing, {side, side, 1})) {
    const auto turn = static_cast<double>(droplets.size());
    droplets.push_back(droplet);
    droplets.back().centre = place + 0.1 * spacing * spherical_frame(turn, 2 * turn).radial;
  }
  return droplets;
}

// The reference's high degrees would also show an incoming series that is summed where it diverges.
TEST(TracerFlow, InARaftUnderThickLayersIsTheDirectSum) {
  const Scatterer droplet{{}, Shape::spheroid(kPaperRadius, 1.01), kViscousOil, 3.3e-3};
  WorstError("tracers_thick", 5e-4)
      .check(error_of_many(kViscousWater, viscous(paper_sound()), raft(3, droplet, 7e-6),
                           lattice({}, 0.5e-6, {78, 78, 32})));
}

// These layers are 3 radii thick, and the drift is some ten thousand times the excess.
TEST(TracerFlow, KeepsItsDigitsWhereTheDriftAndTheLayersCancel) {
  constexpr double kRadius = 0.13e-6;
  const Scatterer speck{{0, 0, -7e-5}, Shape::sphere(kRadius), kViscousOil, 3.3e-3};
  WorstError("tracers_cancelling", 5e-4)
      .check(error_of_many(kViscousWater, viscous(paper_sound()), {speck},
                           lattice(speck.centre, kRadius / 4, {48, 48, 48})));
}

TEST(TracerFlow, OfDropsInAirIsTheDirectSum) {
  const Scatterer drop{{}, Shape::spheroid(0.7e-3, 1.1), {998, 1482, 1e-3}, 0.072};
  WorstError error("tracers_thin", 1e-4);
  error.check(error_of_many(kViscousAir, bowls(), raft(2, drop, 3e-3),
                            lattice({}, 0.175e-3, {50, 50, 32})));
  error.check(error_of_many(kViscousAir, horn(), {drop}, lattice({}, 0.25e-3, {14, 14, 20})));
}

// Beyond its layers, a droplet leaves only the drift, and a source for the power that it absorbs.
// Here the pressure gives the former by differences, and the rest must be radial and go as 1 / r^2.
TEST(TracerFlow, BeyondTheLayersIsTheDriftOfThePressure) {
  Sound sound = viscous(standing_wave(40e3, 1e3));
  sound.waves.push_back({WaveKind::travelling, 600, {1, 0.4, -0.2}, {}, 1.0});
  const ViscousCase setup{kViscousAir, sound, {{}, Shape::sphere(1e-3), {998, 1482, 1e-3}, 0.072}};
  const RadiationSolver solver = setup.solved();
  const IncidentField field(setup.medium, sound);
  const auto drift = [&](const auto& sound_field, const Vec3& x) {
    constexpr double kStep = 1e-6;
    const std::vector<Complex> p = sound_field.pressure(lattice(x, kStep, {3, 3, 3}));
    constexpr std::array kStrides{1, 3, 9};
    const Complex* here = &p[13];
    Vec3 sum;
    for (int i = 0; i < 3; ++i) {
      const int a = kStrides[i];
      for (const int b : kStrides) {
        const Complex second = a == b
                                   ? here[a] - 2.0 * here[0] + here[-a]
                                   : (here[a + b] - here[a - b] - here[b - a] + here[-a - b]) / 4.0;
        sum[i] += (std::conj(here[b] - here[-b]) * second).imag() / (2 * cube(kStep));
      }
    }
    return sum / (2 * square(setup.medium.density) * cube(setup.omega()));
  };

  const std::vector<Vec3> points = lattice({}, 0.25e-3, {32, 32, 32});
  const std::vector<Vec3> excess = solver.lagrangian_excess(points);
  std::vector<Vec3> found;
  std::vector<Vec3> expected;
  std::vector<Vec3> sources;
  double overlap = 0;
  double power = 0;
  for (std::size_t n = 0; n < points.size(); n += 53) {
    if (norm(points[n]) < 1.5e-3) continue;
    found.push_back(excess[n]);
    expected.push_back(drift(solver, points[n]) - drift(field, points[n]));
    sources.push_back(points[n] / cube(norm(points[n])));
    overlap += dot(found.back() - expected.back(), sources.back());
    power += dot(sources.back(), sources.back());
  }
  for (std::size_t n = 0; n < found.size(); ++n) expected[n] += overlap / power * sources[n];
  WorstError("tracers_drift", 2e-4).check(relative_error(found, expected));
}

}  // namespace
}  // namespace sonodrop::test
