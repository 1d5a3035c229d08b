#include "sonodrop/acoustics/incident.hpp"

#include <gtest/gtest.h>

#include <random>

#include "acoustics/cases.hpp"
#include "sonodrop/acoustics/gorkov.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/math/bessel.hpp"

namespace sonodrop::test {
namespace {

using Complex = std::complex<double>;

constexpr double kFrequency = 40e3;
constexpr double kAirWavenumber = 2 * pi * kFrequency / kAir.sound_speed;

Wave tilted_piston(double radius) {
  return {WaveKind::piston, 500, {0.4, -0.2, 2}, {1e-3, 2e-3, -12e-3}, 0.7, radius};
}

Sound sound_with(std::vector<Wave> waves) { return {kFrequency, std::move(waves)}; }

Sound mixed_sound() {
  return sound_with({tilted_piston(5e-3),
                     {WaveKind::piston, 300, {0, 0, -1}, {0, 0, 4e-3}, -1, 8e-3},
                     {WaveKind::standing, 200, {1, 2, 3}, {1e-3, 0, 0}, 0.3},
                     {WaveKind::travelling, 100, {-1, 0.5, 0}, {0, 2e-3, 0}, 2}});
}

/// Schoch's form of a piston's field: a plane wave within the beam, and a wave from the rim.
Complex rim_integral(double k, double radius, double offset, double height) {
  constexpr int kPoints = 4000;
  Complex sum;
  for (int i = 0; i < kPoints; ++i) {
    const double cosine = std::cos((i + 0.5) * pi / kPoints);
    const double across = square(radius) + square(offset) - 2 * radius * offset * cosine;
    sum += radius * (radius - offset * cosine) / across *
           (std::polar(1.0, k * height) - std::polar(1.0, k * std::sqrt(across + square(height))));
  }
  return sum / double{kPoints};
}

TEST(IncidentField, PlaneWavesHaveTheirStatedForm) {
  const Vec3 x{1e-3, -2e-3, 4e-3};
  Wave wave{WaveKind::standing, 200, {0, 3, 4}, {0, 1e-3, 0}, 0.3};
  const double s = kAirWavenumber * (-0.6 * 3e-3 + 0.8 * 4e-3);
  const auto pressure = [&] { return IncidentField(kAir, sound_with({wave})).at(x).pressure; };
  EXPECT_LT(std::abs(pressure() - std::polar(200.0, 0.3) * std::sin(s)), 1e-12);
  wave.kind = WaveKind::travelling;
  EXPECT_LT(std::abs(pressure() - std::polar(200.0, 0.3 + s)), 1e-12);
}

// On the axis, Rayleigh's integral is a wave from the centre less one from the rim.
TEST(IncidentField, PistonIsExactOnItsAxisFromTheFaceToTheFarField) {
  const double k = kAirWavenumber;
  for (const double size : {0.05, 3.3, 60.0}) {
    const Wave piston = tilted_piston(size / k);
    const IncidentField field(kAir, sound_with({piston}));
    for (const double height : {1e-4, 0.02, 0.5, 1.1, 1.5, 3.0, 100.0}) {
      const double z = height * piston.radius;
      const Complex expected =
          std::polar(piston.amplitude, piston.phase) *
          (std::polar(1.0, k * z) - std::polar(1.0, size * std::hypot(height, 1)));
      const Complex found = field.at(piston.origin + z * normalized(piston.direction)).pressure;
      EXPECT_LT(std::abs(found / expected - 1.0), 5e-11) << size << " " << height;
    }
  }
}

TEST(IncidentField, PistonMatchesTheRimIntegralOffItsAxis) {
  const double radius = 6e-3;
  const IncidentField field(kAir, sound_with({{WaveKind::piston, 1, {0, 0, 1}, {}, 0, radius}}));
  for (const double offset : {0.3, 0.97, 1.05, 1.6, 6.0}) {
    for (const double height : {0.01, 0.4, 5.0}) {
      const Complex expected =
          rim_integral(kAirWavenumber, radius, offset * radius, height * radius);
      const Complex found = field.at(radius * Vec3{0.6 * offset, 0.8 * offset, height}).pressure;
      EXPECT_LT(std::abs(found - expected), 3e-13) << offset << " " << height;
    }
  }
}

// Far from a small piston its sources are on a line, and otherwise on its face.
TEST(IncidentField, PistonMatchesTheRimIntegralAtAnySizeAndPlace) {
  std::mt19937 random(8);
  std::uniform_real_distribution<double> uniform(0, 1);
  for (int trial = 0; trial < 300; ++trial) {
    const double radius = 0.02 * std::pow(700, uniform(random)) / kAirWavenumber;
    const double distance = 1.5 * std::pow(30, uniform(random)) * radius;
    const double angle = 1.57 * uniform(random);
    const Wave piston{WaveKind::piston, 1, {0, 0, 1}, {}, 0, radius};
    const Vec3 x = distance * Vec3{std::sin(angle), 0, std::cos(angle)};
    const Complex found = IncidentField(kAir, sound_with({piston})).at(x).pressure;
    const double on_axis = kAirWavenumber * square(radius) / (2 * distance);
    EXPECT_LT(std::abs(found - rim_integral(kAirWavenumber, radius, x.x, x.z)), 1e-10 * on_axis)
        << kAirWavenumber * radius << " " << distance / radius << " " << angle;
  }
}

TEST(IncidentField, PistonIsSilentBehindItsBaffle) {
  const IncidentField field(kAir, sound_with({{}, {WaveKind::piston, 1, {0, 0, 1}, {}, 0, 5e-3}}));
  EXPECT_EQ(field.at({0, 0, -1e-3}).pressure, 0.0);
  EXPECT_EQ(field.baffle_reached({0.1, 0, 0.9e-3}, 1e-3), 1);
  EXPECT_EQ(field.baffle_reached({0, 0, 1.1e-3}, 1e-3), std::nullopt);
}

// Regular waves solve the Helmholtz equation, so this also shows that the field does.
TEST(IncidentField, SeriesAndGradientAgreeWithThePressure) {
  constexpr int kDegree = 20;
  constexpr double kRadius = 1.2e-3;
  const IncidentField field(kAir, mixed_sound());
  const Vec3 centre{0.5e-3, -1e-3, 1e-3};
  const std::vector<Complex> series = field.expand(centre, kRadius, kDegree);
  std::vector<double> bessel(kDegree + 1);
  HarmonicValues harmonics(3, kDegree);
  std::mt19937 random(3);
  std::uniform_real_distribution<double> uniform(-0.57 * kRadius, 0.57 * kRadius);
  for (int trial = 0; trial < 10; ++trial) {
    const Vec3 offset{uniform(random), uniform(random), uniform(random)};
    harmonics.evaluate(spherical_frame(3, offset));
    scaled_bessel(field.wavenumber() * norm(offset), bessel);
    Complex sum;
    for (int i = 0; i < std::ssize(series); ++i) {
      const int l = harmonic_degree(3, i);
      sum += series[i] * std::pow(norm(offset) / kRadius, l) * bessel[l] * harmonics.value()[i];
    }
    const Vec3 x = centre + offset;
    EXPECT_LT(std::abs(sum - field.at(x).pressure), 1e-10);

    Vec3 step;
    step[trial % 3] = 1e-7;
    const Complex slope = (field.at(x + step).pressure - field.at(x - step).pressure) / 2e-7;
    EXPECT_LT(std::abs(slope - field.at(x).gradient[trial % 3]), 3e-6 * field.wavenumber());
  }
}

TEST(IncidentField, RefusesImpossibleWavesByKey) {
  const auto key_of = [](const Fluid& medium, const Sound& sound) -> std::string {
    try {
      const IncidentField field(medium, sound);
    } catch (const InputError& error) {
      return error.key();
    }
    return "accepted";
  };
  EXPECT_EQ(key_of({0, 343}, mixed_sound()), "medium.density");
  EXPECT_EQ(key_of(kAir, standing_wave(0, 1)), "sound.frequency");
  EXPECT_EQ(key_of(kAir, standing_wave(1, NAN)), "sound.wave.0");
  EXPECT_EQ(key_of(kAir, sound_with({{}, {WaveKind::standing, 1, {}, {}}})),
            "sound.wave.1.direction");
  EXPECT_EQ(key_of(kAir, sound_with({tilted_piston(0)})), "sound.wave.0.radius");
  EXPECT_EQ(key_of(kAir, sound_with({tilted_piston(1)})), "sound.wave.0.radius");
}

Vec3 gorkov_force(const IncidentField& field, const Fluid& droplet, double radius, const Vec3& x) {
  const double volume = sphere_volume(radius);
  Vec3 force;
  for (int axis = 0; axis < 3; ++axis) {
    Vec3 step;
    step[axis] = 1e-4 / field.wavenumber();
    force[axis] = (gorkov_potential(field, droplet, volume, x - step) -
                   gorkov_potential(field, droplet, volume, x + step)) /
                  (2 * step[axis]);
  }
  return force;
}

// Gor'kov's closed form, -3 V contrast k E sin(2kz). The error is that of the differences.
TEST(Gorkov, GivesTheForceOfAStandingWave) {
  const Sound sound = paper_sound();
  const double k = wavenumber(kWater, sound);
  const double contrast = (1 - 1 / 1.18) / 3 + 0.18 / 3.36;
  EXPECT_NEAR(contrast_factor(kWater, kOil), contrast, 1e-15);
  const double z = 30e-6;
  const double expected = -3 * sphere_volume(kPaperRadius) * contrast * k *
                          energy_density(kWater, sound) * std::sin(2 * k * z);
  const Vec3 force = gorkov_force({kWater, sound}, kOil, kPaperRadius, {0, 0, z});
  EXPECT_LT(relative_error(force, {0, 0, expected}), 2e-8);
}

TEST(Gorkov, IsTheForceOnASmallSphereInAPistonField) {
  const double radius = 5e-6;  // k R = 0.004, and the corrections are of order (k R)^2
  for (Sound sound : {sound_with({tilted_piston(5e-3)}), mixed_sound()}) {
    for (const Scattering model : {Scattering::tmatrix, Scattering::projected}) {
      sound.scattering = model;
      for (const Vec3& x : {Vec3{2e-3, 1e-3, -11e-3}, Vec3{-3e-3, 1e-3, 2e-3}}) {
        const Vec3 force = force_on(kAir, sound, {x, Shape::sphere(radius), kWater});
        EXPECT_LT(relative_error(force, gorkov_force({kAir, sound}, kWater, radius, x)), 3e-5);
      }
    }
  }
}

TEST(Pistons, RefuseADropletThatReachesTheBaffle) {
  const Sound sound = sound_with({{WaveKind::piston, 500, {0, 0, 1}, {}, 0, 5e-3}});
  for (const double z : {0.9e-3, -5e-3}) {
    EXPECT_THROW(force_on(kAir, sound, {{0, 0, z}, Shape::sphere(1e-3), kWater}), RunError);
  }
}

TEST(Pistons, GiveOneForceOnADropNearTheFaceWhateverItsOrigin) {
  const Sound sound = sound_with({{WaveKind::piston, 500, {0, 0, 1}, {}, 0, 5e-3}});
  const Scatterer drop{{4.5e-3, 0, 1.3e-3}, Shape::sphere(1e-3), kWater};
  EXPECT_LT(relative_error(force_on(kAir, sound, off_centre(drop, {0.05, 0.02, 0.08})),
                           force_on(kAir, sound, drop)),
            3e-8);
}

}  // namespace
}  // namespace sonodrop::test
