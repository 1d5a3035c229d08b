#pragma once

// Set-ups that the acoustic tests share.

#include <algorithm>
#include <functional>
#include <numbers>

#include "sonodrop/acoustics/radiation.hpp"
#include "sonodrop/math/angular_grid.hpp"
#include "support/table.hpp"

namespace sonodrop::test {

using std::numbers::pi;

constexpr Fluid kWater{1000, 1480};
constexpr Fluid kOil{1180, 1480};  // the paper's droplet
constexpr Fluid kAir{1.204, 343};
constexpr double kPaperRadius = 2e-6;

inline Sound standing_wave(double frequency, double amplitude) {
  Sound sound;
  sound.frequency = frequency;
  sound.waves.emplace_back().amplitude = amplitude;
  return sound;
}

inline Sound paper_sound() { return standing_wave(2e6, 1.5e6); }

/// A standing wave in which a sphere of radius 1 mm has this k R.
inline Sound sound_of_size(const Fluid& medium, double size) {
  return standing_wave(size / 1e-3 * medium.sound_speed / (2 * pi), 1e3);
}

inline double wavenumber(const Fluid& medium, const Sound& sound) {
  return 2 * pi * sound.frequency / medium.sound_speed;
}

inline double energy_density(const Fluid& medium, const Sound& sound) {
  return square(sound.waves[0].amplitude) * medium.compressibility() / 4;
}

inline double sphere_volume(double radius) { return 4 * pi / 3 * cube(radius); }

inline Fluid medium_of(const Row& row) {
  return {row.at("medium_density"), row.at("medium_sound_speed")};
}

inline Sound sound_of(const Row& row, Scattering scattering = Scattering::tmatrix,
                      TractionModel traction = TractionModel::jump) {
  Sound sound = standing_wave(row.at("frequency"), row.at("amplitude"));
  sound.scattering = scattering;
  sound.traction = traction;
  return sound;
}

inline Scatterer droplet_of(const Row& row) {
  const auto value = [&row](const char* key, double absent) {
    return row.contains(key) ? row.at(key) : absent;
  };
  return {{value("x", 0), value("y", 0), row.at("z")},
          Shape::spheroid(row.at("radius"), value("aspect_ratio", 1)),
          {row.at("droplet_density"), row.at("droplet_sound_speed")}};
}

/// The shape whose radius along each unit vector is given.
inline Shape shape_from(int degree, const std::function<double(const Vec3&)>& radius) {
  const AngularGrid grid(3, degree, degree + 4);
  std::vector<double> values;
  for (const SphericalFrame& frame : grid.frames()) values.push_back(radius(frame.radial));
  std::vector<double> series(harmonic_count(3, degree));
  grid.analyze(values, series);
  return {3, series};
}

/// The same sphere described from a point off its centre, where it has no symmetry to help.
inline Scatterer off_centre(const Scatterer& sphere, const Vec3& relative_shift) {
  const double radius = sphere.shape.mean_radius();
  const Shape shape = shape_from(20, [&](const Vec3& unit) {
    const double along = dot(unit, relative_shift);
    return radius * (std::sqrt(1 - dot(relative_shift, relative_shift) + square(along)) - along);
  });
  return {sphere.centre + radius * relative_shift, shape, sphere.fluid};
}

/// A dimpled drop with no symmetry.
inline double lumpy(const Vec3& u) {
  return 1 - 0.15 * square(u.z) + 0.08 * u.x * u.y + 0.06 * cube(u.x) + 0.1 * u.x * u.y * u.z -
         0.05 * square(square(u.z));
}

/// A rotation about an axis of no particular direction.
inline Vec3 turned(const Vec3& v, double angle = 1.1) {
  const Vec3 axis = normalized({0.3, -0.8, 0.5});
  return std::cos(angle) * v + std::sin(angle) * cross(axis, v) +
         (1 - std::cos(angle)) * dot(axis, v) * axis;
}

inline std::vector<Vec3> forces_of(RadiationSolver& solver,
                                   const std::vector<Scatterer>& droplets) {
  solver.solve(droplets);
  std::vector<Vec3> forces;
  for (const RadiationLoad& load : solver.loads(std::vector<int>(droplets.size(), 2))) {
    forces.push_back(load.force);
  }
  return forces;
}

inline std::vector<Vec3> forces_on(const Fluid& medium, const Sound& sound,
                                   const std::vector<Scatterer>& droplets, Communicator comm = {}) {
  RadiationSolver solver(medium, sound, comm);
  return forces_of(solver, droplets);
}

inline Vec3 force_on(const Fluid& medium, const Sound& sound, const Scatterer& droplet) {
  return forces_on(medium, sound, {droplet})[0];
}

/// The largest error of a component, over the largest expected component.
inline double relative_error(const std::vector<Vec3>& found, const std::vector<Vec3>& expected) {
  double error = 0;
  double scale = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    if (!is_finite(found.at(i))) return INFINITY;
    for (int axis = 0; axis < 3; ++axis) {
      error = std::max(error, std::abs(found[i][axis] - expected[i][axis]));
      scale = std::max(scale, std::abs(expected[i][axis]));
    }
  }
  return error / scale;
}

inline double relative_error(const Vec3& found, const Vec3& expected) {
  return norm(found - expected) / norm(expected);
}

}  // namespace sonodrop::test
