#pragma once

#include <span>
#include <vector>

#include "columns.hpp"
#include "sonodrop/core/communicator.hpp"

namespace sonodrop {

/// Solves (2 + c) x[k] - x[k - 1] - x[k + 1] = g[k] exactly, for c > 0, on periodic columns that
/// are cut into slabs.
///
/// A unit source spreads as r^|k| / (1 / r - r), where r + 1 / r = 2 + c and r < 1. So all that a
/// slab does to the others is in two sums, its sources as seen from its two ends. The ranks trade
/// only those, and each then finishes with one sweep up its slab and one down. Every recurrence
/// multiplies by r, so errors decay.
///
/// For each batch of blocks: `measure` every field, `send`, `receive`, and `solve` every field.
/// The next batch may be sent before this one is received.
class ColumnSolver {
 public:
  /// `stack` has one rank for each slab, from the lowest up.
  /// With `shared_rows`, each slab has one more row, which is the last row of the slab below.
  /// Their sources add up, and both get its solution.
  ColumnSolver(Communicator stack, std::span<const int> cuts, std::ptrdiff_t blocks, int fields,
               bool shared_rows);

  /// Takes c = `shift` + `offsets[mode]`.
  void set_coefficients(std::span<const double> offsets, double shift);

  void measure(std::ptrdiff_t block, int field, const Columns& g, Fetch fetch);
  /// Replaces g by `scale` times x.
  void solve(std::ptrdiff_t block, int field, const Columns& g, double scale, Fetch fetch) const;

  /// Collective. Together they turn what each slab sends out into what reaches it.
  void send(const Batch& batch);
  void receive(const Batch& batch);

  /// At the first row of a slab and at its last.
  struct Ends {
    BlockRow low;
    BlockRow high;
  };

 private:
  void couple_in_shares(const Batch& batch);

  /// `ends` are the first slab's, and each further slab's are `stride` later.
  void go_round(std::ptrdiff_t block, Ends* ends, std::ptrdiff_t stride);

  Communicator stack_;
  int rows_;                      ///< of a whole column
  std::vector<int> thicknesses_;  ///< those that occur, of which there are seldom more than two
  std::vector<int> kinds_;        ///< by slab, the place of its thickness among them
  int fields_;
  bool shared_rows_;
  std::vector<BlockRow> decay_;   ///< r, by block
  std::vector<BlockRow> peak_;    ///< 1 / (1 / r - r)
  std::vector<BlockRow> across_;  ///< r to the power of each thickness, for one block
  std::vector<Ends> ends_;        ///< by block and field; with two ranks, by slab first
  std::ptrdiff_t own_ = 0;        ///< where this slab's ends start

  // Two ranks swap their ends, and both couple every block.
  std::array<std::array<MPI_Request, 2>, 2> swaps_{};  ///< the older one under way, and the newer
  int swaps_under_way_ = 0;

  // More ranks share out the blocks to couple them.
  std::vector<Ends> ring_;  ///< by slab, block of the share and field
  std::vector<int> end_counts_, end_offsets_, ring_counts_, ring_offsets_;
};

}  // namespace sonodrop
