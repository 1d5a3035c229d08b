#pragma once

// The results of a sweep, gathered from the summaries of its runs. For one rank to call.

#include <map>
#include <string>

#include "sweep/sweep_plan.hpp"

namespace sonodrop {

/// Whether the folder holds a run that reached this time.
bool has_finished(const std::filesystem::path& folder, const TimeOptions& time);

/// Writes sweep.csv and sweep.json, and returns the number of cases with each status. `failures`
/// has the messages of cases that failed just now, perhaps before they could write a summary.
std::map<std::string, std::size_t> write_sweep_table(
    const SweepPlan& plan, const std::map<std::size_t, std::string>& failures);

}  // namespace sonodrop
