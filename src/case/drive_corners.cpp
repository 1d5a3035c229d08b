#include "case/drive_corners.hpp"

#include <algorithm>
#include <cmath>

#include "case/drive.hpp"

namespace sonodrop {
namespace {

/// A schedule this short was typed, and each of its points is meant.
constexpr std::size_t kShortSchedule = 100;

// How far a schedule may stray from the line between two corners. Amplitudes count as shares of the
// greatest, phases in radians, and places by the phase of a wave that goes that far.
constexpr double kWidestBow = 0.5;  // of time.tolerance, since forces go as the amplitude's square
constexpr double kBowOfRise = 0.3;  // of the line's rise: a parabola's from its crest is a quarter
// What counts as noise is below both of these, or else is rounding.
constexpr double kNoiseOfTolerance = 0.05;
constexpr double kNoiseOfRange = 0.01;
constexpr double kRounding = 1e-12;

/// Beyond this depth, stretches are halved. Regular pulses would otherwise peel off one at a time.
constexpr int kDeepestSplit = 32;

double size_of(double change) { return std::abs(change); }
double size_of(const Vec3& change) { return norm(change); }

/// Douglas and Peucker's method: a stretch that bows too far is split at its farthest point.
template <class Value>
class CornerSearch {
 public:
  CornerSearch(const Schedule<Value>& schedule, double unit, double tolerance,
               std::vector<double>& corners)
      : schedule_(schedule), widest_(kWidestBow * tolerance * unit), corners_(corners) {
    double range = 0;
    for (const Value& value : schedule.values) {
      range = std::max(range, size_of(value - schedule.values.front()));
    }
    noise_ = std::max(kRounding * unit,
                      std::min(kNoiseOfTolerance * tolerance * unit, kNoiseOfRange * range));
  }

  /// Between the ends and the jumps, which are corners.
  void run() {
    const std::vector<double>& times = schedule_.times;
    std::size_t first = 0;
    for (std::size_t n = 0; n < times.size(); ++n) {
      if (n + 1 < times.size() && times[n + 1] > times[n]) continue;
      corners_.insert(corners_.end(), {times[first], times[n]});
      split(first, n, 0);
      first = n + 1;
    }
  }

 private:
  void split(std::size_t first, std::size_t last, int depth) {
    const auto& [times, values] = schedule_;
    const Value rise = values[last] - values[first];
    double bow = std::min(widest_, std::max(noise_, kBowOfRise * size_of(rise)));
    std::size_t farthest = first;
    for (std::size_t n = first + 1; n < last; ++n) {
      const double share = (times[n] - times[first]) / (times[last] - times[first]);
      const double own = size_of(values[n] - values[first] - share * rise);
      if (own <= bow) continue;
      bow = own;
      farthest = n;
    }
    if (farthest == first) return;
    if (depth > kDeepestSplit) farthest = (first + last) / 2;
    corners_.push_back(times[farthest]);
    split(first, farthest, depth + 1);
    split(farthest, last, depth + 1);
  }

  const Schedule<Value>& schedule_;
  double widest_;
  double noise_ = 0;
  std::vector<double>& corners_;
};

double unit_for(const Case& /*setup*/, const ScheduleName& name, const Schedule<double>& schedule) {
  return name.is_phase() ? 1 : std::ranges::max(schedule.values);
}

double unit_for(const Case& setup, const ScheduleName& /*name*/, const Schedule<Vec3>& /*places*/) {
  return 1 / wavenumber_of(setup);
}

}  // namespace

std::vector<double> corners_of(const Case& setup) {
  std::vector<double> corners;
  for_each_schedule(setup.drive, [&](const ScheduleName& name, const auto& schedule) {
    if (schedule.times.size() <= kShortSchedule) {
      corners.insert(corners.end(), schedule.times.begin(), schedule.times.end());
    } else {
      CornerSearch(schedule, unit_for(setup, name, schedule), setup.time.tolerance, corners).run();
    }
  });
  if (const std::optional<Modulation>& swing = setup.drive.modulation) {
    corners.push_back(swing->start);
    if (swing->end) corners.push_back(*swing->end);
  }
  std::ranges::sort(corners);
  corners.erase(std::unique(corners.begin(), corners.end()), corners.end());
  return corners;
}

}  // namespace sonodrop
