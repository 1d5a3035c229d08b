#include "case/case_waves.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <numbers>

#include "case/array_file.hpp"
#include "case/case_document.hpp"
#include "case/case_text.hpp"
#include "case/drive.hpp"
#include "case/validation_rules.hpp"
#include "sonodrop/simulation/validation.hpp"

namespace sonodrop {
namespace {

constexpr double kSameFrequency = 1e-6;  // Ultraino writes single precision

double peak_pressure(const std::string& key, const Amplitude& amplitude, WaveKind kind,
                     const Fluid& medium, double frequency) {
  const auto [value, dimension] = amplitude;
  if (dimension == &kPressure) return value;
  require_not_negative(key, value, dimension->si());
  if (dimension == &kEnergyDensity) {
    if (kind == WaveKind::standing) return std::sqrt(4 * value / medium.compressibility());
    throw InputError(key,
                     "only a standing wave may be given as an energy density; give a pressure");
  }
  if (kind != WaveKind::piston) {
    throw InputError(key,
                     fmt::format("only a piston may be given by {} of its face; give a pressure",
                                 dimension == &kSpeed ? "the speed" : "the displacement"));
  }
  require_positive("sound.frequency", frequency, "Hz");
  const double speed = dimension == &kSpeed ? value : 2 * std::numbers::pi * frequency * value;
  return medium.density * medium.sound_speed * speed;
}

/// That which the case gives, at its voltage.
std::optional<double> strength_of(const std::string& key, const ArrayEntry& array) {
  const std::optional<Voltage> per = array.strength ? array.strength->per : std::nullopt;
  if (per.has_value() != array.voltage.has_value()) {
    throw InputError(key + ".voltage", per ? "missing; the strength is given per volt"
                                           : "needs a strength per volt, as in \"0.17 Pa m/Vpp\"");
  }
  if (!array.strength) return std::nullopt;
  require_not_negative(key + ".strength", array.strength->value, "Pa m");
  if (!per || !array.voltage) return array.strength->value;
  require_not_negative(key + ".voltage", array.voltage->value, "V");
  if (per->is_peak != array.voltage->is_peak && array.voltage->value > 0) {
    throw InputError(key + (per->is_peak ? ".voltage" : ".strength"),
                     fmt::format("its volts could be peak, rms or pp, and those of the {} are one "
                                 "of these; say which, as in \"Vpp\"",
                                 per->is_peak ? "strength" : "voltage"));
  }
  return array.strength->value * (array.voltage->value / per->value);
}

}  // namespace

ResolvedWaves::ResolvedWaves(const SoundEntry& entry, const Fluid& medium,
                             const std::filesystem::path& folder) {
  validate_fluid("medium", medium);
  const double gain = entry.gains.empty() ? entry.gain : 1;
  require_not_negative("sound.gain", gain, "");
  drive_ = {entry.gains, entry.modulation, {}, entry.groups};
  for (const WaveEntry& given : entry.waves) {
    const std::string key = fmt::format("sound.wave.{}.amplitude", waves_.size());
    const auto pressure = [&](const Amplitude& amplitude) {
      return peak_pressure(key, amplitude, given.wave.kind, medium, entry.sound.frequency);
    };
    waves_.emplace_back(given.wave).amplitude = pressure(given.amplitude);
    if (given.amplitudes.empty() && given.phases.empty() && given.origins.empty()) continue;
    drive_.waves.resize(waves_.size());
    WaveSchedules& own =
        drive_.waves.back() = {{given.amplitudes.times, {}}, given.phases, given.origins};
    for (const Amplitude& amplitude : given.amplitudes.values) {
      own.amplitude.values.push_back(gain * pressure(amplitude));
    }
  }
  for (std::size_t index = 0; index < entry.arrays.size(); ++index) {
    add_array(fmt::format("sound.array.{}", index), entry.arrays[index], entry.sound.frequency,
              medium, folder);
  }
  for (Wave& wave : waves_) wave.amplitude *= gain;
}

void ResolvedWaves::add_array(const std::string& key, const ArrayEntry& array, double frequency,
                              const Fluid& medium, const std::filesystem::path& folder) {
  require_positive("sound.frequency", frequency, "Hz");
  if (array.radius) require_positive(key + ".radius", *array.radius, "m");
  const std::optional<double> given_strength = strength_of(key, array);
  const std::filesystem::path file = folder / array.file;
  std::vector<Transducer> transducers;
  try {
    transducers = read_array_file(file, quantities_);
  } catch (const InputError& error) {
    throw InputError(key + ".file", error.what());
  }
  if (waves_.size() + transducers.size() > kMaxWaves) {
    throw InputError(key + ".file", fmt::format("this makes {} waves, and the limit is {}",
                                                waves_.size() + transducers.size(), kMaxWaves));
  }
  if (transducers.front().normal.has_value() == array.direction.has_value()) {
    throw InputError(key + ".direction",
                     array.direction ? "the file says which way each transducer faces; leave it out"
                                     : "missing; the file has no columns nx, ny, nz to say which "
                                       "way its transducers face");
  }
  if (array.direction == Vec3{}) throw InputError(key + ".direction", "must not be zero");
  WaveGroup group = array.steering;
  group.first = static_cast<int>(waves_.size());
  group.count = static_cast<int>(transducers.size());
  const double wavenumber = 2 * std::numbers::pi * frequency / medium.sound_speed;
  for (const Transducer& one : transducers) {
    const std::string place = fmt::format("{}:{}", excerpt(file.filename().string()), one.line);
    if (std::abs(one.frequency.value_or(frequency) / frequency - 1) > kSameFrequency) {
      throw InputError("sound.frequency", fmt::format("is {:.7g} Hz, but {} has {:.7g} Hz",
                                                      frequency, place, one.frequency.value_or(0)));
    }
    const std::optional<double> radius = array.radius ? array.radius : one.radius;
    const std::optional<double> strength = given_strength ? given_strength : one.strength;
    if (!radius || !strength) {
      throw InputError(key + (radius ? ".strength" : ".radius"),
                       "missing; only Ultraino's files give it themselves");
    }
    // Far along its axis, a piston's pressure is amplitude k radius^2 / (2 distance).
    const double amplitude = 2 * one.gain * *strength / (wavenumber * square(*radius));
    waves_.push_back({WaveKind::piston, *radius > 0 ? amplitude : 0,
                      one.normal.value_or(array.direction.value_or(Vec3{})), one.position,
                      one.phase, *radius});
    sources_.push_back({key, place});
  }
  steer(key, std::move(group), wavenumber);
}

/// What is steady goes into the waves themselves, and only schedules are left to the drive.
void ResolvedWaves::steer(const std::string& key, WaveGroup group, double wavenumber) {
  WaveGroup steady{group.first, group.count};
  const auto take_if_steady = [](auto& schedule, auto& into) {
    if (schedule.times.size() == 1 && schedule.values.size() == 1) std::swap(schedule, into);
  };
  take_if_steady(group.gain, steady.gain);
  take_if_steady(group.phase, steady.phase);
  take_if_steady(group.focus, steady.focus);
  if (!steady.gain.empty()) require_not_negative(key + ".gain", steady.gain.at(0), "");
  apply_group(steady, 0, wavenumber, waves_);
  if (group.gain.empty() && group.phase.empty() && group.focus.empty()) return;
  drive_.groups.push_back(std::move(group));
  arrays_of_groups_.push_back(key);
}

InputError ResolvedWaves::traced(const InputError& error) const {
  const std::vector<std::string_view> parts = split_key(error.key());
  if (parts.size() > 3 && error.key().starts_with("sound.group.")) {
    const std::size_t from_end = drive_.groups.size() - std::stoul(std::string(parts[2]));
    if (from_end > arrays_of_groups_.size()) return error;
    return {fmt::format("{}.{}", arrays_of_groups_[arrays_of_groups_.size() - from_end],
                        fmt::join(parts.begin() + 3, parts.end(), ".")),
            cause_of(error)};
  }
  if (parts.size() < 3 || !error.key().starts_with("sound.wave.")) return error;
  const std::size_t from_end = waves_.size() - std::stoul(std::string(parts[2]));
  if (from_end > sources_.size()) return error;
  const Source& source = sources_[sources_.size() - from_end];
  return {source.key + ".file",
          fmt::format("{}: {}: {}", source.place, parts.back(), cause_of(error))};
}

}  // namespace sonodrop
