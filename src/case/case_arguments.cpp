// Command-line arguments that are written in the case file's terms.

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <set>

#include "case/case_document.hpp"
#include "case/case_keys.hpp"
#include "case/case_range.hpp"
#include "case/case_text.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/io/case_file.hpp"

namespace sonodrop {
namespace {

KnownKey find_key(std::string_view key) {
  const std::vector<KnownKey> known = known_keys();
  const auto found = std::ranges::find(known, without_indices(key), &KnownKey::path);
  return found == known.end() ? KnownKey{"", &kPureNumber, false, false} : *found;
}

/// An amplitude becomes a peak value.
Measure in_si(const KnownKey& key, std::string_view text, QuantityParser& quantities) {
  const std::string unit(key.dimension->si());
  const auto volts = [](const Voltage& voltage) { return voltage.is_peak ? "V peak" : "V"; };
  if (key.is_strength) {
    const auto [value, per] = parse_strength(text, quantities);
    return per ? Measure{value / per->value, fmt::format("{}/{}", unit, volts(*per))}
               : Measure{value, unit};
  }
  if (key.dimension == &kVoltage) {
    const Voltage voltage = parse_voltage(text, quantities);
    return {voltage.value, volts(voltage)};
  }
  if (!key.is_amplitude) return {quantities.parse(text, *key.dimension), unit};
  const Amplitude amplitude = parse_amplitude(text, quantities);
  return {amplitude.value, std::string(amplitude.dimension->si())};
}

/// In "1,2,3 um" the unit looks shared, and "1,500 kPa" looks like one value. Either would be
/// read in SI without a word. Zero and 2e-6 leave no such doubt.
void refuse_shared_unit(const std::vector<std::string>& typed) {
  const auto has_unit = [](std::string_view value) {
    return unquote(value).find_first_not_of("0123456789+-.eE") != std::string_view::npos;
  };
  const auto is_bare = [](std::string_view value) {
    value = unquote(value);
    return value.find_first_not_of("0123456789+-.") == std::string_view::npos &&
           value.find_first_of("123456789") != std::string_view::npos;
  };
  const auto bare = std::ranges::find_if(typed, is_bare);
  if (bare == typed.end() || std::ranges::none_of(typed, has_unit)) return;
  throw InputError(
      fmt::format("\"{}\" has no unit, unlike other values; give each its own", excerpt(*bare)));
}

/// [[DAYS-]HOURS:]MINUTES:SECONDS, as Slurm prints a job's remaining time.
double parse_clock(std::string_view text) {
  const std::size_t colons = std::ranges::count(text, ':');
  const std::size_t dash = text.find('-');
  const bool has_days = dash != std::string_view::npos;
  bool valid = has_days ? colons == 2 && dash < text.find(':') : colons <= 2;
  double seconds = 0;
  std::string_view rest = text;
  for (std::size_t field = has_days ? 0 : 3 - colons; valid && field < 4; ++field) {
    const std::string_view digits = rest.substr(0, rest.find(field == 0 ? '-' : ':'));
    valid = !digits.empty() && digits.size() < 7 && std::ranges::all_of(digits, is_digit);
    if (valid) seconds = seconds * (field == 1 ? 24 : 60) + std::stoi(std::string(digits));
    rest.remove_prefix(std::min(digits.size() + 1, rest.size()));
  }
  if (valid) return seconds;
  throw InputError(fmt::format("\"{}\" is not a time like 1:30:00 or 2-12:00:00", excerpt(text)));
}

}  // namespace

Variation parse_variation(std::string_view text) {
  const std::string plain = decode_text(text);
  const std::size_t equals = plain.find('=');
  if (equals == std::string::npos) throw InputError("expected KEY=A,B,C");
  Variation variation;
  variation.key = trim(std::string_view(plain).substr(0, equals));
  const KnownKey key = find_key(variation.key);
  variation.unit = key.dimension->si();
  QuantityParser quantities;
  const auto to_si = [&](std::string_view value) { return in_si(key, value, quantities); };
  for (const std::string_view item : split_list(std::string_view(plain).substr(equals + 1))) {
    if (item.empty()) throw InputError("a value is missing");
    std::ranges::move(expand_range(item, to_si), std::back_inserter(variation.typed));
    if (variation.typed.size() > kMaxRangeValues) {
      throw InputError(fmt::format("there are more values than the limit of {}", kMaxRangeValues));
    }
  }
  std::set<std::string> units;
  for (const std::string& typed : variation.typed) {
    try {
      const Measure measure = to_si(unquote(typed));
      variation.values.push_back(fmt::to_string(measure.number));
      if (measure.number != 0) units.insert(measure.unit);
    } catch (const InputError&) {
      variation.values.emplace_back(unquote(typed));  // a word or a list
    }
  }
  if (units.size() > 1) {
    throw InputError(fmt::format("values in {} and in {} cannot share a sweep", *units.begin(),
                                 *units.rbegin()));
  }
  if (!units.empty()) variation.unit = *units.begin();
  if (!variation.unit.empty()) refuse_shared_unit(variation.typed);
  return variation;
}

double parse_duration(std::string_view text) {
  const std::string plain = decode_text(text);
  const double seconds = plain.find(':') == std::string::npos ? QuantityParser().parse(plain, kTime)
                                                              : parse_clock(trim(plain));
  if (seconds <= 0) throw InputError(fmt::format("\"{}\" is not a positive time", excerpt(plain)));
  return seconds;
}

}  // namespace sonodrop
