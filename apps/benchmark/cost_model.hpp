#pragma once

// A model of the wall time of a step: work at measured rates, plus latency for each message and
// bandwidth for each byte, with no overlap, contention or uneven load.

#include "benchmarks.hpp"
#include "traffic.hpp"

namespace sonodrop::bench {

/// One rank's traffic in a step of the flow alone on a cube, from the algorithms' structure.
/// `iterations` is the sum over the four multigrid solves.
[[nodiscard]] Traffic flow_traffic(SolverKind solver, int side, int ranks, double iterations);

/// Measured costs of a step, in processor seconds.
struct Rates {
  double fft_per_cell = 0;  ///< 0 without FFTW
  double multigrid_per_cell = 0;
  double iterations = 0;
  double coupling_per_droplet = 0;
  double acoustics_per_droplet = 0;
  double acoustics_per_pair = 0;      ///< times the square of the droplets
  double replicated_per_droplet = 0;  ///< work that every rank repeats
  double droplet_collectives = 0;     ///< a count
  double collective_bytes_per_droplet = 0;
};

void print_model(const Communicator& world, const Rates& rates, const ScalingOptions& options);

}  // namespace sonodrop::bench
