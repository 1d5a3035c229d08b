#pragma once

#include <memory>
#include <optional>
#include <span>

#include "sonodrop/core/communicator.hpp"

namespace sonodrop {

/// Solves F(x) = 0 by PETSc's SNES, with Anderson acceleration. That is Newton's method with the
/// Jacobian taken from the secants of all iterations so far. On fast streaming it needs a third of
/// the evaluations of Newton's method with GMRES, which forgets them at each of its steps.
class NonlinearSolver {
 public:
  /// x and F are in units of what is negligible, and F has been preconditioned. Spans are this
  /// rank's parts, and calls are collective.
  class Problem {
   public:
    virtual ~Problem() = default;

    /// Sets F(x), and returns its size in the problem's own norm, or nothing if it has none there.
    virtual std::optional<double> evaluate(std::span<const double> x, std::span<double> f) = 0;
  };

  explicit NonlinearSolver(Communicator comm);
  ~NonlinearSolver();

  enum class Outcome { converged, stalled, undefined };

  /// Collective. Starts from an x with that F, and seeks a size of `goal`. It has stalled after
  /// `patience` iterations that do not halve F. The last evaluation was where it ends.
  Outcome solve(Problem& problem, std::span<const double> x, std::span<const double> f, double goal,
                int patience);

 private:
  struct Snes;

  Communicator comm_;
  std::unique_ptr<Snes> snes_;  ///< kept for its vectors, while their size holds
};

}  // namespace sonodrop
