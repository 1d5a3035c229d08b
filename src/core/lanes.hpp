#pragma once

// Four doubles that are worked on at once: one register under SONODROP_WIDE_VECTORS, and two
// otherwise. They go by reference, since the two kinds of code would pass a value differently.

#include "core/wide_vectors.hpp"

namespace sonodrop {

inline constexpr int kLanes = 4;
using Lanes [[gnu::vector_size(kLanes * sizeof(double))]] = double;
using StoredLanes
    [[gnu::vector_size(sizeof(Lanes)), gnu::aligned(alignof(double)), gnu::may_alias]] = double;

[[gnu::always_inline]] inline void load_lanes(const double* from, Lanes& to) {
  to = *reinterpret_cast<const StoredLanes*>(from);
}

[[gnu::always_inline]] inline void store_lanes(const Lanes& from, double* to) {
  *reinterpret_cast<StoredLanes*>(to) = from;
}

}  // namespace sonodrop
