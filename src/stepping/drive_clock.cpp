#include "stepping/drive_clock.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "case/drive.hpp"
#include "case/drive_corners.hpp"
#include "stepping/constants.hpp"

namespace sonodrop {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr double kRounding = 1e-9;

/// An output's time and a corner's may differ by rounding, and are then one time.
constexpr double kSameTime = 1e-12;

double just_after(double time) { return std::nextafter(time * (1 + kSameTime), kNever); }

}  // namespace

DriveClock::DriveClock(const Case& setup) : setup_(&setup), corners_(corners_of(setup)) {}

double DriveClock::next_corner(double time) const {
  const auto next = std::ranges::upper_bound(corners_, just_after(time));
  return next == corners_.end() ? kNever : *next;
}

double DriveClock::first_stop(double time, double stop) const {
  const double corner = next_corner(time);
  return just_after(corner) < stop ? corner : stop;
}

bool DriveClock::jumps_at(double time) const {
  const auto corner = std::ranges::lower_bound(corners_, time * (1 - kSameTime));
  return corner != corners_.end() && *corner <= just_after(time) &&
         change(*corner, std::nextafter(*corner, kNever)) > kRounding;
}

double DriveClock::longest_step(double time) const {
  if (const std::optional<Modulation>& swing = setup_->drive.modulation;
      swing && just_after(time) >= swing->start && just_after(time) < swing->end.value_or(kNever)) {
    // The scheme then shifts a resonance by half of the tolerance.
    const double step = std::sqrt(stepping::kPhaseOverTolerance * setup_->time.tolerance / 2) /
                        (2 * std::numbers::pi * swing->frequency);
    return step / std::max(1.0, change(just_after(time), std::min(time + step, next_corner(time))) /
                                    stepping::kMostDriveChange);
  }
  const double corner = next_corner(time);
  if (corner == kNever) return kNever;
  const double ahead = change(just_after(time), corner);
  return ahead > 0 ? stepping::kMostDriveChange / ahead * (corner - time) : kNever;
}

double DriveClock::change_ahead(double time) const {
  const double corner = next_corner(time);
  return corner == kNever || setup_->drive.modulation ? 0 : change(just_after(time), corner);
}

double DriveClock::change(double from, double to) const {
  const double wavenumber = wavenumber_of(*setup_);
  const std::vector<Wave> before = waves_at(*setup_, from);
  const std::vector<Wave> after = waves_at(*setup_, to);
  const double scale = std::ranges::max(setup_->sound->waves, {}, &Wave::amplitude).amplitude;
  double greatest = 0;
  for (std::size_t i = 0; i < before.size(); ++i) {
    const double rise = std::abs(after[i].amplitude - before[i].amplitude);
    greatest = std::max(
        {greatest, rise > 0 ? rise / std::max({scale, before[i].amplitude, after[i].amplitude}) : 0,
         std::abs(after[i].phase - before[i].phase),
         wavenumber * norm(after[i].origin - before[i].origin)});
  }
  // A focus that passes through a ring of pistons brings their phases back to what they were.
  for (const WaveGroup& group : setup_->drive.groups) {
    if (group.focus.empty()) continue;
    greatest = std::max(greatest, wavenumber * norm(group.focus.at(to) - group.focus.at(from)));
  }
  return greatest;
}

}  // namespace sonodrop
