#pragma once

// The waves that a file's amplitudes, arrays and gain amount to.

#include <filesystem>
#include <string>
#include <vector>

#include "case/case_keys.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {

/// The listed waves, and then a piston for each transducer of each array.
class ResolvedWaves {
 public:
  ResolvedWaves() = default;

  /// Array files are relative to `folder`. Throws InputError with the key at fault.
  ResolvedWaves(const SoundEntry& entry, const Fluid& medium, const std::filesystem::path& folder);

  [[nodiscard]] const std::vector<Wave>& waves() const { return waves_; }
  [[nodiscard]] const Drive& drive() const { return drive_; }

  /// Validation numbers the waves. If it has blamed a transducer, this names its file and line,
  /// and if the group that an array has made, the array.
  [[nodiscard]] InputError traced(const InputError& error) const;

 private:
  struct Source {
    std::string key;    ///< of its array
    std::string place;  ///< the file and the line
  };

  void add_array(const std::string& key, const ArrayEntry& array, double frequency,
                 const Fluid& medium, const std::filesystem::path& folder);

  void steer(const std::string& key, WaveGroup group, double wavenumber);

  std::vector<Wave> waves_;
  Drive drive_;
  std::vector<Source> sources_;                // of the last waves
  std::vector<std::string> arrays_of_groups_;  // the keys of those that made the last groups
  QuantityParser quantities_;
};

}  // namespace sonodrop
