#pragma once

// A checksum of a whole HDF5 file, kept as text in the user block that HDF5 skips.
//
// Damaged metadata can crash the HDF5 library, so the seal is checked without it. The seal's
// layout is the same in every format version: that is how a newer file is told from a damaged one.

#include <cstddef>
#include <filesystem>
#include <optional>
#include <string>

#include "sonodrop/core/communicator.hpp"

namespace sonodrop {

inline constexpr std::size_t kSealSize = 512;

/// Collective. Overwrites the first `kSealSize` bytes with the length and checksum of the rest.
void seal(const std::filesystem::path& path, const Communicator& comm);

/// Collective. Says what is wrong with a sealed file, if any byte of it has changed.
std::optional<std::string> find_damage(const std::filesystem::path& path, const Communicator& comm);

}  // namespace sonodrop
