#pragma once

// Anderson's acceleration of a step's round trips; see surface_solve.hpp. A trip is affine in its
// forces, so a blend of trips whose shares add up to 1 is a trip too, and costs no flow solve.

#include <array>
#include <vector>

#include "math/dense.hpp"
#include "sonodrop/core/communicator.hpp"

namespace sonodrop {

class TripBlend {
 public:
  /// This rank's part of a trip's residual under two norms, each in units of what it may be.
  using Residual = std::array<Vector, 2>;

  explicit TripBlend(Communicator comm) : comm_(comm) {}

  /// Collective.
  void add(Residual residual);

  /// Of each trip, in the blend with the least residual.
  [[nodiscard]] const Vector& shares() const { return shares_; }

  /// The larger norm of that blend's residual, and of the last trip's.
  [[nodiscard]] double excess() const { return excess_of(shares_); }
  [[nodiscard]] double last_excess() const;

 private:
  [[nodiscard]] double excess_of(const Vector& shares) const;

  Communicator comm_;
  std::vector<Residual> residuals_;
  std::array<Matrix, 2> products_;  ///< of each residual with each, over all ranks
  Vector shares_;
};

}  // namespace sonodrop
