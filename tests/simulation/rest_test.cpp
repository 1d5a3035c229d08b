// Resting states: their search, their judgement, and slow changes through them.

#include <random>

#include "real_cases.hpp"

namespace sonodrop::test {
namespace {

using std::numbers::pi;

/// The paper's droplet with inviscid sound, on a small grid.
Case small_droplet() {
  Case setup = levitated_droplet(16);
  setup.flow.model = FlowModel::stokes;
  return setup;
}

Simulation at_rest(Case setup) {
  setup.time.start = Start::rest;
  Simulation simulation(setup, Communicator::world());
  while (simulation.seek_rest()) {
  }
  return simulation;
}

/// Where Gor'kov's force carries the first droplet's weight, next to the node or antinode `plane`.
double gorkov_height(const Case& setup, double plane) {
  const Fluid& medium = setup.medium.fluid;
  const Fluid& own = setup.droplets[0].fluid;
  const double modulus = medium.density * square(medium.sound_speed);
  const double contrast = (1 - modulus / (own.density * square(own.sound_speed))) / 3 +
                          (own.density - medium.density) / (2 * own.density + medium.density);
  const double k = 2 * pi * setup.sound->frequency / medium.sound_speed;
  const double force =
      3 * std::abs(contrast) * k * square(setup.sound->waves[0].amplitude) / (4 * modulus);
  return plane - std::asin((own.density - medium.density) * 9.81 / force) / (2 * k);
}

TEST(Rest, IsNotClaimedForAFallOrASlowDrift) {
  Case falling = small_droplet();
  falling.sound.reset();
  Case drifting = small_droplet();  // its shape settles a hundred thousand times sooner
  drifting.time.end = 0.3;
  Case rising = real_case(kWater, {660, 3e-4}, 1e-6, 0.05);
  rising.droplets[0].aspect_ratio = 1.2;
  rising.domain.resolution = 2;
  for (const Case& setup : {falling, drifting, rising}) {
    run(setup, Communicator::world(), [](Simulation& now) { ASSERT_FALSE(now.at_rest()); });
  }
}

TEST(Rest, ComesOnlyNearTheEndOfTheWay) {
  Case setup = small_droplet();
  setup.time.end = 100;
  Simulation simulation = run_to_rest(setup);
  const double early = simulation.droplets()[0].position.z;
  EXPECT_LT(report("time", simulation.time()), 3);
  advance_to(simulation, 100);
  EXPECT_TRUE(simulation.at_rest());
  EXPECT_LT(miss("height", early, simulation.droplets()[0].position.z), 5e-4);
}

// Neither a shape's quick relaxation nor a long way may hide the last of the drift.
TEST(Rest, IsWithinAThousandthOfTheSagFromAnyStart) {
  std::mt19937 random(18);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 4; ++trial) {
    const bool is_light = trial % 2 == 0;
    Case setup = real_case(kWater, is_light ? Liquid{660, 3e-4, 1080} : Liquid{1260, 1, 1900},
                           1e-6 * (1 + 2 * uniform(random)), 0.03);
    setup.sound = standing_wave(1e6, 1e5 * (1 + 9 * uniform(random)));
    setup.droplets[0].position.z = (0.03 + 0.19 * uniform(random)) * 1482e-6;
    setup.droplets[0].aspect_ratio = 1 + 0.2 * uniform(random);
    setup.domain.resolution = 2;
    setup.time.end = 1e5;
    const double plane = is_light ? 1482e-6 / 4 : 0;
    Simulation simulation = trial < 2 ? run_to_rest(setup) : at_rest(setup);
    EXPECT_LT(miss("sag", simulation.droplets()[0].position.z - plane,
                   gorkov_height(setup, plane) - plane),
              1e-3);
  }
}

TEST(Rest, IsNotBesideAnUnstableBalance) {
  for (const double offset : {1e-9, -1e-11}) {
    Case setup = small_droplet();
    setup.domain.gravity = 0;
    setup.droplets[0].position.z = 185e-6 + offset;  // the antinode
    setup.time.end = 1e4;
    const double node = offset > 0 ? 370e-6 : 0;
    EXPECT_NEAR(run_to_rest(setup).droplets()[0].position.z, node, 1e-10);
    EXPECT_NEAR(at_rest(setup).droplets()[0].position.z, node, 1e-10);
  }
}

TEST(Rest, ASearchLeavesABalanceThatIsExactButUnstableAndSaysSo) {
  Case setup = small_droplet();
  setup.domain.gravity = 0;
  setup.droplets[0].fluid = {660, 1080};  // the node repels it
  Simulation simulation = at_rest(setup);
  EXPECT_NEAR(std::abs(simulation.droplets()[0].position.z), 185e-6, 1e-10);
  EXPECT_NE(simulation.take_warnings().at(0).find("unstable balance"), std::string::npos);
}

TEST(Rest, ASearchSaysWhyItFindsNone) {
  for (const auto& [amplitude, cause] : {std::pair{1500, "not held"}, {6000, "driven too hard"}}) {
    Case setup = drop_in_air(amplitude, 16);
    setup.time.start = Start::rest;
    const std::string message = failure_of(setup);
    EXPECT_NE(message.find("time.start"), std::string::npos);
    EXPECT_NE(message.find(cause), std::string::npos);
  }
}

TEST(Rest, TheWayThereLeavesNoTraceInTheExperiment) {
  const auto steps_from = [](double height) {
    Case setup = small_droplet();
    setup.droplets[0].position.z = height;
    setup.drive.gain = {{0, 0}, {1, 1.1}};
    setup.time.start = Start::rest;
    setup.time.end = 0.3;
    return static_cast<double>(run(setup).steps());
  };
  EXPECT_NEAR(steps_from(150e-6), steps_from(0), 2);
}

// Its shape relaxes in about 0.3 ms. Matrices that were renewed every few steps held the step to a
// thousandth of that, since the error estimate saw their jumps.
TEST(Rest, AViscousDropletRoundsOffInStepsThatFollowItsShape) {
  Case setup = real_case(kWater, {1710, 0.9, 1610}, 1.5e-6, 3.8e-3);
  setup.sound = viscous_wave(4.75e6, 1.4e6);
  setup.droplets[0].aspect_ratio = 1.14;
  setup.droplets[0].position.z = 38e-6;
  setup.time.end = 3e-4;
  EXPECT_LT(report("steps", static_cast<double>(run(setup).steps())), 150);
}

TEST(LongRest, AStreamingPairRestsInContactWithinAFewHundredSteps) {
  Case setup = real_case(kWater, {1180, 0.02, 1480}, 2e-6, 3.3e-3);
  setup.sound = viscous_wave(2e6, 1.5e6);
  setup.droplets.push_back(setup.droplets[0]);
  setup.droplets[1].position.x = 4.4e-6;
  setup.time.end = 10;
  Simulation simulation = run_to_rest(setup);
  report_cost(simulation);
  EXPECT_LT(simulation.steps(), 400);
  const std::vector<DropletReport> pair = simulation.droplets();
  EXPECT_LT(norm(pair[1].position - pair[0].position), 4.4e-6);
}

Case streaming_drop(double viscosity, double amplitude) {
  Case setup = real_case(kAir, {998, viscosity}, 1e-3, 0.072);
  setup.sound = viscous_wave(25e3, amplitude);
  return setup;
}

void expect_same_rest(Simulation& first, Simulation& second) {
  const DropletReport droplet = first.droplets()[0];
  const FlowReport flow = first.flow();
  const FlowReport expected = second.flow();
  EXPECT_LT(miss("height", droplet.position.z, second.droplets()[0].position.z), 0.002);
  EXPECT_LT(miss("x2", droplet.x2, second.droplets()[0].x2), 0.002);
  EXPECT_LT(miss("at 1.5 R", flow.streaming[0].quadrupole, expected.streaming[0].quadrupole),
            0.002);
  EXPECT_LT(miss("on the surface", flow.surface_quadrupoles[0], expected.surface_quadrupoles[0]),
            0.002);
}

TEST(LongRest, TheSearchFindsWhatAFlattenedViscousDropComesTo) {
  Case setup = streaming_drop(0.048, 3300);
  Simulation sought = at_rest(setup);
  // A drop that is let go bounces for thousands of periods, so the run raises the sound gently.
  setup.drive.gain = {{0, 10}, {0.9, 1}};
  Simulation released = at_rest(setup);
  advance_to(released, 30);
  EXPECT_TRUE(released.at_rest());
  report_cost(released);
  EXPECT_GT(report("aspect ratio", sought.droplets()[0].aspect_ratio), 1.2);
  expect_same_rest(sought, released);
}

TEST(LongRest, ASearchBlamesStreamingThatIsTooFastForIt) {
  Case setup = streaming_drop(1, 12000);
  setup.droplets[0].surface_tension = 10;
  setup.domain.gravity = 0;
  setup.domain.resolution = 3;
  setup.sound.value().waves[0].direction = normalized({1, 2, 3});
  setup.time.start = Start::rest;
  EXPECT_NE(failure_of(setup).find("steady flow does not converge"), std::string::npos);
}

// No meridian can stand for its interior, whose advection then stalls a plain acceleration.
TEST(LongRest, TheSearchFindsAFlatDropOfWaterAboutAnObliqueAxis) {
  Case setup = streaming_drop(1e-3, 4000);
  setup.domain.gravity = 0;
  Simulation upright = at_rest(setup);
  setup.sound.value().waves[0].direction = normalized({1, 2, 3});
  Simulation oblique = at_rest(setup);
  const double tilt = (3 * 9.0 / 14 - 1) / 2;  // P_2 of the cosine between the axes
  EXPECT_LT(miss("x2", oblique.droplets()[0].x2, tilt * upright.droplets()[0].x2), 0.01);
  EXPECT_LT(miss("at 1.5 R", oblique.flow().streaming[0].quadrupole,
                 tilt * upright.flow().streaming[0].quadrupole),
            0.01);
}

void expect_to_follow_a_ramp(const Case& steady, double gain) {
  Case ramped = steady;
  ramped.drive.gain = {{0, 60}, {1, gain}};
  ramped.time.end = 60;
  Simulation simulation = at_rest(ramped);
  const double cell = -2 * simulation.grid_corner().x / simulation.grid_cells()[0];
  const double resolution = std::round(steady.droplets[0].radius / cell);
  for (const double time : {20, 40, 60}) {
    advance_to(simulation, time);
    Case held = steady;
    held.domain.resolution = resolution;
    held.sound->waves[0].amplitude *= 1 + (gain - 1) * time / 60;
    Simulation expected = at_rest(held);
    expect_same_rest(simulation, expected);
  }
  report_cost(simulation);
  EXPECT_LE(simulation.steps(), 400);
}

TEST(LongRest, AStreamingDropFollowsASlowRampThroughItsRestingStates) {
  expect_to_follow_a_ramp(streaming_drop(1e-3, 4000), 0.8);
}

TEST(Rest, ADropFollowsASlowRampToTheYoungLaplaceShape) {
  const Row row = read_table("levitated_modes.csv")[1];
  Case setup = real_case(kAir, kWater, 1e-3, 0.072);
  setup.sound = standing_wave(25e3, row.at("amplitude"));
  setup.drive.gain = {{0, 60}, {0.75, 1}};
  setup.time.end = 60;
  Simulation simulation = at_rest(setup);
  advance_to(simulation, 60);
  report_cost(simulation);
  EXPECT_LE(simulation.steps(), 400);
  EXPECT_LT(miss("height", simulation.droplets()[0].position.z, row.at("height")), 0.002);
  EXPECT_LT(miss("aspect ratio", simulation.droplets()[0].aspect_ratio, row.at("aspect")), 0.002);
}

}  // namespace
}  // namespace sonodrop::test
