#include "case/case_amplitude.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <numbers>
#include <optional>

#include "case/case_text.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

using std::numbers::sqrt2;

constexpr double kHearingThreshold = 20e-6;  // Pa, the reference of dB SPL

/// A word for how a sine is measured, and its peak over that measure. Longer endings come first.
constexpr auto kMeasures = std::to_array<std::pair<std::string_view, double>>({
    {"peak-to-peak", 0.5},
    {"peak to peak", 0.5},
    {"peak-peak", 0.5},
    {"pk-pk", 0.5},
    {"p-p", 0.5},
    {"pp", 0.5},
    {"rms", sqrt2},
    {"peak", 1},
    {"pk", 1},
});

/// Removes an ending such as " rms" or " (p-p)", and gives its factor.
std::optional<double> take_measure(std::string_view& text) {
  const std::string lower = lower_case(text.substr(0, text.find_last_not_of(" )") + 1));
  for (const auto& [word, factor] : kMeasures) {
    if (!lower.ends_with(word)) continue;
    text = stripped(text.substr(0, lower.size() - word.size()), " (_,");
    return factor;
  }
  return std::nullopt;
}

/// The pressure that a level refers to, from what follows "dB".
std::optional<double> reference_of(std::string_view text, QuantityParser& quantities) {
  const auto take = [&text](std::string_view word) {
    text = stripped(text, " ()_,.:");
    const bool found = lower_case(text).starts_with(word);
    if (found) text = stripped(text.substr(word.size()), " ()_,:");
    return found;
  };
  const bool is_spl = take("spl");
  if (!take("ref.") && !take("ref") && !take("re.") && !take("re")) {
    return is_spl && text.empty() ? std::optional(kHearingThreshold) : std::nullopt;
  }
  if (text.empty() || !is_letter(text.back())) return std::nullopt;  // "re 1" could be anything
  return quantities.parse(text, kPressure);
}

/// UDUNITS takes J/m^3 for Pa, as it is by dimension.
bool names_an_energy(std::string_view text) {
  const std::string lower = lower_case(text);
  return lower.find('j') != std::string::npos || lower.find("erg") != std::string::npos;
}

/// Whatever is not the speed or the displacement of a face is judged as a pressure.
const Dimension& dimension_of(std::string_view text, QuantityParser& quantities) {
  const std::string_view unit = unit_of(text);
  for (const Dimension* motion : {&kSpeed, &kLength}) {
    if (!unit.empty() && quantities.factor_to_si(unit, *motion)) return *motion;
  }
  return kPressure;
}

/// Removes an ending such as "/Vpp" or " per 10 V rms", and gives its voltage.
std::optional<Voltage> take_drive(std::string_view& text, QuantityParser& quantities) {
  const std::size_t word = lower_case(text).rfind(" per ");
  const std::size_t start = word == std::string::npos ? text.rfind('/') : word;
  if (start == std::string::npos) return std::nullopt;
  const std::string_view drive = trim(text.substr(start + (start == word ? 5 : 1)));
  if (drive.find_first_of("Vv") == std::string_view::npos) return std::nullopt;
  const Voltage voltage =
      parse_voltage(fmt::format("{}{}", is_letter(drive.front()) ? "1 " : "", drive), quantities);
  if (!(voltage.value > 0)) throw InputError("is given per a voltage that is not positive");
  text = text.substr(0, start);
  return voltage;
}

InputError refusal(std::string_view text, std::string_view cause) {
  return InputError(fmt::format("\"{}\" {}", excerpt(text), cause));
}

}  // namespace

Amplitude parse_amplitude(std::string_view text, QuantityParser& quantities) {
  std::string_view rest = trim(text);
  const std::optional<double> measure = take_measure(rest);
  if (names_an_energy(rest)) {
    if (measure)
      throw refusal(text, "is an energy density, which is a mean; leave out its measure");
    return {quantities.parse(rest, kEnergyDensity), &kEnergyDensity};
  }
  const std::size_t decibels = lower_case(rest).find("db");
  if (decibels == std::string::npos || lower_case(rest).ends_with("dbar")) {
    const Dimension& dimension = dimension_of(rest, quantities);
    return {measure.value_or(1) * quantities.parse(rest, dimension), &dimension};
  }
  const std::optional<double> reference = reference_of(rest.substr(decibels + 2), quantities);
  if (!reference) {
    throw refusal(text,
                  "has no clear reference; write \"dB SPL\" for an RMS pressure over 20 uPa, as in "
                  "air, or \"dB re 1 uPa\", as in water");
  }
  const double level = quantities.parse(rest.substr(0, decibels), kPureNumber);
  const double peak = measure.value_or(sqrt2) * *reference * std::pow(10.0, level / 20);
  if (!std::isfinite(peak)) throw refusal(text, "is out of range");
  return {peak};
}

Voltage parse_voltage(std::string_view text, QuantityParser& quantities) {
  std::string_view rest = trim(text);
  const std::optional<double> measure = take_measure(rest);
  return {measure.value_or(1) * quantities.parse(rest, kVoltage), measure.has_value()};
}

SourceStrength parse_strength(std::string_view text, QuantityParser& quantities) {
  std::string_view whole = text;
  const std::optional<Voltage> per = take_drive(whole, quantities);
  const std::size_t at = lower_case(whole).find(" at ");
  std::string_view rest = trim(whole.substr(0, at));
  if (names_an_energy(rest)) throw refusal(text, "is an energy, not a pressure times a distance");
  if (at != std::string::npos) {
    const Amplitude amplitude = parse_amplitude(rest, quantities);
    if (amplitude.dimension != &kPressure) throw refusal(rest, "is not a pressure");
    return {amplitude.value * quantities.parse(whole.substr(at + 4), kLength), per};
  }
  if (lower_case(rest).find("db") != std::string::npos) {
    throw refusal(text, "needs its distance, as in \"120 dB SPL at 30 cm\"");
  }
  const double factor = take_measure(rest).value_or(1);
  return {factor * quantities.parse(rest, kSourceStrength), per};
}

}  // namespace sonodrop
