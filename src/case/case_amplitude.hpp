#pragma once

// The strength of a sound, in the ways that it is measured and quoted.

#include <optional>
#include <string_view>

#include "case/case_quantity.hpp"

namespace sonodrop {

inline constexpr Dimension kEnergyDensity{"an energy density", {"J/m^3", "erg/cm^3"}};
inline constexpr Dimension kSourceStrength{"a pressure times a distance", {"Pa m", "Pa cm"}};
inline constexpr Dimension kVoltage{"a voltage", {"V", "mV"}};

/// A peak pressure; or a standing wave's mean energy density, or the peak speed or displacement of
/// a piston's face, which need the medium.
struct Amplitude {
  double value = 0;
  const Dimension* dimension = &kPressure;
};

struct Voltage {
  double value = 0;
  bool is_peak = false;  ///< if not, it was typed with no word of how it is measured
};

/// A transducer's peak pressure times the distance, far along its axis, in Pa m.
struct SourceStrength {
  double value = 0;
  std::optional<Voltage> per = std::nullopt;  ///< the drive that gives it
};

/// Reads "2 kPa", "2 kPa rms", "4 kPa pp", "160 dB SPL", "220 dB re 1 uPa", "10 J/m^3", "1.5 m/s"
/// or "20 um pp". Throws InputError without a key.
Amplitude parse_amplitude(std::string_view text, QuantityParser& quantities);

/// Reads "12 V", "12 Vpp" or "4 V rms".
Voltage parse_voltage(std::string_view text, QuantityParser& quantities);

/// Reads "2.4 Pa m", "1.7 Pa m rms", or an amplitude at a distance: "120 dB SPL at 30 cm". Either
/// may end with its drive, as in "0.17 Pa m/Vpp" or "120 dB SPL at 30 cm per 10 V rms".
SourceStrength parse_strength(std::string_view text, QuantityParser& quantities);

}  // namespace sonodrop
