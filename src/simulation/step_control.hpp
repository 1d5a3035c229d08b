#pragma once

#include <cstdint>
#include <string>

#include "sonodrop/flow/step_weights.hpp"
#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

/// The clock of a run, and the choice of each step's length.
class StepControl {
 public:
  /// The error, in units of the tolerance, at which the step neither grows nor shrinks.
  static constexpr double kSteadyError = 0.8;

  /// `first_step` must be short next to every time scale, since it is taken on trust.
  StepControl(const TimeOptions& options, double first_step);

  [[nodiscard]] double time() const { return time_; }
  [[nodiscard]] std::int64_t steps() const { return steps_; }
  [[nodiscard]] double last_step() const { return last_step_; }
  [[nodiscard]] bool is_adaptive() const { return !options_.step; }

  /// The next step as accuracy alone would have it.
  [[nodiscard]] double wanted() const { return options_.step.value_or(proposal_); }

  /// The weights of a step of about `length` that ends no later than `stop`.
  [[nodiscard]] StepWeights plan(double length, double stop) const;

  /// Whether a step's error, in units of the tolerance, lets it stand.
  [[nodiscard]] bool passes(double error) const;

  void accept(const StepWeights& weights, double error, double stop);

  /// Shortens the next try. Throws RunError, with the cause, if the step is fixed or has collapsed.
  void reject(const StepWeights& weights, double error, const std::string& cause);

  /// Forgets the history, as after a jump in the load.
  void begin_anew();

  void visit(auto& io) { io(time_, steps_, last_step_, proposal_, smooth_steps_); }

 private:
  TimeOptions options_;
  double first_step_;
  double time_ = 0;
  std::int64_t steps_ = 0;
  double last_step_ = 0;
  double proposal_;
  std::int64_t smooth_steps_ = 0;  ///< since the load last jumped
};

/// A thousandth of the fastest time scale of the droplets' shapes.
double first_step(const Case& setup, double energy_density);

/// The longest step for which explicit advection is stable, or infinity where viscosity wins at
/// every scale. `peak_speed` and `mean_speed` are those of the fluid, relative to the grid.
double advective_limit(const Case& setup, double peak_speed, double mean_speed);

}  // namespace sonodrop
