#pragma once

// When a run writes. All of it follows from the case and the clock alone, so an interruption
// cannot change the times that steps land on.

#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

/// The first time after `time` at which a snapshot or a row is due, or the end if that comes first.
double next_stop(const Case& setup, double time);

/// Whether a multiple of `interval` lies after `before`, and no later than `after`.
bool passes_multiple(double interval, double before, double after);

}  // namespace sonodrop
