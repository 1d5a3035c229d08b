#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <string>

#include "sonodrop/core/communicator.hpp"
#include "sweep/sweep_plan.hpp"

namespace sonodrop {

/// Takes a plan's cases in turn, and skips those that are done. It prints nothing, and leaves each
/// run to its caller. All but `write_table` is collective.
class Sweep {
 public:
  /// All are called on every rank.
  struct Caller {
    /// Runs a case into its folder, in the seconds that are left. Says whether it was stopped by
    /// those or by a signal.
    std::function<bool(std::size_t index, const Case&, std::optional<double> seconds)> run;
    /// Tells of a case that needs no run.
    std::function<void(std::size_t index)> skip;
    /// Does a case's work, and gives every rank the message of its failure, if it fails.
    std::function<std::optional<std::string>(std::size_t index, const std::function<void()>& work)>
        attempt;
  };

  /// The plan must outlive this. `max_wall` is in seconds from now, for all the cases together.
  Sweep(const SweepPlan& plan, bool overwrite, std::optional<double> max_wall, Communicator comm)
      : plan_(plan), overwrite_(overwrite), max_wall_(max_wall), comm_(comm) {}

  /// Throws InputError for the first case that is not valid, or whose folder has other results.
  void validate() const;

  /// Creates the sweep's folder, unless it `must_exist`. Throws InputError if it is a single run's.
  void open_folder(bool must_exist) const;

  /// Validates and runs one case. The tasks of a job array share no file, so any number may run at
  /// once.
  void run_alone(std::size_t index, const Caller& caller);

  /// Goes on past a case that fails. Says whether it was stopped early.
  bool run_all(const Caller& caller);

  /// For one rank to call; see write_sweep_table.
  [[nodiscard]] std::map<std::string, std::size_t> write_table() const;

 private:
  void validate(std::size_t index) const;
  /// Says whether it was stopped.
  bool run_one(std::size_t index, const Caller& caller);

  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  const SweepPlan& plan_;
  bool overwrite_;
  std::optional<double> max_wall_;
  Communicator comm_;
  std::map<std::size_t, std::string> failures_;
  bool has_run_ = false;
};

}  // namespace sonodrop
