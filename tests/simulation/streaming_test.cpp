// Runs with viscous sound, against an exact solution for a sphere.

#include <algorithm>
#include <random>

#include "real_cases.hpp"
#include "sonodrop/acoustics/radiation.hpp"
#include "sonodrop/math/angular_grid.hpp"

namespace sonodrop::test {
namespace {

constexpr double kHeight = -0.15207e-6;

Case papers_droplet() {
  Case setup = real_case({1000, 1e-3, 1480}, {1180, 1e-3, 1480}, 2e-6, 3.3e-3);
  setup.sound = viscous_wave(2e6, 1.5e6);
  setup.time.end = 10;
  return setup;
}

/// The P_2 coefficient of the radial velocity at that distance from the first droplet.
double quadrupole_at(Simulation& simulation, double distance) {
  const Vec3 centre = simulation.droplets()[0].position;
  const AngularGrid sphere(3, 2, 8);
  std::vector<Vec3> points;
  for (const SphericalFrame& frame : sphere.frames()) {
    points.push_back(centre + distance * frame.radial);
  }
  return quadrupole_of(simulation.velocity_at(points), sphere);
}

TEST(Streaming, ADropletAtANodeDeformsAndStirsAsTheExactSolutionSays) {
  for (const Row& row : read_table("viscous_sphere.csv")) {
    if (row.at("z") != 0 || row.at("force_z") != 0) continue;
    Case setup = real_case(row, row.at("surface_tension"));
    setup.medium.fluid.sound_speed = row.at("medium_sound_speed");
    setup.droplets[0].fluid.sound_speed = row.at("droplet_sound_speed");
    setup.sound = viscous_wave(row.at("frequency"), row.at("amplitude"));
    setup.flow.model = FlowModel::stokes;
    setup.domain.gravity = 0;
    Simulation simulation = run_to_rest(setup);
    const FlowReport flow = simulation.flow();
    EXPECT_LT(miss("x2", simulation.droplets()[0].x2, row.at("x2")), 0.01);
    EXPECT_LT(miss("at 1.5 R", flow.streaming[0].quadrupole, row.at("quadrupole_1.5")), 0.02);
    EXPECT_LT(miss("on the surface", flow.surface_quadrupoles[0], row.at("surface_quadrupole")),
              0.02);
    // A tracer on the surface does not cross it, whatever the slips are.
    for (const double distance : {0.998, 1.002}) {
      EXPECT_LT(std::abs(report("across the surface",
                                quadrupole_at(simulation, distance * row.at("radius")) /
                                    std::max(std::abs(row.at("quadrupole_1.5")),
                                             std::abs(row.at("surface_quadrupole"))))),
                0.1);
    }
  }
}

TEST(Streaming, ThePapersDropletRestsWhereTheExactSolutionPutsIt) {
  Simulation simulation = run_to_rest(papers_droplet());
  const DropletReport droplet = simulation.droplets()[0];
  EXPECT_LT(miss("height", droplet.position.z, kHeight), 0.001);
  EXPECT_LT(miss("x2", droplet.x2, -5.03e-4), 0.002);
  EXPECT_LT(miss("force", droplet.acoustic_force.z, 180 * 9.81 * sphere_volume(2e-6)), 0.001);
  report_cost(simulation);
}

TEST(Streaming, DoesNotPinADropletToTheCells) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> cell(-0.25e-6, 0.25e-6);
  for (int trial = 0; trial < 3; ++trial) {
    Case setup = papers_droplet();
    setup.domain = box(16e-6, 32);
    setup.domain.follow = false;
    const Vec3 offset{cell(random), cell(random), cell(random)};
    setup.droplets[0].position = setup.sound->waves[0].origin = offset;
    setup.time.end = 1.5;
    Simulation simulation = run(setup);
    const Vec3 moved = simulation.droplets()[0].position - offset;
    EXPECT_LT(miss("height", moved.z, kHeight), 0.02);
    // Nothing holds it sideways, so the markers' error moves it, at a share of its streaming.
    const double drift = std::hypot(moved.x, moved.y) / setup.time.end;
    EXPECT_LT(report("sideways, over the streaming", drift / 7.5e-5), 1e-3);
  }
}

TEST(Streaming, ADropletLikeItsMediumFeelsAndStirsNothing) {
  Case setup = papers_droplet();
  setup.droplets[0].fluid = setup.medium.fluid;
  setup.droplets[0].surface_tension = 1e-6;  // tension resists the sound's own strain
  setup.droplets[0].position.z = 40e-6;
  setup.time.end = 1e-2;
  Simulation simulation = run(setup);
  EXPECT_LT(report("fastest", simulation.flow().max_speed), 1e-4 * 7.5e-5);  // the paper's speed
  EXPECT_LT(report("moved", std::abs(simulation.droplets()[0].position.z - 40e-6)), 1e-10);
}

// With swirling sound, the toroidal parts carry a torque that the medium's drag must balance.
TEST(Streaming, ADropletSpinsInCrossedWaves) {
  Case setup = papers_droplet();
  setup.droplets[0].viscosity = 100;
  setup.domain.gravity = 0;
  setup.flow.model = FlowModel::stokes;
  Wave& first = setup.sound->waves[0];
  first.direction = {1, 0, 0};
  Wave second = first;
  second.direction = {0, 1, 0};
  second.phase = std::numbers::pi / 2;
  setup.sound->waves.push_back(second);
  setup.time.end = 1e-4;
  Simulation simulation = run(setup);

  RadiationSolver solver(setup.acoustic_medium(), *setup.sound);
  solver.solve(std::array{
      Scatterer{{}, Shape::sphere(2e-6), setup.acoustic_fluid(setup.droplets[0]), 3.3e-3}});
  const RadiationLoad load = solver.loads(std::array{3})[0];
  // A rigid sphere turns at torque / (8 pi eta R^3), less the mean turning of its outer slip.
  const auto turning = [](const std::array<std::vector<double>, 3>& field) {
    return std::sqrt(3 / full_angle(3)) *
           (field[1][harmonic_index(1, 1)] - field[0][harmonic_index(1, -1)]) / 2;
  };
  const double expected = turning(load.tangential) / 3e-3 - turning(load.outer_slip) / 2e-6;
  const Vec3 velocity = simulation.velocity_at(std::array{Vec3{1e-6, 0, 0}})[0];
  EXPECT_LT(miss("spin", velocity.y / 1e-6, expected), 0.01);
}

// Released as a sphere, it overshoots to an aspect ratio of 2.6.
TEST(Streaming, AFlatDropSwingsBackWithoutGainingEnergy) {
  Case setup = real_case(kAir, kWater, 1e-3, 0.072);
  setup.sound = viscous_wave(25e3, 4300);
  Simulation simulation(setup, Communicator::world());
  std::array<double, 2> range{10, 0};
  advance_to(simulation, 4e-3);
  while (simulation.time() < 10e-3) {
    simulation.step(10e-3);
    const double aspect = simulation.droplets()[0].aspect_ratio;
    range = {std::min(range[0], aspect), std::max(range[1], aspect)};
  }
  EXPECT_GT(report("flattest", range[1]), 2.3);
  EXPECT_NEAR(report("roundest", range[0]), 1, 0.05);
}

TEST(LongStreaming, AWaterDropRunsForHalfASecond) {
  Case setup = real_case(kAir, kWater, 1e-3, 0.072);
  setup.sound = viscous_wave(25e3, 4000);
  Simulation simulation(setup, Communicator::world());
  advance_to(simulation, 0.46);
  std::array<double, 2> range{1, -1};
  while (simulation.time() < 0.5) {  // the last bounce
    simulation.step(0.5);
    const double height = simulation.droplets()[0].position.z;
    range = {std::min(range[0], height), std::max(range[1], height)};
  }
  report_cost(simulation);
  const double rest = read_table("levitated_modes.csv")[1].at("height");
  EXPECT_LT(report("lowest", range[0]), rest);
  EXPECT_GT(report("highest", range[1]), rest);
  // Its surface streams from the poles to the equator, far slower than the sound's 9.7 m/s.
  const FlowReport flow = simulation.flow();
  EXPECT_LT(report("surface", flow.surface_quadrupoles[0]), 0);
  EXPECT_LT(report("fastest", flow.max_speed), 1);
}

}  // namespace
}  // namespace sonodrop::test
