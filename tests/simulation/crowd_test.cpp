// Neighbours' short waves: groups on grids that do not resolve a radius.

#include <algorithm>

#include "real_cases.hpp"
#include "sonodrop/acoustics/radiation.hpp"
#include "sonodrop/simulation/placement.hpp"

namespace sonodrop::test {
namespace {

using std::numbers::pi;

constexpr double kRadius = 2e-6;
constexpr double kViscosity = 1e-3;

Case emulsion(double viscosity_ratio) {
  return real_case({1000, kViscosity, 1480}, {1180, kViscosity * viscosity_ratio, 1480}, kRadius,
                   3.3e-3);
}

Case sounded(double viscosity_ratio) {
  Case setup = emulsion(viscosity_ratio);
  setup.sound = viscous_wave(2e6, 1.5e6);
  return setup;
}

/// In two steps of Stokes flow that move nothing far, but let every shape settle.
Case briefly(Case setup) {
  setup.flow.model = FlowModel::stokes;
  setup.time.end = 4e-4;
  setup.time.step = 1e-4;
  return setup;
}

Case with_cloud(Case setup, int count, double side) {
  const DropletGroup group{setup.droplets[0], {}, Cloud{count, {side, side, side}, {}, 7, 0.2}};
  setup.droplets = place_droplets({&group, 1}, {});
  return setup;
}

double drag_of(double radius, double ratio) {
  return 2 * pi * kViscosity * radius * (2 + 3 * ratio) / (1 + ratio);
}

/// The greatest difference between two runs' velocities, over their root mean square.
double velocity_error(const std::vector<DropletReport>& own,
                      const std::vector<DropletReport>& other) {
  double worst = 0;
  double squares = 0;
  for (std::size_t i = 0; i < own.size(); ++i) {
    worst = worse(worst, norm(own[i].velocity - other[i].velocity));
    squares += dot(other[i].velocity, other[i].velocity) / static_cast<double>(own.size());
  }
  return worst / std::sqrt(squares);
}

TEST(Crowd, AnUnequalPairFarApartMovesAsItsStokesletsSay) {
  const Vec3 axis = normalized({1, -2, 1.5});
  const double distance = 14 * kRadius;
  for (const double resolution : {4.0, 1.0, 0.1}) {
    Case setup = briefly(emulsion(5));
    setup.domain.resolution = resolution;
    setup.droplets.push_back(setup.droplets[0]);
    setup.droplets[0].fluid.density = 1000;  // so that only its neighbour moves it
    setup.droplets[1].radius = 1.7 * kRadius;
    setup.droplets[1].position = distance * axis;
    const Vec3 force{0, 0, -180 * 9.81 * sphere_volume(1.7 * kRadius)};
    const Vec3 along = dot(force, axis) * axis;
    const double finite_size = 5.0 / 17 * (1 + square(1.7)) * square(kRadius / distance);
    const Vec3 expected =
        (force + along + finite_size * (force - 3 * along)) / (8 * pi * kViscosity * distance);
    const Vec3 velocity = run(setup).droplets()[0].velocity;
    EXPECT_LT(report("carried", norm(velocity - expected) / norm(expected)), 0.01);
  }
}

TEST(Crowd, ALoneStreamingDropletRestsAtOneHeightAnywhereInACoarseCell) {
  constexpr double kHeight = -0.15207e-6;  // where the exact viscous force carries its weight
  for (const Vec3& place : {Vec3{}, Vec3{0.3, 0.1, 0}, Vec3{0.5, 0.5, 0}}) {
    for (const double cells : {0.1, 0.3, 1.0}) {
      Case setup = sounded(1);
      setup.domain = {3, {16, 16, 17}, kRadius / cells, 9.81, false, Boundary::open};
      setup.droplets[0].position = kRadius / cells * place;
      // The box keeps its first place about the droplet, which ends elsewhere in its cell.
      setup.droplets[0].position.z = kRadius / cells * (place.x - 0.7 * place.y);
      setup.time.end = 100;
      EXPECT_LT(miss("height", run_to_rest(setup).droplets()[0].position.z, kHeight), 0.01);
    }
  }
}

// Left free, the pair closes at the held force over the exact drag of pair_drag.csv.
TEST(Crowd, TheForceOnAHeldPairIsWhatMovesItInARun) {
  for (const Row& row : read_table("pair_drag.csv")) {
    const double ratio = row.at("viscosity_ratio");
    if (row.at("gap") < 1 || ratio > 100) continue;
    Case setup = briefly(sounded(ratio));
    setup.domain.gravity = 0;
    setup.droplets.push_back(setup.droplets[0]);
    const Vec3 axis = normalized({2, 1, 0});
    setup.droplets[1].position = (2 + row.at("gap")) * kRadius * axis;
    const std::vector<DropletReport> end = run(setup).droplets();
    std::vector<Scatterer> held;
    held.reserve(end.size());
    for (const DropletReport& droplet : end) {
      held.push_back(
          {droplet.position, Shape::sphere(kRadius), setup.acoustic_fluid(setup.droplets[0])});
    }
    RadiationSolver solver(setup.acoustic_medium(), setup.sound.value());
    solver.solve(held);
    const double force = dot(solver.held_forces()[0], axis);
    EXPECT_LT(miss("reported", dot(end[0].acoustic_force, axis), force), 0.01);
    EXPECT_LT(miss("moving",
                   dot(end[0].velocity, axis) * drag_of(kRadius, ratio) * row.at("head_on"), force),
              0.01);
  }
}

TEST(Crowd, TheFlowNearADropletIsHadamardsOnAnyGrid) {
  constexpr double kRatio = 2;
  for (const double resolution : {1.0, 0.06}) {
    Case setup = briefly(emulsion(kRatio));
    setup.domain.resolution = resolution;
    Simulation simulation = run(setup);
    const Vec3 force{0, 0, -180 * 9.81 * sphere_volume(kRadius)};
    const Vec3 axis = normalized({2, 1, -2});
    const Vec3 along = dot(force, axis) * axis;
    for (const double radii : {1.01, 1.5, 3.0, 6.0}) {
      const double finite_size = kRatio / (2 + 3 * kRatio) / square(radii);
      const Vec3 expected = (force + along + finite_size * (force - 3 * along)) /
                            (8 * pi * kViscosity * radii * kRadius);
      const Vec3 point = simulation.droplets()[0].position + radii * kRadius * axis;
      EXPECT_LT(
          report("flow", norm(simulation.velocity_at({&point, 1})[0] - expected) / norm(expected)),
          0.01);
    }
  }
}

TEST(Crowd, ACoarseGridsSnapshotHasHadamardsPressureAndVorticity) {
  Case setup = briefly(emulsion(2));
  setup.domain.resolution = 0.1;
  Simulation simulation = run(setup);
  const auto [corner, cells, spacing] = simulation.close_lattice().value();
  const auto [velocity, pressure, vorticity] = simulation.close_cells();
  const Vec3 force{0, 0, -180 * 9.81 * sphere_volume(kRadius)};
  const Vec3 centre = simulation.droplets()[0].position;
  std::array<double, 2> worst{};
  for (int cell = 0; cell < cells[0] * cells[1] * cells[2]; ++cell) {
    const auto [row, i] = std::div(cell, cells[0]);
    const auto [k, j] = std::div(row, cells[1]);
    const Vec3 x = corner + spacing * Vec3{i + 0.5, j + 0.5, k + 0.5} - centre;
    if (norm(x) < 2 * kRadius || norm(x) > 5 * kRadius) continue;
    const double scale = norm(force) / (4 * pi * dot(x, x));
    const Vec3 direction = normalized(x) / norm(force);
    const double* curl = &vorticity.values[std::size_t{3} * cell];
    worst[0] = worse(worst[0], std::abs(pressure.values[cell] / scale - dot(force, direction)));
    worst[1] = worse(worst[1], norm(kViscosity / scale * Vec3{curl[0], curl[1], curl[2]} -
                                    cross(force, direction)));
  }
  EXPECT_LT(report("pressure", worst[0]), 1e-3);
  EXPECT_LT(report("vorticity", worst[1]), 0.02);  // by differences over R / 4
}

TEST(Crowd, DeformedDropletsMoveAsOnAFineGrid) {
  Case setup = emulsion(3);
  setup.flow.model = FlowModel::stokes;
  setup.time.end = 2e-9;
  setup.time.step = 1e-9;
  setup.droplets[0].aspect_ratio = 1.4;
  setup.droplets.push_back(setup.droplets[0]);
  setup.droplets[1].aspect_ratio = 0.8;
  setup.droplets[1].position = kRadius * Vec3{2.5, 1, 1.5};
  setup.domain.resolution = 6;
  const std::vector<DropletReport> fine = run(setup).droplets();
  setup.domain.resolution.reset();
  // Each is moved by the flow of the other's rounding.
  EXPECT_LT(report("error", velocity_error(run(setup).droplets(), fine)), 0.02);
}

// In Stokes flow two like drops keep their distance. Oseen's flow is slower ahead of a drop than in
// its wake, and leads away from it at the sides. His error is of the order of R over the distance.
TEST(Crowd, TwoDropsOfMistDraftAndPartAsOseenSays) {
  constexpr double kMist = 12e-6;
  constexpr double kDistance = 20 * kMist;
  constexpr double kAir = 1.81e-5;
  constexpr double kSettling = 2 * (998 - 1.204) * 9.81 * square(kMist) / (9 * kAir);
  constexpr double kReynolds = kSettling * kDistance * 1.204 / kAir;
  const auto parting = [](const Vec3& line) {
    Case setup = real_case({1.204, kAir, 343}, {998, 1e-3, 1482}, kMist, 0.072);
    setup.time.end = 0.04;
    setup.droplets.push_back(setup.droplets[0]);
    setup.droplets[1].position = kDistance * line;
    const std::vector<DropletReport> pair = run(setup).droplets();
    return dot(pair[1].velocity - pair[0].velocity, line) / (1.5 * kSettling * kMist / kDistance);
  };
  const auto mean_of_decay = [](double x) { return (1 - std::exp(-x)) / x; };
  EXPECT_NEAR(report("tandem", parting({0, 0, 1}) / (mean_of_decay(kReynolds) - 1)), 1, 0.15);
  EXPECT_NEAR(report("abreast", parting({0.6, 0.8, 0}) /
                                    (mean_of_decay(kReynolds / 2) - std::exp(-kReynolds / 2))),
              1, 0.15);
}

// Off the node, this sound would drive them fast enough to need a fine grid.
TEST(Crowd, ARaftInItsNodeGathersAsOnAFineGrid) {
  Case setup = real_case({1000, kViscosity, 1480}, {1620, 0.1, 1510}, 5e-6, 0.04);
  setup.sound = viscous_wave(8e6, 1.8e6);
  setup.time.end = 1e-4;  // the flow has not yet spread across the group
  setup.droplets.resize(3, setup.droplets[0]);
  setup.droplets[1].position = {16e-6, 1e-6, 0};
  setup.droplets[2].position = {7e-6, 15e-6, 0};
  Simulation automatic = run(setup);
  EXPECT_GT(automatic.grid_spacing(), 5e-6);
  setup.domain.resolution = 4;
  EXPECT_LT(report("error", velocity_error(automatic.droplets(), run(setup).droplets())), 0.01);
}

// Nothing in the case can turn it, but the grid's axes would.
TEST(Crowd, AStreamingPairKeepsItsBearing) {
  Case setup = real_case(kWater, {1050, 1000, 2350}, 1e-6, 1);
  setup.sound = viscous_wave(2e6, 1.5e6);
  setup.time.end = 100;
  const Vec3 start{1.8324e-6, 0.6669e-6, 0};
  setup.droplets.push_back(setup.droplets[0]);
  setup.droplets[0].position = -1 * start;
  setup.droplets[1].position = start;
  const std::vector<DropletReport> droplets = run(setup).droplets();
  const Vec3 end = droplets[1].position - droplets[0].position;
  const double turn = std::atan2(end.y, end.x) - std::atan2(start.y, start.x);
  EXPECT_LT(report("degrees", std::abs(turn) * 180 / std::numbers::pi), 0.1);
}

TEST(LongCrowd, ADenseCloudGetsShorterCellsAndKeepsItsSpeed) {
  Case setup = with_cloud(emulsion(5), 220, 30 * kRadius);
  setup.domain.resolution = 0.03;
  setup.time.step = 5e-3;
  Simulation simulation(setup, Communicator::world());
  const double first = simulation.grid_spacing();
  std::vector<DropletReport> before;
  while (simulation.grid_spacing() == first && simulation.steps() < 20) {
    before = simulation.droplets();
    simulation.step(1);
  }
  EXPECT_LT(simulation.grid_spacing(), first / 2);
  EXPECT_LT(report("change", velocity_error(simulation.droplets(), before)), 0.01);
}

TEST(LongCrowd, AStreamingCloudMovesAsOnAFineGrid) {
  Case setup = briefly(with_cloud(sounded(20), 30, 20 * kRadius));
  const std::vector<DropletReport> automatic = run(setup).droplets();
  setup.domain.resolution = 3;
  EXPECT_LT(report("error", velocity_error(automatic, run(setup).droplets())), 0.01);
}

}  // namespace
}  // namespace sonodrop::test
