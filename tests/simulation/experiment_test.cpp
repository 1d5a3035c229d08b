// Sound that changes in time.

#include <Eigen/Eigenvalues>
#include <algorithm>
#include <numeric>
#include <set>

#include "real_cases.hpp"

namespace sonodrop::test {
namespace {

using std::numbers::pi;

/// From rest, with inviscid sound.
Case resting_drop(double amplitude) {
  Case setup = real_case(kAir, kWater, 1e-3, 0.072);
  setup.sound = standing_wave(25e3, amplitude);
  setup.time.start = Start::rest;
  return setup;
}

struct Modes {
  std::complex<double> bounce;
  std::complex<double> shape;
};

/// Each mode shows in both the height and the shape, so the two are fitted together: samples of a
/// sum of two damped oscillations about a constant obey one recurrence of fourth order.
Modes fit_two_modes(const std::array<std::vector<double>, 2>& signals, double interval) {
  const auto count = static_cast<Eigen::Index>(signals[0].size()) - 5;
  Eigen::MatrixXd past(2 * count, 4);
  Eigen::VectorXd next(2 * count);
  for (Eigen::Index row = 0; row < 2 * count; ++row) {
    const double* x = &signals[row / count][row % count];
    for (int lag = 0; lag < 4; ++lag) past(row, lag) = x[lag + 1] - x[lag];
    next[row] = x[5] - x[4];
  }
  Eigen::Matrix4d companion = Eigen::Matrix4d::Zero();
  companion.topRightCorner<3, 3>().setIdentity();
  companion.row(3) = (past.transpose() * past).inverse() * (past.transpose() * next);
  std::vector<std::complex<double>> modes;
  for (const std::complex<double> root : Eigen::Vector4cd(companion.eigenvalues())) {
    if (root.imag() > 0)
      modes.push_back(std::complex(std::arg(root), -std::log(std::abs(root))) / interval);
  }
  EXPECT_EQ(modes.size(), 2);
  std::ranges::sort(modes, {}, [](std::complex<double> mode) { return mode.real(); });
  return {modes.front(), modes.back()};
}

/// Keeps every third of twelve samples a period, after a triangular mean that removes the mode of
/// degree 4, at three times the frequency. A linear filter changes no mode's frequency or decay.
std::vector<double> without_overtone(const std::vector<double>& samples) {
  constexpr std::array kWeights{1, 2, 3, 4, 3, 2, 1};
  std::vector<double> kept;
  for (std::size_t first = 0; first + kWeights.size() <= samples.size(); first += 3) {
    kept.push_back(std::inner_product(kWeights.begin(), kWeights.end(), &samples[first], 0.0));
  }
  return kept;
}

void expect_modes(const Row& row) {
  Case setup = resting_drop(row.at("amplitude"));
  setup.drive.gain = {{0, 0}, {1 / 1.005, 1}};  // the table is for the drive after the step
  Simulation simulation(setup, Communicator::world());
  EXPECT_LT(miss("first height", simulation.droplets()[0].position.z, row.at("height")), 0.02);
  EXPECT_TRUE(simulation.at_rest());

  const double interval = 2 * pi / row.at("shape_omega") / 12;
  std::array<std::vector<double>, 2> signals;
  for (int sample = 9; sample <= 72; ++sample) {
    advance_to(simulation, sample * interval);
    EXPECT_FALSE(simulation.at_rest());
    signals[0].push_back(simulation.droplets()[0].position.z / 1e-3);
    signals[1].push_back(simulation.droplets()[0].x2);
  }
  report_cost(simulation);
  const Modes modes =
      fit_two_modes({without_overtone(signals[0]), without_overtone(signals[1])}, 3 * interval);
  EXPECT_LT(miss("bounce", modes.bounce.real(), row.at("bounce_omega")), 0.005);
  EXPECT_LT(miss("shape", modes.shape.real(), row.at("shape_omega")), 0.005);
  EXPECT_LT(miss("decay", modes.shape.imag(), row.at("shape_decay") + 0.4), 0.025);
}

TEST(Experiment, AStepInTheGainRingsTheModesOfALevitatedDrop) {
  expect_modes(read_table("levitated_modes.csv")[0]);
}

TEST(LongExperiment, AStepInTheGainRingsTheModesOfFlatterDrops) {
  const auto rows = read_table("levitated_modes.csv");
  expect_modes(rows[1]);
  expect_modes(rows[2]);
}

/// The paper's droplet with inviscid sound, on a small grid.
Case small_droplet() {
  Case setup = levitated_droplet(16);
  setup.flow.model = FlowModel::stokes;
  return setup;
}

TEST(Experiment, APhaseRampCarriesADropletFarBelowItsFirstTrap) {
  Case setup = small_droplet();
  setup.sound->waves.assign(2, {WaveKind::travelling, 0.75e6, {0, 0, 1}, {}});
  setup.sound->waves[1].direction = {0, 0, -1};
  setup.sound->waves[1].phase = pi;
  setup.drive.waves.emplace_back().phase = {{0.5, 20.5}, {0, 6 * pi}};
  setup.time.start = Start::rest;
  setup.time.end = 100;
  std::set<double> times;
  Simulation simulation = run(setup, Communicator::world(), [&](Simulation& now) {
    times.insert(now.time());
    if (now.time() <= 0.5) {
      EXPECT_TRUE(now.at_rest());
    } else if (now.time() <= 21) {
      EXPECT_FALSE(now.at_rest());
    }
  });
  EXPECT_TRUE(times.contains(0.5) && times.contains(20.5));
  EXPECT_TRUE(simulation.at_rest());
  // A turn of one wave's phase moves the nodes by half a wavelength.
  EXPECT_LT(miss("sag", simulation.droplets()[0].position.z + 1.5 * 740e-6, -0.15225e-6), 0.001);
}

TEST(Experiment, ACreepingDropletFollowsAModulationWithItsLag) {
  constexpr double kDepth = 0.01;
  constexpr double kFrequency = 2;
  Case setup = real_case({1000, 1e-3, 1480}, {1180, 1e-3, 1480}, 2e-6, 3.3e-3);
  setup.sound = standing_wave(2e6, 1.5e6);
  setup.domain.resolution = 2.5;
  setup.flow.model = FlowModel::stokes;
  setup.drive.modulation = Modulation{kFrequency, kDepth};
  setup.time.start = Start::rest;
  Simulation simulation(setup, Communicator::world());
  const double sag = simulation.droplets()[0].position.z;
  // dz/dt = -(z - sag / gain^2) / T, with T = sag over the speed of Hadamard and Rybczynski.
  const double lag = 2 * pi * kFrequency * sag / (-4.0 / 15 * 180 * 9.81 * square(2e-6) / 1e-3);
  std::array<double, 4> z{};
  for (int quarter = 0; quarter < 4; ++quarter) {
    advance_to(simulation, (4 + quarter) / (4 * kFrequency));
    z[quarter] = simulation.droplets()[0].position.z;
  }
  const double swing = -2 * kDepth * sag / (1 + square(lag));
  EXPECT_LT(miss("in phase", (z[1] - z[3]) / 2, swing), 0.01);
  EXPECT_LT(miss("behind", (z[2] - z[0]) / 2, lag * swing), 0.01);
}

// From rest, an oscillator driven at w answers with
// Im{H(w) [exp(i w t) - transient]}, so the steady part is found by fitting both.
TEST(LongExperiment, AModulatedDropResonatesAtItsShapeMode) {
  const Row row = read_table("levitated_modes.csv")[0];
  const double natural = row.at("shape_omega");
  const double decay = row.at("shape_decay") + 0.4;
  constexpr double kDepth = 1e-4;
  constexpr int kPeriods = 20;
  std::array<double, 3> inverse_power{};
  for (int side = -1; side <= 1; ++side) {
    const double rate = natural + side * 2 * decay;
    Case setup = resting_drop(row.at("amplitude"));
    setup.drive.modulation = Modulation{rate / (2 * pi), kDepth};
    Simulation simulation(setup, Communicator::world());
    EXPECT_LT(miss("height", simulation.droplets()[0].position.z, row.at("height")), 0.001);
    EXPECT_LT(miss("aspect ratio", simulation.droplets()[0].aspect_ratio, row.at("aspect")), 0.001);
    // Once a period, the amplitude a_n = A (1 - q^n) is read from four samples.
    std::vector<std::complex<double>> amplitudes;
    for (int period = 0; period <= kPeriods; ++period) {
      std::complex<double> sum;
      for (int quarter = 0; quarter < 4; ++quarter) {
        advance_to(simulation, (period + quarter / 4.0) * 2 * pi / rate);
        sum += simulation.droplets()[0].x2 * std::polar(1.0, -pi / 2 * quarter);
      }
      amplitudes.push_back(sum);
    }
    const auto a = amplitudes[2];
    const auto b = amplitudes[kPeriods / 2 + 1];
    const auto c = amplitudes[kPeriods];
    inverse_power[side + 1] = 1 / std::norm((a * c - b * b) / (a + c - 2.0 * b));  // Aitken's limit
  }
  // 1 / |A|^2 is proportional to (w - peak)^2 + half-width^2.
  const auto [below, middle, above] = inverse_power;
  const double bend = (below - 2 * middle + above) / (2 * square(2 * decay));
  const double shift = (below - above) / (8 * decay * bend);
  EXPECT_LT(miss("peak", natural + shift, natural), 0.005);
  EXPECT_LT(miss("half-width", std::sqrt(middle / bend - square(shift)), decay), 0.05);
}

TEST(Experiment, TheRepulsionDoesNotDependOnTheFirstDrive) {
  const auto gap = [](const Schedule<double>& gain) {
    Case setup = small_droplet();
    setup.domain = box(16e-6, 24);
    setup.domain.gravity = 0;
    setup.droplets.resize(2, setup.droplets[0]);
    setup.droplets[1].position.x = 5e-6;
    setup.drive.gain = gain;
    setup.time.end = 10;
    const std::vector<DropletReport> droplets = run(setup).droplets();
    return droplets[1].position.x - droplets[0].position.x - 4e-6;
  };
  EXPECT_LT(miss("gap", gap({{0, 0.01}, {0, 1}}), gap({})), 1e-3);
}

}  // namespace
}  // namespace sonodrop::test
