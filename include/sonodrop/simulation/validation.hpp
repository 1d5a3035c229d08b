#pragma once

// Checks of a whole case. Each throws InputError with the key at fault, and none communicates.

#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

inline constexpr int kMaxDroplets = 10'000;
inline constexpr int kMaxWaves = 10'000;
inline constexpr int kMaxCellsPerSide = 65'536;
inline constexpr double kMaxGridBytesPerRank = 64.0 * 1024 * 1024 * 1024;

/// Refuses a case that cannot be simulated.
void validate(const Case& setup);

/// Refuses a valid case whose grid cannot be shared among, or held by, this many ranks.
void validate_for_ranks(const Case& setup, int ranks);

/// Refuses a case whose acoustic forces cannot be computed. Only the fluids, the droplets' shapes
/// and positions, and the sound matter.
void validate_for_forces(const Case& setup);

}  // namespace sonodrop
