#pragma once

#include <functional>

namespace sonodrop::bench {

/// What one rank asks of MPI.
struct Traffic {
  double messages = 0;          ///< to single ranks, including the parts of an all-to-all exchange
  double bytes = 0;             ///< sent in those
  double collectives = 0;       ///< reductions, gathers and broadcasts
  double collective_bytes = 0;  ///< in their results
  double work = 0;              ///< processor seconds outside MPI, so without any waiting
};

/// Counts through MPI's profiling interface, which also sees PETSc's calls.
[[nodiscard]] Traffic traffic_of(const std::function<void()>& work);

}  // namespace sonodrop::bench
