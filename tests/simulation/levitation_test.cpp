// One droplet in sound, against theory and against tables from independent solvers.

#include <algorithm>
#include <random>

#include "cases.hpp"
#include "sonodrop/simulation/advice.hpp"
#include "support/table.hpp"

namespace sonodrop::test {
namespace {

// The paper's droplet rests where Gor'kov's force carries its weight. Its x2 of -6.725e-4 and the
// other shapes come from levitated_shape.csv. The figures under `outer` are those of Stokes flow
// about a sphere in unbounded fluid, so the box of 8 R takes a few percent off them.
constexpr double kHeight = -0.15225e-6;

TEST(Levitation, ThePapersDropletRestsWhereTheoryPutsIt) {
  double early_height = 0;
  double early_time = 0;
  Simulation simulation = run(levitated_droplet(), Communicator::world(), [&](Simulation& now) {
    const DropletReport droplet = now.droplets()[0];
    EXPECT_NEAR(droplet.volume / sphere_volume(2e-6), 1, 1e-10);
    if (now.time() < 0.114) {
      early_time = now.time();
      early_height = droplet.position.z;
    }
  });
  const DropletReport droplet = simulation.droplets()[0];
  EXPECT_LE(report("steps", static_cast<double>(simulation.steps())), 400);
  EXPECT_LT(miss("height", droplet.position.z, kHeight), 3e-4);  // it has 1.5e-4 to go
  EXPECT_LT(miss("x2", droplet.x2, -6.725e-4), 1e-4);
  EXPECT_LT(miss("force", droplet.acoustic_force.z, 180 * 9.81 * sphere_volume(2e-6)), 3e-4);
  EXPECT_LT(miss("time constant", -early_time / std::log(1 - early_height / kHeight), 0.114),
            0.005);
  report("volume error", droplet.volume / sphere_volume(2e-6) - 1);
}

TEST(Levitation, AFixedGridGivesTheSameHeight) {
  Case setup = levitated_droplet();
  setup.domain.follow = false;
  setup.droplets[0].position = {0.37e-6, -0.11e-6, 0.06e-6};
  Simulation simulation = run(setup);
  EXPECT_LE(report("steps", static_cast<double>(simulation.steps())), 400);
  const Vec3 rest = simulation.droplets()[0].position;
  EXPECT_LT(miss("height", rest.z, kHeight), 4e-4);
  EXPECT_LT(std::hypot(rest.x - 0.37e-6, rest.y + 0.11e-6), 0.01 * setup.domain.spacing);
}

TEST(Levitation, TheRestingStateDependsOnNoGrid) {
  std::mt19937 random(11);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 12; ++trial) {
    const double cells_per_radius = 1.5 + 0.25 * trial;
    Case setup = levitated_droplet();
    setup.domain = box(14 * 2e-6 / cells_per_radius, 14);
    setup.domain.follow = false;
    setup.flow.model = trial % 2 == 0 ? FlowModel::navier_stokes : FlowModel::stokes;
    setup.droplets[0].position = 1e-6 * Vec3{uniform(random), uniform(random), uniform(random)};
    setup.time.end = 10;
    Simulation simulation = run(setup);
    EXPECT_LE(simulation.steps(), 400) << cells_per_radius;
    EXPECT_NEAR(simulation.droplets()[0].position.z / kHeight, 1, 0.001) << cells_per_radius;
    EXPECT_NEAR(simulation.droplets()[0].x2 / -6.725e-4, 1, 0.001) << cells_per_radius;
  }
}

TEST(Levitation, ADropletMayRestFarOutsideItsFirstBox) {
  Case setup = levitated_droplet(24, 3, 1e5);
  setup.domain.follow = false;
  setup.time.end = 1000;
  // Gor'kov: sin(2 k z) scales as one over the amplitude squared.
  const double k = 2 * std::numbers::pi * 2e6 / 1480;
  const double expected = std::asin(std::sin(2 * k * kHeight) * square(15)) / (2 * k);
  EXPECT_LT(miss("height", run(setup).droplets()[0].position.z, expected), 1e-4);
}

TEST(Levitation, TheOuterTractionDrivesThePapersStreaming) {
  const auto outer = [](int cells, double end) {
    Case setup = levitated_droplet(cells, 3, 0.5e6);
    setup.sound->scattering = Scattering::projected;
    setup.sound->traction = TractionModel::outer;
    setup.time.end = end;
    return setup;
  };
  Simulation simulation = run(outer(32, 10));
  report("steps", static_cast<double>(simulation.steps()));
  EXPECT_LT(miss("height", simulation.droplets()[0].position.z, -0.774e-6), 0.02);
  EXPECT_LT(miss("x2", simulation.droplets()[0].x2, -9.56e-3), 0.02);
  EXPECT_LT(miss("quadrupole", simulation.flow().streaming[0].quadrupole, -2.65e-3), 0.06);
}

TEST(Levitation, SteadyStreamingNeverHoldsTheStepDown) {
  for (const int dimension : {2, 3}) {
    for (const auto& [amplitude, surface_tension] : {std::pair{6e4, 3.3e-3}, {1.5e6, 8.25e-4}}) {
      Case setup = levitated_droplet(dimension == 3 ? 32 : 96, dimension, amplitude);
      setup.droplets[0].surface_tension = surface_tension;
      setup.sound->scattering = Scattering::projected;
      setup.sound->traction = TractionModel::outer;
      EXPECT_LE(run(setup).steps(), 400) << dimension << " " << amplitude;
    }
  }
  Case soft = levitated_droplet(32);
  soft.droplets[0].surface_tension = 8.25e-4;
  soft.sound->scattering = Scattering::projected;
  soft.sound->traction = TractionModel::outer;
  soft.flow.coupling = Coupling::smooth;
  EXPECT_LE(run(soft).steps(), 400);
}

TEST(Levitation, RunsSettleToTheYoungLaplaceShapes) {
  for (const Row& row : read_table("levitated_shape.csv")) {
    const bool is_air = row.at("medium_density") < 10;
    Case setup = is_air ? drop_in_air(row.at("amplitude"), 24) : levitated_droplet(32);
    setup.time.end = 10;
    Simulation simulation = run(setup);
    const DropletReport droplet = simulation.droplets()[0];
    report("steps", static_cast<double>(simulation.steps()));
    EXPECT_LT(miss("height", droplet.position.z, row.at("z")), is_air ? 2e-5 : 1e-4);
    EXPECT_LT(miss("aspect ratio", droplet.aspect_ratio, row.at("aspect_ratio")), 4e-5);
    EXPECT_LT(miss("x2", droplet.x2, row.at("x2")), 1e-4);
  }
}

TEST(Levitation, ATiltedWaveTiltsTheShape) {
  Case setup = levitated_droplet(32);
  setup.domain.gravity = 0;
  setup.sound->waves[0].direction = {1, 2, 2};
  setup.droplets[0].position = {1e-6, 0, 0};
  setup.time.end = 3;
  const DropletReport droplet = run(setup).droplets()[0];
  EXPECT_LT(std::abs(dot(droplet.position, {1, 2, 2})), 1e-10);
  EXPECT_LT(miss("x2", droplet.x2, -6.725e-4 * (3 * 4.0 / 9 - 1) / 2), 1e-4);
}

TEST(Levitation, ALargeDropletOutgrowsItsRinging) {
  // Capillary waves of 0.7 ms must not hold the step back while it sinks for seconds.
  Case setup = levitated_droplet(32, 3, 0.1e6);
  setup.droplets[0].radius = 50e-6;
  setup.sound = standing_wave(2e5, 1e6);
  setup.domain = box(400e-6, 32);
  setup.time.end = 5;
  Simulation simulation = run(setup);
  EXPECT_LT(report("steps", static_cast<double>(simulation.steps())), 1000);
  const double k = 2 * std::numbers::pi * 2e5 / 1480;
  const double contrast = (1 - 1 / 1.18) / 3 + 0.18 / 3.36;
  const double energy = 1e12 / (4 * 1000 * square(1480));
  EXPECT_LT(miss("height", simulation.droplets()[0].position.z,
                 -std::asin(180 * 9.81 / (3 * contrast * k * energy)) / (2 * k)),
            0.001);
}

bool warns(const Case& setup, const std::string& text) {
  return std::ranges::any_of(advise(setup, 1).warnings, [&](const std::string& warning) {
    return warning.find(text) != std::string::npos;
  });
}

TEST(Levitation, ADropDrivenTooHardEndsWithItsCause) {
  const Case setup = drop_in_air(7000, 32);
  EXPECT_TRUE(warns(setup, "too hard"));
  EXPECT_NE(failure_of(setup).find("too hard"), std::string::npos);
}

TEST(Levitation, ADropThatIsNotHeldEndsWithItsCause) {
  const Case setup = drop_in_air(1500, 24);
  EXPECT_TRUE(warns(setup, "too weak"));
  EXPECT_NE(failure_of(setup).find("not held"), std::string::npos);
}

}  // namespace
}  // namespace sonodrop::test
