// Pistons reflect nothing. A real face sends back what reaches it, and the round trips add up.

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "sonodrop/math/harmonics.hpp"
#include "theory/doubts.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;

/// Of the pressure, over a round trip. The force then changes by a fifth either way.
constexpr double kNotableEcho = 0.1;
constexpr double kStrongEcho = 0.3;  // from here on, the later round trips matter too

constexpr std::size_t kMostFaces = 16;  // that are looked at, from a large array
constexpr int kPointsOnFace = 16;
constexpr double kGoldenAngle = pi * (3 - (2 * std::numbers::phi - 1));  // spreads points evenly
constexpr double kOpposed = -0.7;  // a cosine: faces 45 degrees from parallel return little

/// The mean square of the pressure that these sources make over a piston's face.
double mean_square_on(const Wave& piston, const IncidentField& sources) {
  const SphericalFrame frame = spherical_frame(3, piston.direction);
  double sum = 0;
  for (int i = 0; i < kPointsOnFace; ++i) {
    const double r = piston.radius * std::sqrt((i + 0.5) / kPointsOnFace);
    const Vec3 bearing =
        std::cos(i * kGoldenAngle) * frame.polar + std::sin(i * kGoldenAngle) * frame.azimuthal;
    sum += std::norm(sources.at(piston.origin + r * bearing).pressure);
  }
  return sum / kPointsOnFace;
}

class Echoes {
 public:
  explicit Echoes(const Case& setup) : setup_(setup), sound_(setup.sound.value()) {
    for (const Wave& wave : sound_.waves) {
      if (wave.kind == WaveKind::piston && wave.amplitude > 0) pistons_.push_back(wave);
    }
    const std::size_t count = std::min(pistons_.size(), kMostFaces);
    for (std::size_t i = 0; i < count; ++i) faces_.push_back(pistons_[i * pistons_.size() / count]);
  }

  /// The share of the pistons' pressure that the reflector brings back to their fronts.
  [[nodiscard]] double by_reflector() const {
    if (sound_.reflectors.empty() || pistons_.empty()) return 0;
    const Reflector& reflector = sound_.reflectors.front();
    std::vector<Wave> images = pistons_;
    for (Wave& image : images) {
      image.origin = reflector.mirrored_point(image.origin);
      image.direction = reflector.mirrored_direction(image.direction);
    }
    const IncidentField echo = field_of(std::move(images));
    double sent = 0;
    double returned = 0;
    for (const Wave& face : faces_) {
      sent += square(face.radius * face.amplitude);
      if (dot(normalized(face.direction), normalized(reflector.normal)) > kOpposed) continue;
      returned += square(face.radius) * mean_square_on(face, echo);
    }
    return std::sqrt(returned / sent);
  }

  /// The greatest share that one piston would bring back to another, which is nearest opposite it.
  [[nodiscard]] double by_piston() const {
    double most = 0;
    for (const Wave& face : faces_) {
      const Wave* other = worst(pistons_, 0, [&](const Wave& one) {
        const bool is_opposed =
            dot(normalized(one.direction), normalized(face.direction)) < kOpposed;
        return is_opposed ? one.radius / norm(one.origin - face.origin) : 0;
      });
      if (other) most = std::max(most, share_of(face, *other) * share_of(*other, face));
    }
    return most;
  }

 private:
  [[nodiscard]] IncidentField field_of(std::vector<Wave> waves) const {
    return {setup_.medium.fluid, Sound{sound_.frequency, std::move(waves)}};
  }

  [[nodiscard]] double share_of(const Wave& source, const Wave& face) const {
    return std::sqrt(mean_square_on(face, field_of({source}))) / source.amplitude;
  }

  const Case& setup_;
  const Sound& sound_;
  std::vector<Wave> pistons_;
  std::vector<Wave> faces_;
};

}  // namespace

void doubt_echoes(const Case& setup, Doubts& doubts) {
  const Echoes echoes(setup);
  const double by_reflector = echoes.by_reflector();
  const double by_piston = echoes.by_piston();
  const double share = std::max(by_reflector, by_piston);
  if (!(share > kNotableEcho)) return;
  doubts.push_back(fmt::format(
      "a piston faces {} closely enough to resonate: about {:.0f}% of its pressure would return "
      "to it. A real face reflects that again and a piston does not, so the true pressure may be "
      "{} higher or lower, by the gap; set the amplitude from a measurement in the trap",
      by_reflector > by_piston ? "the reflector" : "another", 100 * share,
      share > kStrongEcho ? "far" : "about that much"));
}

}  // namespace sonodrop
