#include "stepping/step_solver.hpp"

#include <cmath>
#include <utility>

namespace sonodrop {

using namespace stepping;

// Stale slopes stall the acceleration. So it begins again with new ones, while that gains.
bool StepSolver::accelerate(double size) {
  using enum NonlinearSolver::Outcome;
  for (double before = INFINITY;; before = std::exchange(size, residual_.size())) {
    const bool may_renew = residual_.write_start(x_, f_) && size < before / 2;
    const auto outcome =
        snes_.solve(residual_, x_, f_, kConverged, may_renew ? kMostSecants / 2 : kMostSecants);
    if (outcome != stalled || !may_renew) return outcome == converged;
  }
}

std::optional<Fault> StepSolver::solve(Experience& experience, double hopeless) {
  auto& [linear, whole] = experience;
  const double tau = residual_.problem().scheme.tau;
  if (!residual_.evaluate(linear)) return residual_.fault();
  double size = residual_.size();
  if (!std::isfinite(size) || size > hopeless) return residual_.unsolved();

  while (whole.remainder(tau) * size > kConverged && !whole.is_slow(tau)) {
    residual_.adopt();
    const double before =
        std::exchange(size, residual_.evaluate(linear) ? residual_.size() : INFINITY);
    whole.observe(std::isfinite(size) ? size / before : 1, tau);
    if (size < before) continue;
    residual_.predict();
    if (!residual_.evaluate(linear)) return residual_.fault();
    size = residual_.size();
  }
  if (whole.remainder(tau) * size <= kConverged) return std::nullopt;

  const std::int64_t solves = residual_.flow_solves();
  if (!accelerate(size)) return residual_.unsolved();
  // As quick as plain iterations would be, which therefore get another try.
  const auto iterations = static_cast<double>(residual_.flow_solves() - solves - 1);
  if (std::pow(kSlowContraction, iterations) * size > kConverged) whole = {};
  return std::nullopt;
}

}  // namespace sonodrop
