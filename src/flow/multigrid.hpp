#pragma once

#include <memory>
#include <vector>

#include "sonodrop/flow/partition.hpp"
#include "stencil.hpp"

namespace sonodrop {

/// The operator A = shift - h^2 laplacian on a periodic grid, and a symmetric V-cycle for it.
/// No matrix is stored. The levels and the Chebyshev smoother depend on the cell counts alone, so
/// the result is the same on any ranks, up to rounding. Small levels are replicated on every rank.
///
/// Vectors are the owned cells without ghosts. Their mean is the caller's business.
class Multigrid {
 public:
  /// Up to this many cells, repeating a level's work on every rank costs less than its messages.
  static constexpr std::size_t kReplicatedCells = 4096;

  explicit Multigrid(const Partition& finest);
  ~Multigrid();

  void set_shift(double shift) { shift_ = shift; }
  [[nodiscard]] double diagonal() const;

  /// Collective. result = A x.
  void multiply(const double* x, double* result);

  /// Collective. x . A x.
  [[nodiscard]] double energy(const double* x);

  /// Collective. result is near the solution of A result = b.
  void precondition(const double* b, double* result);

 private:
  struct Level;
  void cycle(std::size_t depth, InputRows b, OutputRows result);
  void correct_from_coarser(std::size_t depth, InputRows b);

  std::vector<std::unique_ptr<Level>> levels_;  ///< the finest first
  double shift_ = 0;
};

}  // namespace sonodrop
