#pragma once

#include <vector>

#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

/// The ascending times that steps land on: the ends of the modulation, every point of a short
/// schedule, and enough points of a long one that it is nearly straight between them.
std::vector<double> corners_of(const Case& setup);

}  // namespace sonodrop
