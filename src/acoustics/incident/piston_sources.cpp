#include "acoustics/incident/piston_sources.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sonodrop {
namespace {

using std::numbers::pi;
constexpr double kPrecision = 1e-12;

/// The largest k a of a line of sources. They cancel to exp(-k a), which costs that many digits.
constexpr double kLargestLine = 10;

}  // namespace

// A rule of n pairs is exact below cos(4 n phi). The term of order q falls as (k a)^q / q! through
// the phase and the density together, and as (a / distance)^q through the amplitude.
std::span<const PistonSources::Node> PistonSources::line_rule(double piston_radius, int octave) {
  if (piston_radius != ruled_radius_) {
    ruled_radius_ = piston_radius;
    for (std::vector<Node>& rule : rules_) rule.clear();
  }
  std::vector<Node>& rule = rules_[octave];
  if (!rule.empty()) return rule;
  const double size = wavenumber_ * piston_radius;
  const double nearness = std::ldexp(1.0, -octave);
  int order = 2;  // of the density, for the smallest piston
  for (double term = 1; term > kPrecision; ++order) {
    term *= std::sqrt(square(size / (order - 1)) + square(nearness));
  }
  const int count = (order + 3) / 4;
  const double step = pi / (2 * count);
  for (int i = 0; i < count; ++i) {
    const double sine = std::sin((i + 0.5) * step);
    rule.push_back({piston_radius * std::cos((i + 0.5) * step),
                    2 * piston_radius / wavenumber_ * std::sin(size * sine) * sine * step});
  }
  return rule;
}

std::span<const SourcePair> PistonSources::cover(const Wave& piston, const Vec3& centre,
                                                 double radius) {
  pairs_.clear();
  const Vec3 offset = piston.origin - centre;
  const double clearance = (norm(offset) - radius) / piston.radius;
  if (clearance >= 2 && wavenumber_ * piston.radius <= kLargestLine) {
    const int octave = std::min(std::ilogb(clearance), kFarthestOctave);
    for (const auto& [place, weight] : line_rule(piston.radius, octave)) {
      pairs_.push_back({offset, place * piston.direction, weight});
    }
  } else {
    disc_->cover(piston, centre, radius, face_);
    for (const auto& [place, area] : face_) pairs_.push_back({place, {}, area / 2});
  }
  return pairs_;
}

}  // namespace sonodrop
