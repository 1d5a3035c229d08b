// The warnings about schedules, and about pistons that could resonate.

#include "theory_cases.hpp"

namespace sonodrop::test {
namespace {

using std::numbers::pi;

std::string wrap_warning(const std::vector<double>& times, std::vector<double> degrees) {
  Case setup = papers_droplet();
  for (double& value : degrees) value *= pi / 180;
  setup.drive.groups = {{0, 1, {}, {times, degrees}}};
  return warning(setup, "the long way");
}

TEST(DriveDoubts, WrappedPhasesAreGivenUnwrapped) {
  const auto gives = [](const std::vector<double>& degrees, const std::string& values) {
    return wrap_warning({0, 1, 2}, degrees).find(": " + values + " deg") != std::string::npos;
  };
  EXPECT_TRUE(gives({345, 0, 15}, "345, 360, 375"));
  EXPECT_TRUE(gives({-160, -175, 170}, "-160, -175, -190"));
  EXPECT_TRUE(gives({330, 360, 0}, "330, 360, 360"));
  for (const std::vector<double>& meant :
       {std::vector<double>{345, 360, 375}, {0, 180, 360}, {0, 360, 360}, {0, 270, 540}}) {
    EXPECT_EQ(wrap_warning({0, 1, 2}, meant), "");
  }
  EXPECT_EQ(wrap_warning({0, 1, 1}, {345, 345, 0}), "");  // a jump has no way round
}

TEST(DriveDoubts, NoiseThatForcesAStepAtEachPointIsPointedOut) {
  Case setup = papers_droplet();
  for (int n = 0; n < 30'000; ++n) {
    setup.drive.gain.times.push_back(n / 3e4);
    setup.drive.gain.values.push_back(1 + 0.01 * (n % 2));
  }
  EXPECT_TRUE(warns(setup, "smooth it", "30000 points"));
}

Case under_horn(double radius, double gap) {
  Case setup = water_in_air(0.5e-3, 20e3, 500);
  setup.droplets[0].position.z = 4e-3;
  setup.sound->waves = {{WaveKind::piston, 500, {0, 0, -1}, {0, 0, gap}, 0, radius}};
  setup.sound->reflectors = {{}};
  return setup;
}

// Far along its axis, a piston has k a^2 / (2 z) of its face's pressure: 15% here, over two gaps.
TEST(DriveDoubts, APistonThatWouldHearItsEchoMayResonate) {
  EXPECT_TRUE(warns(under_horn(15e-3, 18e-3), "faces the reflector", "far higher"));
  EXPECT_TRUE(warns(under_horn(15e-3, 137e-3), "faces the reflector", "15%"));
  EXPECT_FALSE(warns(under_horn(15e-3, 300e-3), "resonate"));

  Case opposed = under_horn(15e-3, 18e-3);
  opposed.sound->reflectors.clear();
  EXPECT_FALSE(warns(opposed, "resonate"));
  opposed.sound->waves.push_back({WaveKind::piston, 500, {0, 0, 1}, {0, 0, -18e-3}, 0, 15e-3});
  EXPECT_TRUE(warns(opposed, "faces another"));
}

}  // namespace
}  // namespace sonodrop::test
