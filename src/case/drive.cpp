#include "case/drive.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "case/drive_corners.hpp"
#include "case/validation_rules.hpp"

namespace sonodrop {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr std::size_t kMostExtremes = 8;
/// Forces are means over a period of the sound, so a modulation must be much slower.
constexpr double kFastestModulation = 0.1;

/// A path's length only bounds a droplet's travel, so a long schedule is measured at this many
/// points. That spares each step a pass over all of them.
constexpr std::size_t kMostPathPoints = 1000;

void validate_times(const std::string& key, const std::vector<double>& times, std::size_t values) {
  if (times.size() != values) {
    throw InputError(key, fmt::format("has {} times and {} values, and needs a value for each time",
                                      times.size(), values));
  }
  for (std::size_t n = 0; n < times.size(); ++n) {
    if (const std::optional<std::string> fault = fault_of_time(times, n)) {
      throw InputError(fmt::format("{}.times.{}", key, n), *fault);
    }
  }
}

void validate_group(const std::string& key, const WaveGroup& group, std::span<const Wave> waves) {
  const auto all = static_cast<double>(waves.size());
  require_between(key + ".first", group.first, 0, all - 1);
  require_between(key + ".count", group.count, 1, all - group.first);
  const auto is_piston = [](const Wave& wave) { return wave.kind == WaveKind::piston; };
  if (group.focus.empty() ||
      std::ranges::all_of(waves.subspan(group.first, group.count), is_piston)) {
    return;
  }
  throw InputError(key + ".focus", "only pistons can be focused");
}

void validate_value(const std::string& key, std::string_view owner, double value) {
  if (owner.ends_with("phase")) return require_between(key, value, -1e6, 1e6, "rad");
  require_not_negative(key, value, owner.ends_with("gain") ? "" : "Pa");
}

void validate_value(const std::string& key, std::string_view /*owner*/, const Vec3& value) {
  require_finite(key, value);
}

void validate_modulation(const Modulation& modulation, double carrier) {
  require_positive("sound.modulation.frequency", modulation.frequency, "Hz");
  if (modulation.frequency > kFastestModulation * carrier) {
    throw InputError("sound.modulation.frequency",
                     fmt::format("{:g} Hz is over a tenth of the sound's {:g} Hz, and forces are "
                                 "means over a period of the sound",
                                 modulation.frequency, carrier));
  }
  require_between("sound.modulation.depth", modulation.depth, 0, 1);
  require_not_negative("sound.modulation.start", modulation.start, "s");
  if (modulation.end && !(*modulation.end > modulation.start && *modulation.end < kNever)) {
    throw InputError("sound.modulation.end", "must come after sound.modulation.start");
  }
}

std::vector<Wave> scheduled_waves(const Case& setup, double time, double gain) {
  if (!setup.sound) return {};
  const Drive& drive = setup.drive;
  std::vector<Wave> waves = setup.sound->waves;
  for (std::size_t i = 0; i < drive.waves.size(); ++i) {
    const auto& [amplitude, phase, origin] = drive.waves[i];
    if (!amplitude.empty()) waves[i].amplitude = amplitude.at(time);
    if (!phase.empty()) waves[i].phase = phase.at(time);
    if (!origin.empty()) waves[i].origin = origin.at(time);
  }
  for (const WaveGroup& group : drive.groups) apply_group(group, time, wavenumber_of(setup), waves);
  if (!drive.gain.empty()) gain *= drive.gain.at(time);
  for (Wave& wave : waves) wave.amplitude *= gain;
  return waves;
}

Case with_steady(Case setup, std::vector<Wave> waves) {
  if (setup.sound) setup.sound->waves = std::move(waves);
  setup.drive = {};
  return setup;
}

template <class Value>
double path_length(const Schedule<Value>& schedule, double time, const auto& size) {
  const auto passed = static_cast<std::size_t>(std::ranges::lower_bound(schedule.times, time) -
                                               schedule.times.begin());
  const std::size_t last = std::min(passed, std::max<std::size_t>(schedule.times.size(), 1) - 1);
  const std::size_t stride = last / kMostPathPoints + 1;
  double length = 0;
  for (std::size_t n = 0; n < last; n += stride) {
    length += size(schedule.values[std::min(n + stride, last)] - schedule.values[n]);
  }
  return length;
}

}  // namespace

std::string ScheduleName::key() const {
  return table.empty() ? fmt::format("sound.{}", member)
                       : fmt::format("sound.{}.{}.{}", table, index, member);
}

std::optional<std::string> fault_of_time(std::span<const double> times, std::size_t n) {
  if (!(times[n] >= 0 && times[n] < kNever)) {
    return fmt::format("must be finite and not negative, not {:g} s; a run starts at 0", times[n]);
  }
  if (n > 0 && times[n] < times[n - 1]) {
    return fmt::format(
        "{:g} s comes after {:g} s, but the times must ascend; a number without a unit is in "
        "seconds",
        times[n], times[n - 1]);
  }
  if (n > 1 && times[n] == times[n - 2]) return "is the third point at one time; a jump takes two";
  return std::nullopt;
}

double wavenumber_of(const Case& setup) {
  return 2 * std::numbers::pi * setup.sound.value().frequency / setup.medium.fluid.sound_speed;
}

void apply_group(const WaveGroup& group, double time, double wavenumber, std::span<Wave> waves) {
  const double gain = group.gain.empty() ? 1 : group.gain.at(time);
  const double phase = group.phase.empty() ? 0 : group.phase.at(time);
  const Vec3 focus = group.focus.empty() ? Vec3{} : group.focus.at(time);
  for (Wave& wave : waves.subspan(group.first, group.count)) {
    wave.amplitude *= gain;
    wave.phase += phase;
    if (!group.focus.empty()) wave.phase -= wavenumber * norm(focus - wave.origin);
  }
}

void validate_drive(const Case& setup) {
  const Drive& drive = setup.drive;
  if (!setup.sound || drive.waves.size() > setup.sound->waves.size()) {
    if (is_driven(setup)) throw InputError("sound", "lacks a wave that its drive would change");
    return;
  }
  for (std::size_t i = 0; i < drive.groups.size(); ++i) {
    validate_group(fmt::format("sound.group.{}", i), drive.groups[i], setup.sound->waves);
  }
  std::size_t points = 0;
  for_each_schedule(drive, [&](const ScheduleName& name, const auto& schedule) {
    const std::string key = name.key();
    if (points += schedule.values.size(); points > kMaxSchedulePoints) {
      throw InputError(key, fmt::format("brings the schedules to {} points, and the limit is {}",
                                        points, kMaxSchedulePoints));
    }
    validate_times(key, schedule.times, schedule.values.size());
    for (std::size_t n = 0; n < schedule.values.size(); ++n) {
      validate_value(fmt::format("{}.values.{}", key, n), key, schedule.values[n]);
    }
  });
  if (drive.modulation) validate_modulation(*drive.modulation, setup.sound->frequency);
}

bool is_driven(const Case& setup) {
  const Drive& drive = setup.drive;
  return !drive.gain.empty() || drive.modulation || !drive.waves.empty() || !drive.groups.empty();
}

std::vector<Wave> waves_at(const Case& setup, double time) {
  double gain = 1;
  if (const std::optional<Modulation>& swing = setup.drive.modulation;
      swing && time > swing->start && time <= swing->end.value_or(kNever)) {
    gain +=
        swing->depth * std::sin(2 * std::numbers::pi * swing->frequency * (time - swing->start));
  }
  return scheduled_waves(setup, time, gain);
}

Case frozen_at(Case setup, double time) {
  std::vector<Wave> waves = scheduled_waves(setup, time, 1);
  return with_steady(std::move(setup), std::move(waves));
}

std::vector<Case> frozen_extremes(const Case& setup) {
  if (!is_driven(setup)) return {setup};
  const double crest = 1 + setup.drive.modulation.value_or(Modulation{}).depth;
  std::vector<double> times{0};
  for (const double corner : corners_of(setup)) {
    times.insert(times.end(), {corner, std::nextafter(corner, kNever)});
  }
  const auto strength = [&](double time) {
    double sum = 0;
    for (const Wave& wave : scheduled_waves(setup, time, 1)) sum += wave.amplitude;
    return sum;
  };
  std::vector<Case> extremes;
  const auto add = [&](double time) {
    extremes.push_back(with_steady(setup, scheduled_waves(setup, time, crest)));
  };
  add(std::ranges::max(times, {}, strength));
  const std::size_t count = std::min(times.size(), kMostExtremes);
  for (std::size_t n = 1; n <= count; ++n) add(times[n * times.size() / count - 1]);
  return extremes;
}

double last_change(const Drive& drive) {
  double last = drive.modulation ? drive.modulation->end.value_or(kNever) : 0;
  for_each_schedule(drive, [&](const ScheduleName& /*name*/, const auto& schedule) {
    last = std::max(last, schedule.times.back());
  });
  return last;
}

double pattern_travel(const Case& setup, double time) {
  const auto travel_of = [&](const Schedule<double>& phase, const Schedule<Vec3>& place) {
    return path_length(phase, time, [](double a) { return std::abs(a); }) / wavenumber_of(setup) +
           path_length(place, time, [](const Vec3& a) { return norm(a); });
  };
  double own = 0;
  for (const WaveSchedules& wave : setup.drive.waves) {
    own = std::max(own, travel_of(wave.phase, wave.origin));
  }
  double shared = 0;
  for (const WaveGroup& group : setup.drive.groups) {
    shared = std::max(shared, travel_of(group.phase, group.focus));
  }
  return own + shared;
}

}  // namespace sonodrop
