#pragma once

// The medium and the droplets that a file's materials and properties amount to.
// Each function throws InputError with the key at fault.

#include <string>

#include "case/case_keys.hpp"
#include "sonodrop/io/case_file.hpp"

namespace sonodrop {

Medium resolve_medium(const FluidEntry& entry);

/// The droplet of the table at `key`. Its radius is zero if only its file can give one.
Droplet resolve_droplet(const std::string& key, const DropletEntry& given, const FluidEntry& medium,
                        Purpose purpose);

}  // namespace sonodrop
