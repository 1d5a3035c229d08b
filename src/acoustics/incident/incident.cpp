#include "sonodrop/acoustics/incident.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <stdexcept>

#include "acoustics/incident/piston_sources.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;
constexpr Complex kI{0, 1};

void require_positive(double value, const std::string& key) {
  if (!(value > 0 && std::isfinite(value))) throw InputError(key, "must be positive and finite");
}

void validate(const Wave& wave, std::size_t index, double wavenumber) {
  const std::string key = fmt::format("sound.wave.{}", index);
  if (!std::isfinite(wave.amplitude) || !std::isfinite(wave.phase) || !is_finite(wave.origin)) {
    throw InputError(key, "the amplitude, phase and origin must be finite");
  }
  if (!is_finite(wave.direction) || !std::isnormal(norm(wave.direction))) {
    throw InputError(key + ".direction", "must be finite and not zero");
  }
  if (wave.kind != WaveKind::piston) return;
  require_positive(wave.radius, key + ".radius");
  if (wavenumber * wave.radius > IncidentField::kMaxPistonSize) {
    throw InputError(key + ".radius",
                     fmt::format("the wavenumber times the radius is {:.4g}, above the limit of {}",
                                 wavenumber * wave.radius, IncidentField::kMaxPistonSize));
  }
}

std::optional<Reflector> reflector_of(const Sound& sound) {
  if (sound.reflectors.empty()) return std::nullopt;
  if (sound.reflectors.size() > 1) {
    throw InputError("sound.reflector",
                     "there may be only one, since two would reflect each other without end");
  }
  const auto& [origin, normal] = sound.reflectors.front();
  if (!is_finite(origin)) throw InputError("sound.reflector.0.origin", "must be finite");
  if (!is_finite(normal) || !std::isnormal(norm(normal))) {
    throw InputError("sound.reflector.0.normal", "must be finite and not zero");
  }
  return Reflector{origin, normalized(normal)};
}

/// Of a wave with a unit direction.
Wave image_of(Wave wave, std::size_t index, const Reflector& reflector) {
  constexpr double kSlack = 1e-6;  // directions and places are typed to about six digits
  const std::string key = fmt::format("sound.wave.{}", index);
  if (wave.kind == WaveKind::standing) {
    throw InputError(key + ".kind",
                     "a standing wave already holds its own reflection; over a reflector, give the "
                     "travelling wave that heads for it, with half the amplitude");
  }
  if (wave.kind == WaveKind::travelling && dot(wave.direction, reflector.normal) > kSlack) {
    throw InputError(key + ".direction",
                     "points away from the reflector; give the wave that heads for it");
  }
  const double reach = wave.radius * (norm(cross(wave.direction, reflector.normal)) - kSlack);
  if (wave.kind == WaveKind::piston &&
      dot(wave.origin - reflector.origin, reflector.normal) < reach) {
    throw InputError(key + ".origin",
                     "the piston is not wholly on the side that the reflector's normal points to");
  }
  wave.origin = reflector.mirrored_point(wave.origin);
  wave.direction = reflector.mirrored_direction(wave.direction);
  return wave;
}

Complex complex_amplitude(const Wave& wave) { return wave.amplitude * std::polar(1.0, wave.phase); }

double distance_along(const Wave& wave, const Vec3& x) {
  return dot(wave.direction, x - wave.origin);
}

/// A plane wave's pressure, and its derivative by the phase s. Each further pair of derivatives
/// changes the sign.
std::array<Complex, 2> plane_wave(const Wave& wave, double k, const Vec3& x) {
  const Complex amplitude = complex_amplitude(wave);
  const Complex turn = std::polar(1.0, k * distance_along(wave, x));
  if (wave.kind == WaveKind::standing) return {amplitude * turn.imag(), amplitude * turn.real()};
  return {amplitude * turn, kI * amplitude * turn};
}

/// Rayleigh's integral is this factor times that of exp(i k r) / r over the face.
Complex piston_strength(const Wave& piston, double k) {
  return -kI * (k / (2 * pi)) * complex_amplitude(piston);
}

/// The degree beyond which a source at this distance adds nothing within the ball.
int last_significant_degree(double k, double radius, double distance, int degree) {
  double term = 1;
  for (int l = 3; l < degree; ++l) {
    term *= radius * (1 / distance + k / (2 * l - 1));
    if (term < 1e-10) return l;
  }
  return degree;
}

void add_plane_wave(const Wave& wave, double k, const Vec3& centre, double radius, int degree,
                    std::span<Complex> coefficients) {
  HarmonicValues harmonics(3, degree);
  harmonics.evaluate(spherical_frame(3, wave.direction));
  const std::array<Complex, 2> derivatives = plane_wave(wave, k, centre);
  double scale = 4 * pi;
  for (int l = 0; l <= degree; ++l) {
    const Complex factor = (l % 4 < 2 ? scale : -scale) * derivatives[l % 2];
    for (int i = l * l; i < (l + 1) * (l + 1); ++i)
      coefficients[i] += factor * harmonics.value()[i];
    scale *= k * radius / (2 * l + 3);
  }
}

}  // namespace

IncidentField::IncidentField(const Fluid& medium, const Sound& sound)
    : medium_(medium),
      wavenumber_(2 * pi * sound.frequency / medium.sound_speed),
      waves_(sound.waves),
      reflector_(reflector_of(sound)) {
  require_positive(medium.density, "medium.density");
  require_positive(medium.sound_speed, "medium.sound_speed");
  require_positive(sound.frequency, "sound.frequency");
  for (std::size_t index = 0; index < waves_.size(); ++index) {
    Wave& wave = waves_[index];
    validate(wave, index, wavenumber_);
    wave.direction = normalized(wave.direction);
    if (wave.kind == WaveKind::piston && !disc_) {
      disc_ = std::make_shared<DiscQuadrature>(wavenumber_);
    }
  }
  for (std::size_t index = 0; reflector_ && index < sound.waves.size(); ++index) {
    waves_.push_back(image_of(waves_[index], index, *reflector_));
  }
}

bool IncidentField::is_standing() const {
  return std::ranges::all_of(waves_, [this](const Wave& wave) {
    return wave.kind == WaveKind::standing &&
           std::abs(std::sin(wave.phase - waves_.front().phase)) < 1e-14;
  });
}

PressureSample IncidentField::at(const Vec3& x) const {
  const double k = wavenumber_;
  PressureSample sum{};
  if (reflector_reached(x, 0)) return sum;
  PistonSources sources(disc_.get(), k);
  for (const Wave& wave : waves_) {
    if (wave.kind != WaveKind::piston) {
      const auto [pressure, derivative] = plane_wave(wave, k, x);
      sum.pressure += pressure;
      for (int axis = 0; axis < 3; ++axis) {
        sum.gradient[axis] += k * derivative * wave.direction[axis];
      }
    } else if (distance_along(wave, x) > 0) {
      const Complex strength = piston_strength(wave, k);
      const auto [pressure, gradient] = field_of(sources.cover(wave, x, 0), k);
      sum.pressure += strength * pressure;
      for (int axis = 0; axis < 3; ++axis) sum.gradient[axis] += strength * gradient[axis];
    }
  }
  return sum;
}

std::vector<Complex> IncidentField::pressure(std::span<const Vec3> points) const {
  if (!std::ranges::all_of(points, is_finite)) {
    throw std::invalid_argument("pressure() needs finite points");
  }
  std::vector<Complex> values;
  values.reserve(points.size());
  for (const Vec3& x : points) values.push_back(at(x).pressure);
  return values;
}

std::vector<Complex> IncidentField::expand(const Vec3& centre, double radius, int degree) const {
  const double k = wavenumber_;
  std::vector<Complex> coefficients(harmonic_count(3, degree));
  PistonSources sources(disc_.get(), k);
  std::optional<SourceSeries> series;
  for (const Wave& wave : waves_) {
    if (wave.kind != WaveKind::piston) {
      add_plane_wave(wave, k, centre, radius, degree, coefficients);
    } else if (const double height = distance_along(wave, centre); height > 0) {
      const double distance = std::max(height, norm(centre - wave.origin) - wave.radius);
      if (!series) series.emplace(k, radius, degree);
      series->add(sources.cover(wave, centre, radius), piston_strength(wave, k),
                  last_significant_degree(k, radius, distance, degree));
    }
  }
  if (series) series->finish(coefficients);
  return coefficients;
}

std::optional<std::size_t> IncidentField::baffle_reached(const Vec3& centre, double radius) const {
  const std::size_t given = waves_.size() / (reflector_ ? 2 : 1);
  for (std::size_t index = 0; index < waves_.size(); ++index) {
    if (waves_[index].kind != WaveKind::piston) continue;
    // Wholly behind an image, a ball merely hears no echo of that piston.
    const double height = distance_along(waves_[index], centre);
    if (index < given && height <= radius) return index;
    if (index >= given && std::abs(height) <= radius) return index - given;
  }
  return std::nullopt;
}

bool IncidentField::reflector_reached(const Vec3& centre, double radius) const {
  return reflector_ && dot(centre - reflector_->origin, reflector_->normal) < radius;
}

}  // namespace sonodrop
