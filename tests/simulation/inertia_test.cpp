// Two fluids with the inertia of both, at 4 cells per radius.

#include <algorithm>
#include <map>

#include "real_cases.hpp"
#include "sonodrop/math/harmonics.hpp"

namespace sonodrop::test {
namespace {

TEST(Inertia, ASphereStartsFromRestAsTheUnsteadyDragSays) {
  const auto rows = read_table("start_up.csv");
  for (std::size_t first = 0; first < rows.size(); first += 4) {
    Case setup = real_case(rows[first], 0.03);
    setup.time.end = rows[first + 3].at("time");
    Simulation simulation(setup, Communicator::world());
    for (std::size_t i = first; i < first + 4; ++i) {
      advance_to(simulation, rows[i].at("time"));
      EXPECT_LT(miss("speed", simulation.droplets()[0].velocity.z, rows[i].at("velocity_z")),
                0.002);
    }
    report_cost(simulation);
  }
}

/// Holds the replicated state of a simulation that has not yet moved.
struct Memory final : Archive {
  [[nodiscard]] bool is_reading() const override { return is_full; }
  void replicated(const std::string& name, std::vector<double>& values) override {
    is_full ? values = arrays.at(name) : arrays[name] = values;
  }
  void distributed(const std::string&, std::vector<double>&, int) override {}
  void field(const std::string&, const Grid&, Field&) override {}

  bool is_full = false;
  std::map<std::string, std::vector<double>> arrays;
};

/// Turns the axis of the first shape, by the addition theorem.
void tilt(Simulation& simulation, const Vec3& axis) {
  Memory memory;
  simulation.exchange_state(memory);
  for (const char* name : {"shape/series", "earlier_shape", "scales/mean_shape"}) {
    std::vector<double>& series = memory.arrays.at(std::string("droplets/") + name);
    const int degree = harmonic_degree(3, static_cast<int>(series.size()) - 1);
    HarmonicValues harmonics(3, degree);
    harmonics.evaluate(spherical_frame(3, axis));
    for (int l = 0; l <= degree; ++l) {
      const double upright = series[harmonic_index(l, 0)] * std::sqrt(full_angle(3) / (2 * l + 1));
      for (int i = l * l; i < (l + 1) * (l + 1); ++i) series[i] = upright * harmonics.value()[i];
    }
  }
  memory.is_full = true;
  simulation.exchange_state(memory);
}

void expect_ringing(double aspect_ratio, const std::function<void(Simulation&)>& prepare = {}) {
  for (const Row& row : read_table("two_fluid_oscillation.csv")) {
    Case setup = real_case(row, row.at("surface_tension"));
    setup.droplets[0].aspect_ratio = aspect_ratio;
    const bool is_bubble = row.at("droplet_density") < 10;
    const std::complex<double> mode = ringing_mode(setup, row.at("angular_frequency"), prepare);
    EXPECT_LT(miss("frequency", mode.real(), row.at("angular_frequency")), 0.003);
    EXPECT_LT(miss("decay", mode.imag(), row.at("decay_rate")), is_bubble ? 0.045 : 0.015);
  }
}

TEST(Inertia, ADropletRingsAsTheDispersionRelationSays) { expect_ringing(1.01); }

TEST(LongInertia, ItDoesSoWithTheAxialMatricesToo) { expect_ringing(1.03); }

// About a tilted axis, no symmetry about z splits the matrices.
TEST(LongInertia, ItDoesSoWithTheDenseMatricesToo) {
  expect_ringing(1.03, [](Simulation& simulation) {
    tilt(simulation, normalized({0.6, 0.7, 0.3}));
  });
}

void expect_no_preferred_axis(double aspect_ratio) {
  constexpr double kPeriod = 1.4e-3;  // roughly
  const Vec3 axis = normalized({0.3, 0.45, 0.84});
  Case setup = real_case(kWater, {660, 3e-4}, 2.5e-4, 0.05);
  setup.droplets[0].aspect_ratio = aspect_ratio;
  setup.domain.gravity = 0;
  setup.time.step = kPeriod / 80;
  Simulation upright(setup, Communicator::world());
  Simulation tilted(setup, Communicator::world());
  tilt(tilted, axis);
  const double first = upright.droplets()[0].x2;
  double worst = 0;
  while (upright.time() < 1.5 * kPeriod) {
    upright.step(1);
    tilted.step(1);
    const double along_axis = tilted.droplets()[0].x2 * 2 / (3 * square(axis.z) - 1);
    worst = worse(worst, std::abs((along_axis - upright.droplets()[0].x2) / first));
  }
  EXPECT_LT(report("difference over the amplitude", worst), 0.002);
}

TEST(Inertia, ATiltedModeRingsAsAnUprightOne) { expect_no_preferred_axis(1.01); }

TEST(LongInertia, ALargeTiltedModeRingsAsAnUprightOne) { expect_no_preferred_axis(1.1); }

TEST(Inertia, ADropInAirSwingsThroughLargeDeformations) {
  const auto rows = read_table("nonlinear_oscillation.csv");
  for (std::size_t first = 0; first < rows.size(); first += 4) {
    const Row& row = rows[first];
    Case setup = real_case(kAir, {row.at("density"), row.at("viscosity")}, row.at("radius"),
                           row.at("tension"));
    setup.droplets[0].aspect_ratio = row.at("initial_aspect");
    setup.domain.gravity = 0;
    setup.time.end = 1.03 * rows[first + 3].at("time");
    std::vector<double> t;
    std::vector<double> a;
    std::size_t found = first;
    const Simulation simulation = run(setup, Communicator::world(), [&](Simulation& now) {
      t.push_back(now.time());
      a.push_back(now.droplets()[0].aspect_ratio);
      const std::size_t n = t.size() - 1;
      if (now.time() < 1e-3 || (a[n] - a[n - 1]) * (a[n - 1] - a[n - 2]) > 0) return;
      // The vertex of the parabola through the last three steps.
      const double slope = (a[n] - a[n - 1]) / (t[n] - t[n - 1]);
      const double bend =
          (slope - (a[n - 1] - a[n - 2]) / (t[n - 1] - t[n - 2])) / (t[n] - t[n - 2]);
      const double time = (t[n] + t[n - 1] - slope / bend) / 2;
      ASSERT_LT(found, first + 4);
      EXPECT_LT(miss("time", time, rows[found].at("time")), 0.01);
      EXPECT_LT(miss("aspect ratio", a[n] - bend * square(t[n] - time), rows[found].at("aspect")),
                0.01);
      ++found;
    });
    EXPECT_EQ(found, first + 4);
    report_cost(simulation);
    EXPECT_LT(std::abs(report("volume drift", simulation.volume_drifts()[0])), 5e-3);
  }
}

double terminal_speed(double diameter, double time) {
  Case setup = real_case(kAir, kWater, diameter / 2, 0.072);
  Simulation simulation(setup, Communicator::world());
  advance_to(simulation, time);
  report_cost(simulation);
  return -simulation.droplets()[0].velocity.z;
}

// The speeds are from the standard drag curve of a sphere, at Reynolds numbers of 1.7 and 9.
TEST(Inertia, ADrizzleDropFallsAtItsTerminalSpeed) {
  EXPECT_LT(miss("0.1 mm", terminal_speed(1e-4, 0.15), 0.25), 0.05);
}

TEST(LongInertia, ALargerDropFallsAtItsTerminalSpeed) {
  EXPECT_LT(miss("0.2 mm", terminal_speed(2e-4, 0.35), 0.70), 0.05);
}

}  // namespace
}  // namespace sonodrop::test
