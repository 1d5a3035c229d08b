// Where a schedule may not do what was meant.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numbers>

#include "case/drive.hpp"
#include "case/drive_corners.hpp"
#include "theory/doubts.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;

constexpr double kDegree = pi / 180;
constexpr double kSlack = 5e-3;  // rad; pi is often typed to three digits
constexpr std::size_t kMostValuesShown = 8;

/// A thousand periods of a smooth swing have fewer corners, and a run of a drop about as many
/// steps.
constexpr std::size_t kManyCorners = 20'000;

/// The first point that a ramp reaches the long way round, if the phases could be stored modulo a
/// turn. A whole turn counts only against the way of a short ramp, as in 330, 360, 0, 30 degrees.
std::optional<std::size_t> first_wrap(const Schedule<double>& phases) {
  const auto& [times, values] = phases;
  const auto [least, most] = std::ranges::minmax(values);
  if (most - least > 2 * pi + kSlack) return std::nullopt;
  double heading = 0;  // the sum of the short ramps
  for (std::size_t n = 1; n < values.size(); ++n) {
    const double turn = values[n] - values[n - 1];
    if (std::abs(turn) <= pi + kSlack) heading += turn;
  }
  for (std::size_t n = 1; n < values.size(); ++n) {
    const double turn = values[n] - values[n - 1];
    if (times[n] == times[n - 1] || std::abs(turn) <= pi + kSlack) continue;
    if (std::abs(turn) < 2 * pi - kSlack || turn * heading < 0) return n;
  }
  return std::nullopt;
}

/// In degrees, from the start, or from just before the `wrap` if that is far on.
std::string unwrapped(const std::vector<double>& values, std::size_t wrap) {
  const std::size_t first = wrap < kMostValuesShown ? 0 : wrap - 1;
  const std::size_t end = std::min(first + kMostValuesShown, values.size());
  std::vector<double> degrees{values[first] / kDegree};
  for (std::size_t n = first + 1; n < end; ++n) {
    degrees.push_back(degrees.back() + std::remainder(values[n] - values[n - 1], 2 * pi) / kDegree);
  }
  for (double& one : degrees) one = std::round(1e3 * one) / 1e3 + 0.0;
  return fmt::format("{}{:g}{} deg", first > 0 ? "..., " : "", fmt::join(degrees, ", "),
                     end < values.size() ? ", ..." : "");
}

void doubt_wrap(const std::string& owner, const Schedule<double>& phases, Doubts& doubts) {
  const std::optional<std::size_t> wrap = phases.empty() ? std::nullopt : first_wrap(phases);
  if (!wrap) return;
  doubts.push_back(fmt::format(
      "{} is ramped the long way round, from {:.4g} deg at {:g} s to {:.4g} deg at {:g} s. If its "
      "values are stored modulo 360 deg, unwrap them: {}. If the long way is meant, add a point "
      "halfway",
      owner, phases.values[*wrap - 1] / kDegree, phases.times[*wrap - 1],
      phases.values[*wrap] / kDegree, phases.times[*wrap], unwrapped(phases.values, *wrap)));
}

}  // namespace

void doubt_schedules(const Case& setup, Doubts& doubts) {
  const Drive& drive = setup.drive;
  const std::size_t before = doubts.size();
  for (std::size_t i = 0; i < drive.waves.size() && doubts.size() == before; ++i) {
    doubt_wrap(fmt::format("sound.wave.{}.phase", i), drive.waves[i].phase, doubts);
  }
  for (const WaveGroup& group : drive.groups) {
    doubt_wrap(fmt::format("the phase of the array of waves {} to {}", group.first,
                           group.first + group.count - 1),
               group.phase, doubts);
  }
  const auto corners = static_cast<std::size_t>(
      std::ranges::count_if(corners_of(setup), [&](double time) { return time < setup.time.end; }));
  if (corners <= kManyCorners) return;
  doubts.push_back(fmt::format(
      "the schedules bend at {} points, and a step must end at each; if that is the noise of a "
      "measurement, smooth it first",
      corners));
}

}  // namespace sonodrop
