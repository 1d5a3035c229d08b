#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "output/output_folder.hpp"
#include "output/snapshot.hpp"

namespace sonodrop {

/// A run's snapshots and their indexes. The indexes never name a file that is missing.
/// Members that are not const are collective. The constructor's arguments must outlive it.
class SnapshotSeries {
 public:
  enum class Kind {
    scheduled,
    provisional,  ///< of a run that stopped early; the next snapshot replaces it
  };

  SnapshotSeries(const OutputFolder& folder, const Case& setup, const std::string& case_text,
                 Communicator comm);

  /// Goes back to the series that a checkpoint recorded, in which `simulation` is the restored
  /// state. Returns how many of its files have gone missing.
  std::size_t resume(std::vector<SnapshotEntry> recorded, Simulation& simulation);

  /// Whether the case wants fields, and the series has no scheduled snapshot of this step.
  [[nodiscard]] bool lacks(std::int64_t step) const;

  /// Adds the present state if it lacks it. See write_snapshot for `gives_up`.
  void add(Simulation& simulation, Kind kind, const std::function<bool()>& gives_up);

  [[nodiscard]] const std::vector<SnapshotEntry>& scheduled() const { return scheduled_; }

 private:
  [[nodiscard]] bool has_scheduled(std::int64_t step) const;
  void write_indexes();

  const OutputFolder& folder_;
  const Case& setup_;
  const std::string& case_text_;
  Communicator comm_;
  std::vector<SnapshotEntry> scheduled_;
  std::optional<SnapshotEntry> provisional_;
};

}  // namespace sonodrop
