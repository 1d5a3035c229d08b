#pragma once

// The sound that a case's schedules and modulation make at each time.

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

inline constexpr std::size_t kMaxSchedulePoints = 250'000;  ///< of all schedules together

/// Which key a schedule is given for.
struct ScheduleName {
  std::string_view table;  ///< "wave", "group", or empty for the sound itself
  std::size_t index = 0;
  std::string_view member;

  [[nodiscard]] bool is_phase() const { return member == "phase"; }
  [[nodiscard]] std::string key() const;
};

/// Calls visit(name, schedule) for each one that is not empty.
void for_each_schedule(const Drive& drive, const auto& visit) {
  const auto unless_empty = [&](const ScheduleName& name, const auto& schedule) {
    if (!schedule.times.empty() || !schedule.values.empty()) visit(name, schedule);
  };
  unless_empty({"", 0, "gain"}, drive.gain);
  for (std::size_t i = 0; i < drive.waves.size(); ++i) {
    unless_empty({"wave", i, "amplitude"}, drive.waves[i].amplitude);
    unless_empty({"wave", i, "phase"}, drive.waves[i].phase);
    unless_empty({"wave", i, "origin"}, drive.waves[i].origin);
  }
  for (std::size_t i = 0; i < drive.groups.size(); ++i) {
    unless_empty({"group", i, "gain"}, drive.groups[i].gain);
    unless_empty({"group", i, "phase"}, drive.groups[i].phase);
    unless_empty({"group", i, "focus"}, drive.groups[i].focus);
  }
}

/// Why a schedule's time `n` cannot follow those before it, if it cannot.
std::optional<std::string> fault_of_time(std::span<const double> times, std::size_t n);

/// In the medium. The case must have a sound.
double wavenumber_of(const Case& setup);

/// Applies a group's values of that time to its waves.
void apply_group(const WaveGroup& group, double time, double wavenumber, std::span<Wave> waves);

/// Throws InputError.
void validate_drive(const Case& setup);

/// Whether the sound ever changes.
bool is_driven(const Case& setup);

/// Empty in silence.
std::vector<Wave> waves_at(const Case& setup, double time);

/// The case with the sound of that time held steady, and its modulation left out.
Case frozen_at(Case setup, double time);

/// The case held steady at a few of its corners, at the crest of its modulation. The first has the
/// strongest sound.
std::vector<Case> frozen_extremes(const Case& setup);

/// The time from which the sound stays as it is. It is infinite under an endless modulation.
double last_change(const Drive& drive);

/// How far the pattern of the sound can have moved by that time, in m.
double pattern_travel(const Case& setup, double time);

}  // namespace sonodrop
