#include "column_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "sonodrop/core/vec3.hpp"

namespace sonodrop {
namespace {

using Ends = ColumnSolver::Ends;

constexpr int kEndsTag = 7200;  // plus the fields, which tell the solvers of one grid apart

/// The sources as seen from each end, by Horner's rule.
SONODROP_WIDE_VECTORS void sum_towards_ends(Columns g, const BlockRow& decay, Fetch fetch,
                                            Ends& ends) {
  alignas(kCacheLineBytes) const BlockRow r = decay;
  alignas(kCacheLineBytes) Ends sums{};
  for (int k = 0; k < g.rows; ++k) {
    fetch.at_row(g, k);
    const double* rising = g.row(k);
    const double* falling = g.row(g.rows - 1 - k);
#pragma omp simd
    for (int i = 0; i < kBlockDoubles; ++i) {
      sums.high[i] = r[i] * sums.high[i] + rising[i];
      sums.low[i] = r[i] * sums.low[i] + falling[i];
    }
  }
  ends = sums;
}

/// Upwards y[k] = g[k] + r y[k - 1], then downwards x[k] = r (y[k] + x[k + 1]).
SONODROP_WIDE_VECTORS void sweep(Columns g, const BlockRow& decay, const BlockRow& peak,
                                 const Ends& arriving, double scale, Fetch fetch) {
  alignas(kCacheLineBytes) const BlockRow r = decay;
  double* const first = g.row(0);
#pragma omp simd
  for (int i = 0; i < kBlockDoubles; ++i) first[i] = scale * (first[i] + arriving.low[i]);
  for (int k = 1; k < g.rows; ++k) {
    double* row = g.row(k);
    const double* below = g.row(k - 1);
#pragma omp simd
    for (int i = 0; i < kBlockDoubles; ++i) row[i] = scale * row[i] + r[i] * below[i];
  }
  double* const last = g.row(g.rows - 1);
#pragma omp simd
  for (int i = 0; i < kBlockDoubles; ++i) last[i] = peak[i] * (last[i] + scale * arriving.high[i]);
  for (int k = g.rows - 2; k >= 0; --k) {
    fetch.at_row(g, k);
    double* row = g.row(k);
    const double* above = g.row(k + 1);
#pragma omp simd
    for (int i = 0; i < kBlockDoubles; ++i) row[i] = r[i] * (row[i] + above[i]);
  }
}

/// By repeated squaring. A floor far below rounding keeps the factors from becoming subnormal,
/// which is slow.
SONODROP_WIDE_VECTORS BlockRow power(BlockRow base, int exponent) {
  BlockRow result;
  result.fill(1);
  for (; exponent > 0; exponent /= 2) {
    for (int i = 0; exponent % 2 == 1 && i < kBlockDoubles; ++i) result[i] *= base[i];
    for (double& factor : base) factor = square(factor + 1e-18);
  }
  return result;
}

/// The slabs of a block's columns, and the shares of a source that get through.
struct Ring {
  std::span<const int> kinds;        ///< by slab
  std::span<const BlockRow> across;  ///< a slab of each kind
  BlockRow gap;                      ///< from one slab to the next
  BlockRow lap;                      ///< round the whole column
  std::ptrdiff_t stride;             ///< from one slab's ends to the next one's
};

/// Turns what each slab sends out into what reaches it.
SONODROP_WIDE_VECTORS void circulate(const Ring& ring, Ends* ends) {
  const std::ptrdiff_t slabs = std::ssize(ring.kinds);
  // What rises into the first slab and falls into the last: after one lap, then after all laps.
  Ends flow{};
  for (const bool is_last_lap : {false, true}) {
    for (std::ptrdiff_t up = 0, down = slabs - 1; up < slabs; ++up, --down) {
      const BlockRow& rising = ring.across[ring.kinds[up]];
      const BlockRow& falling = ring.across[ring.kinds[down]];
      BlockRow& top = ends[up * ring.stride].high;
      BlockRow& bottom = ends[down * ring.stride].low;
#pragma omp simd
      for (int i = 0; i < kBlockDoubles; ++i) {
        const double from_top = top[i];
        const double from_bottom = bottom[i];
        // Each arrival takes the place of the sum that leaves in its direction, at the other end.
        top[i] = is_last_lap ? flow.low[i] : from_top;
        bottom[i] = is_last_lap ? flow.high[i] : from_bottom;
        flow.low[i] = rising[i] * flow.low[i] + ring.gap[i] * from_top;
        flow.high[i] = falling[i] * flow.high[i] + ring.gap[i] * from_bottom;
      }
    }
    for (int i = 0; !is_last_lap && i < kBlockDoubles; ++i) {
      flow.low[i] /= 1 - ring.lap[i];
      flow.high[i] /= 1 - ring.lap[i];
    }
  }
  for (std::ptrdiff_t slab = 0; slab < slabs; ++slab) {
    std::swap(ends[slab * ring.stride].low, ends[slab * ring.stride].high);
  }
}

}  // namespace

ColumnSolver::ColumnSolver(Communicator stack, std::span<const int> cuts, std::ptrdiff_t blocks,
                           int fields, bool shared_rows)
    : stack_(stack),
      rows_(cuts.back()),
      fields_(fields),
      shared_rows_(shared_rows),
      decay_(blocks),
      peak_(blocks),
      ends_(blocks * fields),
      end_counts_(stack.size()),
      end_offsets_(end_counts_),
      ring_counts_(end_counts_),
      ring_offsets_(end_counts_) {
  for (std::size_t slab = 0; slab + 1 < cuts.size(); ++slab) {
    const int thickness = cuts[slab + 1] - cuts[slab];
    kinds_.push_back(
        static_cast<int>(std::ranges::find(thicknesses_, thickness) - thicknesses_.begin()));
    if (kinds_.back() == std::ssize(thicknesses_)) thicknesses_.push_back(thickness);
  }
  across_.resize(thicknesses_.size());
  if (stack.size() != 2) return;
  own_ = stack.rank() * std::ssize(ends_);
  ends_.resize(2 * ends_.size());
}

void ColumnSolver::set_coefficients(std::span<const double> offsets, double shift) {
  for (std::size_t mode = 0; mode < offsets.size(); ++mode) {
    const double c = shift + offsets[mode];
    const double root = std::sqrt(c) * std::sqrt(c + 4);
    const std::size_t at = 2 * (mode % kBlockModes);
    std::fill_n(&decay_[mode / kBlockModes][at], 2, 2 / (2 + c + root));
    std::fill_n(&peak_[mode / kBlockModes][at], 2, 1 / root);
  }
}

void ColumnSolver::measure(std::ptrdiff_t block, int field, const Columns& g, Fetch fetch) {
  sum_towards_ends(g, decay_[block], fetch, ends_[own_ + block * fields_ + field]);
}

void ColumnSolver::solve(std::ptrdiff_t block, int field, const Columns& g, double scale,
                         Fetch fetch) const {
  sweep(g, decay_[block], peak_[block], ends_[own_ + block * fields_ + field], scale, fetch);
}

void ColumnSolver::go_round(std::ptrdiff_t block, Ends* ends, std::ptrdiff_t stride) {
  const BlockRow& r = decay_[block];
  std::ranges::transform(thicknesses_, across_.begin(), [&](int rows) { return power(r, rows); });
  const Ring ring{kinds_, across_, power(r, shared_rows_ ? 0 : 1),
                  kinds_.size() == 1 ? across_[0] : power(r, rows_), stride};
  for (int field = 0; field < fields_; ++field) circulate(ring, ends + field);
}

void ColumnSolver::send(const Batch& batch) {
  if (stack_.size() != 2) return;
  const int other = 1 - stack_.rank();
  const auto doubles = static_cast<int>(batch.end - batch.first) * fields_ * 2 * kBlockDoubles;
  Ends* const first = &ends_[batch.first * fields_];
  auto& [arriving, leaving] = swaps_.at(swaps_under_way_++);
  check_mpi(MPI_Irecv(first + other * std::ssize(ends_) / 2, doubles, MPI_DOUBLE, other,
                      kEndsTag + fields_, stack_.handle(), &arriving),
            "MPI_Irecv");
  check_mpi(MPI_Isend(first + own_, doubles, MPI_DOUBLE, other, kEndsTag + fields_, stack_.handle(),
                      &leaving),
            "MPI_Isend");
}

void ColumnSolver::receive(const Batch& batch) {
  const int ranks = stack_.size();
  if (ranks > 2) return couple_in_shares(batch);
  if (ranks == 2) {
    check_mpi(MPI_Waitall(2, swaps_[0].data(), MPI_STATUSES_IGNORE), "MPI_Waitall");
    swaps_[0] = swaps_[1];
    --swaps_under_way_;
  }
  for (std::ptrdiff_t block = batch.first; block < batch.end; ++block) {
    go_round(block, &ends_[block * fields_], std::ssize(ends_) / ranks);
  }
}

void ColumnSolver::couple_in_shares(const Batch& batch) {
  const int ranks = stack_.size();
  const std::ptrdiff_t count = batch.end - batch.first;
  Ends* const ends = &ends_[batch.first * fields_];
  const Communicator::Range share = stack_.share(count);
  const auto mine = static_cast<int>(share.end - share.begin);
  const int block_doubles = fields_ * 2 * kBlockDoubles;
  ring_.resize(std::max(ring_.size(), static_cast<std::size_t>(ranks) * mine * fields_));
  for (int rank = 0; rank < ranks; ++rank) {
    end_offsets_[rank] = static_cast<int>(count * rank / ranks) * block_doubles;
    end_counts_[rank] =
        static_cast<int>(count * (rank + 1) / ranks) * block_doubles - end_offsets_[rank];
    ring_offsets_[rank] = rank * mine * block_doubles;
    ring_counts_[rank] = mine * block_doubles;
  }

  MPI_Comm comm = stack_.handle();
  check_mpi(MPI_Alltoallv(ends, end_counts_.data(), end_offsets_.data(), MPI_DOUBLE, ring_.data(),
                          ring_counts_.data(), ring_offsets_.data(), MPI_DOUBLE, comm),
            "MPI_Alltoallv");
  for (std::ptrdiff_t i = 0; i < mine; ++i) {
    go_round(batch.first + static_cast<std::ptrdiff_t>(share.begin) + i, &ring_[i * fields_],
             mine * fields_);
  }
  check_mpi(MPI_Alltoallv(ring_.data(), ring_counts_.data(), ring_offsets_.data(), MPI_DOUBLE, ends,
                          end_counts_.data(), end_offsets_.data(), MPI_DOUBLE, comm),
            "MPI_Alltoallv");
}

}  // namespace sonodrop
