#pragma once

#include <algorithm>

namespace sonodrop {

/// 0 up to 0, 1 from 1, and smooth between.
inline double smooth_step(double x) {
  const double share = std::clamp(x, 0.0, 1.0);
  return share * share * (3 - 2 * share);
}

}  // namespace sonodrop
