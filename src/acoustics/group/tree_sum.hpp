#pragma once

#include <functional>
#include <optional>

#include "acoustics/group/cluster_tree.hpp"
#include "acoustics/group/pair_sum.hpp"
#include "sonodrop/core/communicator.hpp"

namespace sonodrop {

/// Carries waves between many bodies by a fast multipole method.
///
/// Each cluster of a ClusterTree merges its bodies' outgoing waves into one series. Two clusters
/// that are well apart exchange that series, to the degrees that their actual amplitudes call for.
/// What a cluster receives is handed down to its bodies. Two clusters that would need too high a
/// degree, or are cheaper body by body, are opened instead, down to a PairSum.
///
/// What reaches a body depends only on the clusters that hold it, so the ranks change no bit.
class TreeSum {
 public:
  /// `sites` stand for the bodies, of which the first `targets` receive. The sites and the
  /// translator must outlive this.
  TreeSum(std::span<const Body> bodies, std::span<const Site> sites, std::size_t targets,
          double wavenumber, double tolerance, Translator& translator, Communicator comm);

  /// The targets in the tree's order. Each rank sums for its contiguous share of them.
  [[nodiscard]] std::span<const std::size_t> targets() const { return targets_; }

  /// Some sites near a target.
  [[nodiscard]] std::vector<const Site*> neighbours_of(std::size_t target) const;

  /// Takes in the present importance of all targets.
  void weigh_targets();

  /// Collective. Takes in the present series of all sites.
  void merge_sources();

  /// Passes each target of this rank's share, in turn, what all other sites send it.
  using Receiver = std::function<void(std::size_t target, const Series& incoming)>;
  void sum(const Receiver& receive);

 private:
  using Cell = ClusterTree::Cell;

  /// The waves of a cell. One whose series would cost more than it saves has none, and leaves its
  /// contents to its nearest ancestor that has.
  struct Cluster {
    std::optional<Site> site;
    Series scattered;
    Communicator::Range targets;  // in targets_
    std::vector<const Site*> held_bodies;
    std::vector<const Site*> held_clusters;
    std::size_t depth = 0;  // the clusters with a series above it
  };

  /// The regular waves that have reached a cluster.
  struct Arrived {
    const Site* site = nullptr;
    Series series;
  };

  void plan(std::size_t index, Cluster* holder, double tolerance);
  void merge_bodies();
  void merge_clusters();
  [[nodiscard]] std::optional<Transfer> transfer_between(std::size_t target,
                                                         std::size_t source) const;
  void hand_down(const Arrived& arrived, std::span<const Site* const> sites,
                 std::span<Series> incoming);
  void descend(std::size_t index, std::vector<std::size_t> sources, const Arrived& above,
               const Receiver& receive);
  void sum_leaf(std::size_t index, std::span<const std::size_t> near, const Arrived& arrived,
                const Receiver& receive);

  ClusterTree tree_;
  std::span<const Site> sites_;
  std::size_t target_count_;
  double wavenumber_;
  Translator* translator_;
  PairSum pairs_;
  Communicator comm_;
  std::vector<Cluster> clusters_;  // by cell
  std::vector<std::size_t> targets_;
  std::vector<double> neighbourhoods_;  // by target: a radius that holds some other bodies
};

}  // namespace sonodrop
