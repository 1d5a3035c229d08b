#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>

#include "sonodrop/core/communicator.hpp"
#include "sonodrop/io/summary.hpp"
#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

class Simulation;

/// What to do about results that the output folder already holds.
enum class ExistingResults { refuse, restart, overwrite };

struct RunOptions {
  std::filesystem::path output;
  std::filesystem::path case_file;  ///< the user's input, which is never changed; may be empty
  ExistingResults existing = ExistingResults::refuse;
  /// The run checkpoints and returns before this moment, but always takes one step.
  std::optional<std::chrono::steady_clock::time_point> deadline;

  // A run prints nothing itself. It calls these on every rank, unless they are empty.
  std::function<void(const std::string&)> on_warning;
  /// At the start, with the checkpoint that the run goes on from, or an empty path.
  std::function<void(const Simulation&, const std::filesystem::path&)> on_start;
  std::function<void(const Simulation&)> on_step;
  /// Asked before each step and during an output. A yes on any rank stops the run as a signal does.
  std::function<bool()> should_stop;
  /// After each step of the search for the resting state but the last.
  std::function<void(const Simulation&)> on_search = {};
};

/// Runs a valid case into an output folder, until it ends or is interrupted. Collective.
///
/// Throws InputError, with the results untouched, if the folder or the restart is refused.
/// Throws RunError if the run fails, after saving what it can and a summary that says so.
RunSummary run_case(const Case& setup, const RunOptions& options, Communicator comm);

/// From now on USR1, TERM and INT make `run_case` checkpoint and return, instead of ending the
/// process. Call it before MPI starts, so that an early signal is kept. A caught signal is never
/// forgotten. A file-size limit also becomes an error in the write, instead of a fatal signal.
void catch_stop_signals();

}  // namespace sonodrop
