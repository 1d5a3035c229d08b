// Droplets that feel each other through the sound, the flow and their repulsion.

#include <algorithm>

#include "cases.hpp"

namespace sonodrop::test {
namespace {

Case pair(double apart, double side, int cells) {
  Case setup = levitated_droplet();
  setup.droplets.push_back(setup.droplets[0]);
  setup.droplets[0].position.x = -apart / 2;
  setup.droplets[1].position.x = apart / 2;
  setup.domain = box(side, cells);
  setup.domain.gravity = 0;
  setup.domain.follow = false;
  return setup;
}

// The speed is 2 F M. The dipoles attract with F = 6 pi E f1^2 R^6 / d^4, and the periodic box has
// M = sum over k of (1 - kx^2 / k^2) S^2 (1 - cos(kx d)) / (eta k^2 L^3), with S = 3 j1(kR) / (kR).
TEST(Pair, ApproachesAtTheSpeedOfTheory) {
  Case setup = pair(12e-6, 32e-6, 64);
  setup.time.end = 5e-4;
  setup.time.step = 2.5e-5;
  const std::vector<DropletReport> droplets = run(setup).droplets();
  EXPECT_LT(miss("approach", droplets[0].velocity.x - droplets[1].velocity.x, 8.288e-6), 0.01);
}

TEST(Pair, RestsWhereTheRepulsionBalancesTheSoundAndTheStepGrowsAgain) {
  Case setup = pair(6e-6, 16e-6, 32);
  setup.contact.strength = 2e-11;
  setup.time.end = 10;
  Simulation simulation = run(setup);
  EXPECT_LT(report("steps", static_cast<double>(simulation.steps())), 600);
  const std::vector<DropletReport> droplets = simulation.droplets();
  const double gap = droplets[1].position.x - droplets[0].position.x - 4e-6;
  EXPECT_LT(miss("force", droplets[0].acoustic_force.x, 2e-11 * square(0.5e-6 / gap - 1)), 0.1);
  EXPECT_LT(std::abs(droplets[0].velocity.x), 1e-8);
}

TEST(Pair, OfSoftDropletsComesToRestToo) {
  Case setup = pair(6e-6, 16e-6, 24);
  for (Droplet& droplet : setup.droplets) droplet.surface_tension = 3e-5;
  setup.time.end = 10;
  EXPECT_LT(report("steps", static_cast<double>(run(setup).steps())), 600);
}

TEST(Pair, CannotBeDrivenTogetherByALongFixedStep) {
  Case setup = pair(8e-6, 20e-6, 30);
  setup.time.step = 1e-2;
  setup.time.end = 0.5;
  double gap = 0;
  Simulation simulation = run(setup, Communicator::world(), [&](Simulation& now) {
    gap = now.droplets()[1].position.x - now.droplets()[0].position.x - 4e-6;
    EXPECT_GT(gap, 0);
  });
  EXPECT_NEAR(gap, 0.25e-6, 0.05e-6);
  EXPECT_EQ(simulation.take_warnings().size(), 1);
  EXPECT_LT(simulation.steps(), 300);
}

TEST(Pair, RepelsThroughAPeriodicFace) {
  Case setup = pair(11.9e-6, 16e-6, 32);
  setup.sound.reset();
  setup.contact.strength = 1e-12;
  setup.time.end = 100;
  const std::vector<DropletReport> droplets = run(setup).droplets();
  const double gap = 16e-6 - (droplets[1].position.x - droplets[0].position.x) - 4e-6;
  // The force fades out at the range, so nothing corrects the steps' error of about 1% of R.
  EXPECT_NEAR(report("gap", gap), 0.5e-6, 0.02e-6);
}

TEST(Raft, ReachesContactWithNoOverlapAndEveryVolumeHeld) {
  Case setup = levitated_droplet();
  const Droplet one = setup.droplets[0];
  setup.droplets.clear();
  for (int n = 0; n < 16; ++n) {
    const int row = n / 4;
    setup.droplets.push_back(one);
    setup.droplets.back().position =
        6e-6 * Vec3{n % 4 - 1.5, row - 1.5, 0} +
        0.4e-6 * Vec3{std::sin(3.0 * n), std::cos(7.0 * n), std::sin(n)};
  }
  setup.domain = {3, {64, 64, 24}, 2e-6 / 3.5, 9.81, false};
  setup.time.end = 10;  // it packs in 0.2 s, and must then let the step grow

  std::vector<double> nearest;
  double tightest = 1;
  Simulation simulation = run(setup, Communicator::world(), [&](Simulation& now) {
    const std::vector<DropletReport> droplets = now.droplets();
    nearest.assign(16, 1);
    for (std::size_t i = 0; i < 16; ++i) {
      EXPECT_NEAR(droplets[i].volume / sphere_volume(2e-6), 1, 1e-10);
      for (std::size_t j = 0; j < 16; ++j) {
        const double gap = norm(droplets[i].position - droplets[j].position) - 4e-6;
        if (j != i) nearest[i] = std::min(nearest[i], gap);
      }
      tightest = std::min(tightest, nearest[i]);
    }
  });
  EXPECT_LT(report("steps", static_cast<double>(simulation.steps())), 1500);
  EXPECT_GT(report("tightest gap", tightest), 0.05e-6);
  EXPECT_LT(report("widest nearest gap", std::ranges::max(nearest)), 0.5e-6);
}

}  // namespace
}  // namespace sonodrop::test
