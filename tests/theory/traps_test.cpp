// The search for traps, against closed forms and the forces of a reference table.

#include "sonodrop/simulation/traps.hpp"

#include <random>

#include "sonodrop/acoustics/radiation.hpp"
#include "support/table.hpp"
#include "theory_cases.hpp"

namespace sonodrop::test {
namespace {

using std::numbers::pi;

double weight_of(const Case& setup) {
  const Droplet& droplet = setup.droplets[0];
  return (droplet.fluid.density - setup.medium.fluid.density) * 4 * pi / 3 * cube(droplet.radius) *
         setup.domain.gravity;
}

Vec3 force_at(const Case& setup, const Vec3& position) {
  const Droplet& droplet = setup.droplets[0];
  RadiationSolver solver(setup.medium.fluid, *setup.sound);
  solver.solve(std::array{Scatterer{position, Shape::sphere(droplet.radius), droplet.fluid}});
  return solver.loads(std::array{0})[0].force;
}

/// Two bowls of seven pistons in antiphase, 22 mm from the origin.
Case between_bowls(double amplitude) {
  Case setup = water_in_air(0.75e-3, 40e3, amplitude);
  setup.sound->waves.clear();
  for (const double side : {-1, 1}) {
    for (int i = 0; i < 7; ++i) {
      const double tilt = i == 6 ? 0 : pi / 6;
      const Vec3 outward{std::sin(tilt) * std::cos(i * pi / 3),
                         std::sin(tilt) * std::sin(i * pi / 3), side * std::cos(tilt)};
      setup.sound->waves.push_back(
          {WaveKind::piston, amplitude, -outward, 0.022 * outward, side > 0 ? pi : 0, 4.5e-3});
    }
  }
  return setup;
}

// In a standing wave the force on any sphere is -A sin(2kz), and the table gives A.
TEST(Traps, AStandingWavesTrapsFollowFromTheTabulatedForce) {
  for (const Row& row : read_table("sphere_force.csv")) {
    Case setup = open_case({{row.at("medium_density"), row.at("medium_sound_speed")}, 0},
                           {row.at("radius"),
                            {row.at("droplet_density"), row.at("droplet_sound_speed")},
                            0,
                            {1e-3, 0, row.at("z")}},
                           row.at("frequency"), row.at("amplitude"));
    const double k = 2 * pi * row.at("frequency") / row.at("medium_sound_speed");
    const double peak = -row.at("force_z") / std::sin(2 * k * row.at("z"));
    const double least = std::sqrt(std::abs(weight_of(setup) / peak));
    EXPECT_NEAR(find_traps(setup).least_gain.value_or(0) / least, 1, 1e-6);

    for (const double gain : {0.999 * least, 1.001 * least, 2 * least}) {
      setup.sound->waves[0].amplitude = gain * row.at("amplitude");
      const Traps traps = find_traps(setup);
      EXPECT_EQ(traps.places.size() >= 4, gain > least) << gain / least;
      EXPECT_EQ(traps.places.empty(), gain < least);
      for (const RestingPlace& place : traps.places) {
        const double phase = 2 * k * place.position.z;
        const double strength = square(gain) * peak;
        EXPECT_NEAR(-strength * std::sin(phase) / weight_of(setup), 1, 1e-7);
        EXPECT_NEAR(place.stiffness.z / (2 * k * strength * std::cos(phase)), 1, 2e-6);
        EXPECT_GT(place.stiffness.z, 0);
        EXPECT_EQ(place.stiffness.y, 0);
        EXPECT_EQ(place.position.x, 1e-3);
        EXPECT_NEAR(place.least_gain * gain / least, 1, 1e-6);
      }
    }
  }
}

// Waves that cross at right angles in quadrature add their potentials, for a small droplet.
TEST(Traps, CrossedWavesAtAnyAngleGiveTheirWholeLatticeNearestFirst) {
  std::mt19937 engine(6);
  std::uniform_real_distribution uniform(-1.0, 1.0);
  const double half = 1480 / 2e6 / 2;
  for (int trial = 0; trial < 10; ++trial) {
    const auto any = [&] { return Vec3{uniform(engine), uniform(engine), uniform(engine)}; };
    const Vec3 first = normalized(any());
    const Vec3 second = normalized(cross(first, any()));
    Case setup = papers_droplet();
    setup.domain.gravity = 0;
    setup.sound->waves = {{WaveKind::standing, 1e6, first, {}},
                          {WaveKind::standing, 1e6, second, {}, pi / 2}};
    const Vec3 start = setup.droplets[0].position = half * any();

    std::vector<double> distances;
    for (int node = 0; node < 81; ++node) {
      const auto [row, column] = std::div(node, 9);
      const double distance = std::hypot((row - 4) * half - dot(start, first),
                                         (column - 4) * half - dot(start, second));
      if (distance < 2 * half) distances.push_back(distance);
    }
    std::ranges::sort(distances);
    const Traps traps = find_traps(setup);
    ASSERT_EQ(traps.places.size(), distances.size());
    for (std::size_t i = 0; i < distances.size(); ++i) {
      EXPECT_NEAR(norm(traps.places[i].position - start), distances[i], 1e-7 * half);
      EXPECT_EQ(traps.places[i].stiffness.x, 0);
      EXPECT_EQ(traps.places[i].least_gain, 0);
    }
  }
}

TEST(Traps, NoDriveHoldsAWeightWithoutALevelNode) {
  for (const Wave& wave :
       {Wave{WaveKind::travelling, 1e6, {0, 0, 1}, {}},
        Wave{WaveKind::standing, 1e6, {1, 0, 0}, {}}, Wave{WaveKind::standing, 1e6, {1, 0, 3}, {}},
        Wave{WaveKind::standing, 0, {0, 0, 1}, {}}}) {
    Case setup = papers_droplet();
    setup.sound->waves = {wave};
    const Traps traps = find_traps(setup);
    EXPECT_TRUE(traps.places.empty());
    EXPECT_FALSE(traps.least_gain);
  }
}

// A wave and its reflection make a standing wave of twice the amplitude, with a node a quarter of
// a wavelength from the plane. A small droplet barely feels its own image.
TEST(Traps, AWaveOverAReflectorHoldsAsAStandingWaveDoes) {
  Case standing = water_in_air(50e-6, 40e3, 3000);
  Case reflected = water_in_air(50e-6, 40e3, 1500);
  reflected.sound->waves[0].kind = WaveKind::travelling;
  reflected.sound->waves[0].direction = {0, 0, -1};
  reflected.sound->reflectors = {{{0, 0, -343 / 40e3 / 4}, {0, 0, 2}}};
  const Traps traps = find_traps(reflected);
  const RestingPlace expected = find_traps(standing).places.at(0);
  ASSERT_EQ(traps.places.size(), 3U);
  EXPECT_NEAR(traps.places[0].position.z / expected.position.z, 1, 3e-5);
  EXPECT_NEAR(traps.places[0].least_gain / expected.least_gain, 1, 3e-5);
}

// The expected values come from the scattering solver alone, with no search.
TEST(Traps, AnArraysBalanceIsFoundFromOffItsAxis) {
  Case setup = between_bowls(900);
  setup.droplets[0].position = {0.8e-3, -0.5e-3, 0.3e-3};
  const RestingPlace place = find_traps(setup).places.at(0);
  EXPECT_LT(std::hypot(place.position.x, place.position.y), 1e-8);
  EXPECT_NEAR(force_at(setup, place.position).z / weight_of(setup), 1, 5e-8);
  const Vec3 aside{1e-6, 0, 0};
  EXPECT_NEAR(-force_at(setup, place.position + aside).x / 1e-6 / place.stiffness.x, 1, 1e-6);
  EXPECT_NEAR(place.stiffness.y / place.stiffness.x, 1, 1e-8);

  const Prediction prediction = predicted(setup);
  EXPECT_NEAR(prediction.x.value_or(1), 0, 1e-8);
  EXPECT_NEAR(prediction.height.value_or(0), place.position.z, 1e-8);

  // Scanned down the axis: the most lift before the drop would slip out sideways.
  double lift = 0;
  for (int step = 0; step < 150; ++step) {
    const Vec3 force = force_at(setup, aside + Vec3{0, 0, -1e-5 * step});
    if (force.x > 0) break;
    lift = std::max(lift, force.z);
  }
  EXPECT_NEAR(place.least_gain / std::sqrt(weight_of(setup) / lift), 1, 1e-5);

  const Traps weak = find_traps(between_bowls(300));
  EXPECT_TRUE(weak.places.empty());
  EXPECT_NEAR(weak.least_gain.value_or(0) / place.least_gain, 3, 1e-5);
}

// The tables are for the true, flattened drop, which is held more stiffly than a sphere.
TEST(Traps, ASpheresFrequencyIsALittleBelowTheFlattenedDrops) {
  for (const Row& row : read_table("levitated_modes.csv")) {
    const Case setup = water_in_air(row.at("radius"), row.at("frequency"), row.at("amplitude"));
    const RestingPlace place = find_traps(setup).places.at(0);
    const double shortfall = 1 - 2 * pi * place.frequencies.z / row.at("bounce_omega");
    EXPECT_GT(shortfall, 0.25 * place.deformation.value_or(0));
    EXPECT_LT(shortfall, 0.45 * place.deformation.value_or(0));
    EXPECT_EQ(place.frequencies.y, 0);
    EXPECT_EQ(place.axes[2], (Vec3{0, 0, 1}));
    EXPECT_NEAR(figure(setup, "trap frequency along z, as a sphere") / place.frequencies.z, 1,
                1e-6);

    // Under a force -A sin(2kz), a weight m g gives omega^2 = 2 k g cot(-2kz).
    const double twice_k = 4 * pi * row.at("frequency") / 343;
    const double squared = twice_k * 9.81 / std::tan(-twice_k * place.position.z);
    EXPECT_NEAR(square(2 * pi * place.frequencies.z) / squared, (998 - 1.204) / 998.602, 1e-5);
  }
  EXPECT_EQ(find_traps(papers_droplet()).places.at(0).frequencies, Vec3{});  // it creeps
}

TEST(Traps, TheAmplitudeThatBucklesIsFoundFromAnyOther) {
  const Row row = read_table("buckling.csv").at(0);
  for (const double amplitude : {1000.0, 2400.0, 4000.0, 8000.0}) {
    const Case setup = water_in_air(row.at("radius"), row.at("frequency"), amplitude);
    EXPECT_NEAR(figure(setup, "amplitude that buckles it, roughly") / row.at("amplitude"), 1, 5e-3);
    for (const RestingPlace& place : find_traps(setup).places) {
      EXPECT_NEAR(place.buckling_gain.value_or(0) * amplitude / row.at("amplitude"), 1, 5e-3);
    }
  }
  const Case too_large = water_in_air(4e-3, 10e3, 3000);
  EXPECT_LT(figure(too_large, "gain that buckles it, roughly"),
            figure(too_large, "least gain that holds it"));
  EXPECT_TRUE(warns(too_large, "too weak", "would probably buckle"));
  EXPECT_FALSE(find_traps(oil_in_water()).places.at(0).buckling_gain);
}

/// A flat array of 8 by 8 whose halves are in antiphase, and a light bead above it. Such a twin
/// trap is so soft along the beam that the bead sags by wavelengths.
Case over_twin_trap(double gain, double height) {
  Case setup = water_in_air(0.5e-3, 40e3, 1);
  setup.droplets[0].fluid.density = 29;
  setup.droplets[0].position.z = height;
  setup.sound->waves.clear();
  for (int i = 0; i < 64; ++i) {
    const auto [row, column] = std::div(i, 8);
    const Vec3 origin{0.01 * (column - 3.5), 0.01 * (row - 3.5), 0};
    const double delay = -2 * pi * 40e3 / 343 * norm(origin - Vec3{0, 0, 0.05});
    setup.sound->waves.push_back(
        {WaveKind::piston, 300 * gain, {0, 0, 1}, origin, delay + (column < 4 ? pi : 0), 4.5e-3});
  }
  return setup;
}

TEST(Traps, AWeakDriveFindsTheLeastGainThatAStrongOneDoes) {
  const RestingPlace place = find_traps(over_twin_trap(10, 0.05)).places.at(0);
  const double least = 10 * place.least_gain;
  const Case held = over_twin_trap(1.01 * least, place.position.z);
  const double foothold = find_traps(held).places.at(0).position.z;
  for (const double height : {place.position.z, foothold}) {
    const Case weak = over_twin_trap(0.5 * least, height);
    EXPECT_NEAR(find_traps(weak).least_gain.value_or(0), 2, 1e-4) << height;
    EXPECT_NEAR(predicted(weak).least_gain.value_or(0), 2, 1e-4) << height;
  }
}

}  // namespace
}  // namespace sonodrop::test
