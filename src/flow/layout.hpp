#pragma once

// The blocks that the `fft` solver can work on. Nothing here calls MPI or PETSc.

#include <vector>

#include "sonodrop/flow/partition.hpp"

namespace sonodrop {

[[nodiscard]] Partition::Cuts even_cuts(const Index3& cells, const Index3& blocks);
[[nodiscard]] Index3 blocks_of(const Partition::Cuts& cuts);
[[nodiscard]] Index3 cells_of(const Partition::Cuts& cuts);

/// The axis whose columns are solved, after transforms along the other two. It is z, unless only y
/// is cut, since slabs need no transposes.
[[nodiscard]] int column_axis(const Index3& blocks);
[[nodiscard]] bool are_slabs(const Index3& blocks);

/// The most blocks along an axis of that many cells.
[[nodiscard]] int most_blocks(int cells);

/// The most ranks that can share the transform of an x-y plane.
[[nodiscard]] int most_in_layer(const Index3& cells);

/// Every way for `fft` to lay out the ranks, as blocks along each axis, with the most layers first.
[[nodiscard]] std::vector<Index3> fft_blocks(const Index3& cells, int ranks);
[[nodiscard]] bool fft_can_use(const Index3& cells, int ranks);

/// The ranks that share one range of z, and what each holds on the way through a transform.
/// Along x the boxes count doubles, of which a mode takes two.
class Layer {
 public:
  /// The layer that has this rank. `cuts` must outlive it.
  Layer(const Partition::Cuts& cuts, int rank);

  [[nodiscard]] int first_rank() const { return index_ * ranks_; }
  [[nodiscard]] int ranks() const { return ranks_; }
  [[nodiscard]] int spectrum_length() const;  ///< of one row
  [[nodiscard]] bool has_whole_rows() const { return blocks_of(*cuts_)[0] == 1; }

  [[nodiscard]] IndexBox block(int rank) const;
  [[nodiscard]] IndexBox rows(int rank, int length) const;  ///< whole along x
  [[nodiscard]] IndexBox mean_line(int rank) const;  ///< the part of its lines that is mode 0
  [[nodiscard]] IndexBox lines(int rank) const;      ///< modes along x, whole along y

 private:
  /// Everything in the layer, with that rank's even share of `count` along one axis.
  [[nodiscard]] IndexBox share(int rank, int axis, int count) const;

  const Partition::Cuts* cuts_;
  int ranks_;
  int index_;
};

}  // namespace sonodrop
