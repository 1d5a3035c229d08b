#pragma once

// What every output file says about where it came from.

#include <cstdint>
#include <string>

#include "core/hdf5.hpp"
#include "sonodrop/core/version.hpp"

namespace sonodrop {

// Raise a version when an older program would misread the files.
inline constexpr std::int64_t kFormatVersion = 1;  ///< of the results
inline constexpr std::int64_t kCheckpointVersion = 3;

inline void write_provenance(Hdf5Writer& file, const std::string& case_text,
                             std::int64_t version = kFormatVersion) {
  file.attribute("format_version", version);
  file.attribute("program_version", std::string(kVersion));
  file.attribute("case", case_text);
}

}  // namespace sonodrop
