#include "theory/sphere_in_sound.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "sonodrop/math/harmonics.hpp"
#include "sonodrop/math/quadrature.hpp"
#include "sonodrop/surface/measures.hpp"
#include "theory/theory.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;

constexpr double kTolerance = 1e-7;  // tight, since a stiffness is a difference of two forces
constexpr double kParallel = 1e-6;   // rad; directions are typed to about six digits

// What viscous sound and each wave add to the cost of a solve, over that in a single plane wave.
constexpr double kViscousWork = 20;
constexpr double kPistonWork = 0.04;
constexpr double kPlaneWaveWork = 0.02;

Sound with_exact_scattering(Sound sound) {
  sound.scattering = Scattering::tmatrix;
  sound.tolerance = kTolerance;
  return sound;
}

/// A vector field on the unit sphere, in one harmonic Y: normal Y n + tangential grad Y.
struct Mode {
  double normal = 0;
  double tangential = 0;
};

/// The five modes of degree 2 in a field whose Cartesian components are series up to degree 3.
std::array<Mode, 5> quadrupole_of(const std::array<std::vector<double>, 3>& field) {
  constexpr int kRings = 4;  // exact for the product of two such series
  const Quadrature rule = gauss_legendre(kRings);
  HarmonicValues harmonics(3, 3);
  std::array<Mode, 5> modes{};
  for (int ring = 0; ring < kRings; ++ring) {
    for (int spoke = 0; spoke < 2 * kRings; ++spoke) {
      const SphericalFrame frame =
          spherical_frame(std::acos(rule.nodes[ring]), pi * spoke / kRings);
      harmonics.evaluate(frame);
      Vec3 value;
      for (int axis = 0; axis < 3; ++axis) {
        value[axis] =
            pi / kRings * rule.weights[ring] * harmonic_sum(field[axis], harmonics.value());
      }
      for (int m = -2; m <= 2; ++m) {
        const int i = harmonic_index(2, m);
        const Vec3 slope =
            harmonics.polar()[i] * frame.polar + harmonics.azimuthal()[i] * frame.azimuthal;
        modes[m + 2].normal += dot(value, frame.radial) * harmonics.value()[i];
        modes[m + 2].tangential += dot(value, slope) / 6;
      }
    }
  }
  return modes;
}

}  // namespace

std::vector<Vec3> varying_directions(const Sound& sound) {
  std::vector<Vec3> headings;
  for (const Wave& wave : sound.waves) {
    if (wave.amplitude == 0) continue;
    if (wave.kind == WaveKind::piston) return {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    headings.push_back(normalized(wave.direction));
    if (wave.kind == WaveKind::standing) headings.push_back(-headings.back());
  }
  // A wave differs from its reflection along the normal, and so does a droplet from its image.
  std::vector<Vec3> directions;
  if (!headings.empty() && !sound.reflectors.empty()) {
    directions.push_back(normalized(sound.reflectors.front().normal));
  }
  for (const Vec3& heading : headings) {
    const Vec3 difference = heading - headings.front();
    const Vec3 rest = difference - part_along(directions, difference);
    if (norm(rest) > kParallel) directions.push_back(normalized(rest));
  }
  return directions;
}

Vec3 part_along(const std::vector<Vec3>& directions, const Vec3& vector) {
  Vec3 part;
  for (const Vec3& direction : directions) part += dot(direction, vector) * direction;
  return part;
}

bool is_spanned(const std::vector<Vec3>& directions, const Vec3& unit) {
  return norm(unit - part_along(directions, unit)) < kParallel;
}

double mean_energy_density(const IncidentField& field, const Vec3& position) {
  const PressureSample sound = field.at(position);
  double squares = std::norm(sound.pressure);
  for (const auto& slope : sound.gradient) squares += std::norm(slope / field.wavenumber());
  return field.medium().compressibility() * squares / 4;
}

SphereInSound::SphereInSound(const Case& setup)
    : setup_(&setup),
      field_(setup.medium.fluid, setup.sound.value()),
      solver_(setup.acoustic_medium(), with_exact_scattering(*setup.sound)),
      directions_(varying_directions(*setup.sound)) {
  for (const Wave& wave : setup.sound->waves) {
    work_per_solve_ += wave.kind == WaveKind::piston ? kPistonWork : kPlaneWaveWork;
  }
  if (!setup.sound->reflectors.empty()) work_per_solve_ *= 2;  // for the images
  if (setup.sound->viscous) work_per_solve_ += kViscousWork;
}

double SphereInSound::wavelength() const { return 2 * pi / field_.wavenumber(); }

double SphereInSound::force_scale(const Droplet& droplet, const Vec3& position) const {
  return field_.wavenumber() * ball_volume(3, droplet.radius) *
         mean_energy_density(field_, position);
}

bool SphereInSound::has_room(const Droplet& droplet, const Vec3& position) const {
  return !field_.reflector_reached(position, droplet.radius) &&
         !field_.baffle_reached(position, droplet.radius);
}

void SphereInSound::solve(const Droplet& droplet, const Vec3& position) {
  work_ += work_per_solve_;
  solver_.solve(std::array{Scatterer{position, Shape::sphere(droplet.radius),
                                     setup_->acoustic_fluid(droplet), droplet.surface_tension}});
}

Vec3 SphereInSound::force(const Droplet& droplet, const Vec3& position) {
  solve(droplet, position);
  return solver_.held_forces().front();
}

// The sound's traction and the stresses of its slips (Lamb's flows of degree 2) load the surface.
// The tangential part makes it circulate, which adds c times that part to the normal load. Tension
// answers the sum with the shape R load / (4 sigma).
Deformation SphereInSound::deformation(const Droplet& droplet, const Vec3& position) {
  solve(droplet, position);
  const RadiationLoad sound = solver_.loads(std::array{3}).front();
  const std::array<Mode, 5> shear = quadrupole_of(sound.tangential);
  const std::array<Mode, 5> outer = quadrupole_of(sound.outer_slip);
  const std::array<Mode, 5> inner = quadrupole_of(sound.inner_slip);
  const double ratio = viscosity_ratio(*setup_, droplet);
  const double circulation = (6 + 9 * ratio) / (5 + 5 * ratio);
  const double stress = setup_->medium.viscosity / droplet.radius;  // per speed
  const double legendre = std::sqrt(5 / (4 * pi));                  // P_2 per unit harmonic
  const double scale =
      droplet.fluid.is_solid() ? 0 : legendre * droplet.radius / (4 * droplet.surface_tension);

  Deformation shape;
  for (int i = 0; i < 5; ++i) {
    const double normal = sound.normal[harmonic_index(2, i - 2)] +
                          stress * (6 * outer[i].tangential - 6 * outer[i].normal) +
                          stress * ratio * (9 * inner[i].tangential - 6.5 * inner[i].normal);
    const double tangential = shear[i].tangential +
                              stress * (outer[i].normal - 5 * outer[i].tangential) +
                              stress * ratio * (1.5 * inner[i].normal - 5 * inner[i].tangential);
    const double part = scale * (normal + circulation * tangential);
    if (i == 2) shape.x2 = part;
    shape.size = std::hypot(shape.size, part);
    // The steepest slope of P_2 is 3/2.
    if (stress == 0) continue;  // `traps` needs no viscosity
    const double surface_speed = tangential / (5 * stress * (1 + ratio));
    shape.circulation = std::hypot(shape.circulation, 1.5 * legendre * surface_speed);
    shape.streaming =
        std::hypot(shape.streaming, 1.5 * legendre * (surface_speed + outer[i].tangential));
  }
  return shape;
}

}  // namespace sonodrop
