#include "report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>

namespace sonodrop::app {
namespace {

std::string plain(double value, std::string_view unit, int digits) {
  const bool whole = value == std::round(value) && std::abs(value) < 1e12;
  const std::string number = whole ? fmt::format("{}", static_cast<long long>(value))
                                   : fmt::format("{:.{}g}", value, digits);
  return unit.empty() ? number : fmt::format("{} {}", number, unit);
}

std::string in_bytes(double value, int digits) {
  constexpr std::array kUnits{"B", "KiB", "MiB", "GiB", "TiB", "PiB"};
  std::size_t unit = 0;
  for (; value >= 1024 && unit + 1 < kUnits.size(); ++unit) value /= 1024;
  return plain(value, kUnits[unit], digits);
}

/// A prefix is safe only where it scales the whole unit, which it would not in m^3.
bool takes_prefix(std::string_view unit) {
  constexpr std::array<std::string_view, 9> kUnits{"m", "m/s", "s", "Hz",   "Pa",
                                                   "N", "N/m", "J", "J/m^3"};
  return std::ranges::find(kUnits, unit) != kUnits.end();
}

}  // namespace

std::string friendly(double value, std::string_view unit, int digits) {
  if (unit == "B" || unit == "bytes") return in_bytes(value, digits);
  if (!takes_prefix(unit) || value == 0 || !std::isfinite(value)) return plain(value, unit, digits);

  constexpr std::array kPrefixes{"a", "f", "p", "n", "µ", "m", "", "k", "M", "G"};
  constexpr int kLowest = -6;
  // Round first, so that 999.99 nm becomes 1 µm.
  const double rounded = std::abs(value) * (1 + 0.5 * std::pow(10.0, -digits));
  const int thousands = static_cast<int>(std::floor(std::log10(rounded) / 3));
  if (thousands < kLowest || thousands > 3 || (unit == "s" && thousands > 0)) {
    return plain(value, unit, digits);
  }
  return fmt::format("{:.{}g} {}{}", value / std::pow(1000.0, thousands), std::max(digits, 3),
                     kPrefixes[thousands - kLowest], unit);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

void print_warnings(std::span<const std::string> warnings) {
  std::fflush(stdout);
  for (const std::string& warning : warnings) fmt::print(stderr, "warning: {}\n", warning);
}

}  // namespace sonodrop::app
