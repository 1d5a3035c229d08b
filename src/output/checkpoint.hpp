#pragma once

// One checkpoint file. Every call is collective.

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/hdf5.hpp"
#include "output/snapshot.hpp"
#include "sonodrop/core/communicator.hpp"
#include "sonodrop/simulation/simulation.hpp"

namespace sonodrop {

/// What a run must remember besides the simulation's state. It is the same on every rank.
struct RunRecord {
  double wall_seconds = 0;
  double stepping_seconds = 0;
  std::vector<std::string> warnings;  ///< those that the simulation raised
  std::vector<SnapshotEntry> snapshots;
};

void write_checkpoint(const std::filesystem::path& path, Simulation& simulation,
                      const std::string& case_text, const RunRecord& record,
                      const Communicator& comm);

/// A checkpoint in which `find_damage` has found none.
class Checkpoint {
 public:
  /// Throws InputError if the format is newer than this program's.
  Checkpoint(std::filesystem::path path, Communicator comm);

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

  /// The one that the run has had so far.
  [[nodiscard]] Coupling coupling() const { return case_.coupling(); }

  /// Likewise, if its box is automatic.
  [[nodiscard]] std::optional<double> resolution() const { return case_.domain.resolution; }

  /// Throws InputError, with the key at fault, unless `setup` can go on from this checkpoint.
  void check_continuable(const Case& setup) const;

  /// A sentence for each key in which `setup` differs from the stored case, with both values.
  [[nodiscard]] std::vector<std::string> differences(const Case& setup) const;

  RunRecord restore(Simulation& simulation) const;

 private:
  std::filesystem::path path_;
  Communicator comm_;
  std::optional<Hdf5Reader> file_;
  int version_ = 0;
  Case case_;
};

}  // namespace sonodrop
