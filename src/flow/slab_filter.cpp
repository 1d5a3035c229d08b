#include "slab_filter.hpp"

#include <algorithm>
#include <limits>

#include "rows.hpp"

namespace sonodrop {
namespace {

constexpr std::ptrdiff_t kBlockDoubles = 2 * SlabFilter::kColumns;
constexpr int kRowPitch = padded_pitch(SlabFilter::kColumns);

/// The doubles in one plane of every field, for a share of `size`.
std::ptrdiff_t parcel_pitch(std::ptrdiff_t size, int fields) {
  return size == 0 ? 0 : fields * size + kLineDoubles;
}

AlignedDoubles block_rows(const Grid& grid) {
  return AlignedDoubles(2 * kRowPitch * grid.cells()[2]);
}

/// Calls `visit(ghost, cell)` for the ghosts of a plane along x, then along y with the corners.
/// With `reverse`, y comes first. `plane` points at the first owned cell.
template <class Visit>
void for_each_ghost(const Grid& grid, double* plane, bool reverse, Visit visit) {
  constexpr int kWidth = Grid::kGhostWidth;
  const int nx = grid.cells()[0];
  const int ny = grid.cells()[1];
  const std::ptrdiff_t stride = grid.stride(1);
  const auto along_y = [&] {
    double* const first = plane - kWidth;
    double* const end = first + ny * stride;
    for (std::ptrdiff_t i = 0; i < kWidth * stride; ++i) visit(end[i], first[i]);
    for (std::ptrdiff_t i = -kWidth * stride; i < 0; ++i) visit(first[i], end[i]);
  };
  if (reverse) along_y();
  for (int j = 0; j < ny; ++j) {
    double* const row = plane + j * stride;
    for (int i = 0; i < kWidth; ++i) visit(row[nx + i], row[i]);
    for (int i = -kWidth; i < 0; ++i) visit(row[i], row[nx + i]);
  }
  if (!reverse) along_y();
}

}  // namespace

std::vector<SlabFilter::Share> SlabFilter::share_out(std::ptrdiff_t modes, int ranks) {
  const std::ptrdiff_t blocks = (modes + kColumns - 1) / kColumns;
  const auto start = [&](int rank) { return blocks * rank / ranks * kBlockDoubles; };
  std::vector<Share> shares(ranks);
  for (int rank = 0; rank < ranks; ++rank) {
    shares[rank] = {start(rank), start(rank + 1) - start(rank)};
  }
  return shares;
}

/// An odd number of cache lines, so that the planes do not compete for places in the cache.
std::ptrdiff_t SlabFilter::choose_pitch() const {
  if (!in_place_) return parcel_pitch(shares_[grid_.comm().rank()].size, grid_.dimension());
  return ((grid_.stride(2) / kLineDoubles - 1) | 1) * kLineDoubles;
}

SlabFilter::SlabFilter(const Grid& grid)
    : grid_(grid),
      plane_(grid.cells()[0], grid.cells()[1], grid.stride(1)),
      shares_(share_out(plane_.modes(), grid.comm().size())),
      in_place_(shares_.size() == 1 && shares_[0].size + 2 * kLineDoubles <= grid.stride(2)),
      pitch_(choose_pitch()),
      rows_{block_rows(grid), block_rows(grid), block_rows(grid)},
      forward_z_(FFTW_FORWARD, grid.cells()[2], kColumns, rows_[1].data(),
                 {static_cast<int>(pitch_ / 2), 1}, rows_[0].data(), {kRowPitch, 1}),
      backward_z_(FFTW_BACKWARD, grid.cells()[2], kColumns, rows_[0].data(), {kRowPitch, 1},
                  rows_[1].data(), {static_cast<int>(pitch_ / 2), 1}) {
  if (in_place_) return;
  const Communicator& comm = grid.comm();
  const std::vector<int>& cuts = grid.cuts()[2];
  comm.together([&] {
    const auto to_count = [](std::ptrdiff_t doubles) {
      if (doubles <= std::numeric_limits<int>::max()) return static_cast<int>(doubles);
      throw RunError("a slab of the grid is too large for MPI; use more ranks");
    };
    std::ptrdiff_t sent = 0;
    for (int rank = 0; rank < comm.size(); ++rank) {
      const bool other = rank != comm.rank();
      const std::ptrdiff_t pitch = parcel_pitch(shares_[rank].size, grid.dimension());
      outgoing_offsets_.push_back(to_count(sent));
      outgoing_counts_.push_back(other ? to_count(grid.owned().size(2) * pitch) : 0);
      sent += outgoing_counts_.back();
      column_offsets_.push_back(to_count(cuts[rank] * pitch_));
      column_counts_.push_back(other ? to_count((cuts[rank + 1] - cuts[rank]) * pitch_) : 0);
    }
    spectrum_.resize(shares_.back().begin + shares_.back().size);
    outgoing_.resize(sent);
    columns_.resize(grid.cells()[2] * pitch_);
  });
}

double SlabFilter::gain() const {
  const Index3& cells = grid_.cells();
  return PlaneTransform::kGain * cells[0] * cells[1] * cells[2];
}

/// In place, a spectrum ends before the next plane starts. So planes go forward in ascending
/// order and back in descending order.
double* SlabFilter::spectrum(Field& field, int plane) {
  if (!in_place_) return spectrum_.data();
  const std::ptrdiff_t first = Grid::kGhostWidth * grid_.stride(2) / kLineDoubles * kLineDoubles;
  return field.data() + first + plane * pitch_;
}

/// Where a rank's share of an owned plane waits. Fields that are not empty take a slot each.
double* SlabFilter::parcel(int rank, int slot, int plane) {
  const std::ptrdiff_t size = shares_[rank].size;
  double* first = rank == grid_.comm().rank() ? columns_.data() + column_offsets_[rank]
                                              : outgoing_.data() + outgoing_offsets_[rank];
  return first + plane * parcel_pitch(size, grid_.dimension()) + slot * size;
}

void SlabFilter::transpose(bool forward) {
  if (grid_.comm().size() == 1) return;
  const int result =
      forward ? MPI_Alltoallv(outgoing_.data(), outgoing_counts_.data(), outgoing_offsets_.data(),
                              MPI_DOUBLE, columns_.data(), column_counts_.data(),
                              column_offsets_.data(), MPI_DOUBLE, grid_.comm().handle())
              : MPI_Alltoallv(columns_.data(), column_counts_.data(), column_offsets_.data(),
                              MPI_DOUBLE, outgoing_.data(), outgoing_counts_.data(),
                              outgoing_offsets_.data(), MPI_DOUBLE, grid_.comm().handle());
  check_mpi(result, "MPI_Alltoallv");
}

void SlabFilter::filter_columns(const std::array<double*, 3>& fields, const Operation& operation) {
  const Share& mine = shares_[grid_.comm().rank()];
  for (int f = 0; f < 3; ++f) {
    if (fields[f] == nullptr) std::ranges::fill(rows_[f], 0.0);
  }
  const auto for_each_field = [&](auto visit) {
    for (int f = 0; f < 3; ++f) {
      if (fields[f] != nullptr) visit(fields[f], rows_[f].data());
    }
  };
  for (std::ptrdiff_t offset = 0; offset < mine.size; offset += kBlockDoubles) {
    for_each_field([&](double* field, double* rows) { forward_z_(field + offset, rows); });
    const std::ptrdiff_t next = std::min(offset + kBlockDoubles, mine.size - kBlockDoubles);
    for (int k = 0; k < grid_.cells()[2]; ++k) {
      // The processor cannot foresee a walk along z, so the next block is fetched meanwhile.
      for (const double* field : fields) {
        if (field != nullptr) prefetch(field + k * pitch_ + next, kBlockDoubles);
      }
      const std::ptrdiff_t row = 2 * kRowPitch * k;
      operation((mine.begin + offset) / 2, k, {&rows_[0][row], &rows_[1][row], &rows_[2][row]});
    }
    for_each_field([&](double* field, double* rows) { backward_z_(rows, field + offset); });
  }
}

double* SlabFilter::cells(Field& field, int plane) const {
  return field.data() + grid_.index(0, 0, grid_.owned().begin[2] + plane);
}

void SlabFilter::transform_planes(Field& field, int slot) {
  for (int plane = 0; plane < grid_.owned().size(2); ++plane) {
    for_each_ghost(grid_, cells(field, plane), true,
                   [](double ghost, double& cell) { cell += ghost; });
    double* modes = spectrum(field, plane);
    plane_.forward(cells(field, plane), modes, cells(field, plane + 1));
    for (int rank = 0; !in_place_ && rank < grid_.comm().size(); ++rank) {
      std::copy_n(modes + shares_[rank].begin, shares_[rank].size, parcel(rank, slot, plane));
    }
  }
}

void SlabFilter::restore_planes(Field& field, int slot) {
  for (int plane = grid_.owned().size(2) - 1; plane >= 0; --plane) {
    double* modes = spectrum(field, plane);
    for (int rank = 0; !in_place_ && rank < grid_.comm().size(); ++rank) {
      std::copy_n(parcel(rank, slot, plane), shares_[rank].size, modes + shares_[rank].begin);
    }
    plane_.backward(modes, cells(field, plane), cells(field, plane - 1));
    for_each_ghost(grid_, cells(field, plane), false,
                   [](double& ghost, double cell) { ghost = cell; });
  }
}

void SlabFilter::apply(std::span<Field> fields, const Operation& operation) {
  grid_.exchange(fields, 2, Partition::Exchange::add);
  std::array<double*, 3> columns{};
  int slots = 0;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    if (fields[f].empty()) continue;
    columns[f] = in_place_ ? spectrum(fields[f], 0)
                           : columns_.data() + slots * shares_[grid_.comm().rank()].size;
    transform_planes(fields[f], slots++);
  }
  transpose(true);
  filter_columns(columns, operation);
  transpose(false);
  for (auto field = fields.rbegin(); field != fields.rend(); ++field) {
    if (!field->empty()) restore_planes(*field, --slots);
  }
  grid_.exchange(fields, 2, Partition::Exchange::fill);
}

}  // namespace sonodrop
