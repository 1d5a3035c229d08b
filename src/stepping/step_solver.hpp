#pragma once

#include "stepping/residual.hpp"

namespace sonodrop {

/// Brings a posed residual to convergence, by the cheapest means that its contraction allows: one
/// evaluation, a few iterations of x = G(x), or the NonlinearSolver.
class StepSolver {
 public:
  /// What it has learnt of the last steps.
  struct Experience {
    Contraction linear;
    Contraction whole;

    void visit(auto& io) { io("linear", linear)("whole", whole); }
  };

  /// The residual must outlive this.
  StepSolver(Residual& residual, Communicator comm) : residual_(residual), snes_(comm) {}

  /// Collective. Returns why it could not, or nothing. It gives up at once if the first residual
  /// exceeds `hopeless`.
  [[nodiscard]] std::optional<Fault> solve(Experience& experience, double hopeless = INFINITY);

 private:
  /// From the last evaluation, whose residual has that size. It says whether it has converged.
  [[nodiscard]] bool accelerate(double size);

  Residual& residual_;
  NonlinearSolver snes_;
  std::vector<double> x_;
  std::vector<double> f_;
};

}  // namespace sonodrop
