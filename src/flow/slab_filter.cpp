#include "slab_filter.hpp"

#include <algorithm>
#include <limits>

namespace sonodrop {
namespace {

constexpr std::ptrdiff_t kLineDoubles = kCacheLineBytes / sizeof(double);
constexpr std::ptrdiff_t kBlockDoubles = 2 * SlabFilter::kColumns;
constexpr FftPlan::Strides kColumnStrides{SlabFilter::kRowDoubles / 2, 1};

std::ptrdiff_t whole_lines(std::ptrdiff_t doubles) {
  return (doubles + kLineDoubles - 1) / kLineDoubles * kLineDoubles;
}

}  // namespace

SlabFilter::SlabFilter(const Grid& grid)
    : grid_(grid),
      planes_(grid.owned().size(2)),
      plane_(grid.cells()[0], grid.cells()[1], grid.stride(1)),
      columns_(static_cast<std::size_t>(grid.cells()[2]) * kRowDoubles),
      rows_{columns_, columns_, columns_},
      forward_z_(FFTW_FORWARD, grid.cells()[2], kColumns, columns_.data(), kColumnStrides,
                 rows_[0].data(), kColumnStrides),
      backward_z_(FFTW_BACKWARD, grid.cells()[2], kColumns, rows_[0].data(), kColumnStrides,
                  columns_.data(), kColumnStrides) {
  const Communicator& comm = grid.comm();
  const std::ptrdiff_t doubles = 2 * plane_.modes();
  const std::ptrdiff_t blocks = (doubles + kBlockDoubles - 1) / kBlockDoubles;
  const auto start = [&](int rank) {
    return std::min(doubles, blocks * rank / comm.size() * kBlockDoubles);
  };
  for (int rank = 0; rank < comm.size(); ++rank) {
    shares_.push_back({start(rank), start(rank + 1) - start(rank)});
  }
  for (auto* list :
       {&outgoing_counts_, &outgoing_offsets_, &incoming_counts_, &incoming_offsets_}) {
    list->resize(comm.size());
  }
  for (int field = 0; field < 3; ++field) {
    spectra_[field].resize(planes_);
    pieces_[field].resize(grid.cells()[2]);
  }
  comm.together([&] {
    const std::ptrdiff_t fields = grid.dimension();
    const std::ptrdiff_t mine = shares_[comm.rank()].size;
    const std::ptrdiff_t sent = fields * planes_ * (doubles - mine);
    const std::ptrdiff_t received = fields * (grid.cells()[2] - planes_) * mine;
    if (std::max(sent, received) > std::numeric_limits<int>::max()) {
      throw RunError("a slab of the grid is too large for MPI; use more ranks");
    }
    outgoing_.resize(sent);
    incoming_.resize(received);
    if (doubles + kLineDoubles > grid.stride(2)) {
      spill_.resize(fields * planes_ * whole_lines(doubles));
    }
  });
}

double SlabFilter::gain() const {
  const Index3& cells = grid_.cells();
  return PlaneTransform::kGain * cells[0] * cells[1] * cells[2];
}

/// Messages hold their parts by field, then by plane.
void SlabFilter::lay_out(std::span<Field* const> fields) {
  const int count = static_cast<int>(fields.size());
  const int me = grid_.comm().rank();
  const std::vector<int>& cuts = grid_.cuts()[2];
  const Share& mine = shares_[me];
  int sent = 0;
  int received = 0;
  for (int rank = 0; rank < grid_.comm().size(); ++rank) {
    if (rank == me) continue;
    outgoing_offsets_[rank] = sent;
    outgoing_counts_[rank] = static_cast<int>(count * planes_ * shares_[rank].size);
    sent += outgoing_counts_[rank];
    incoming_offsets_[rank] = received;
    for (int field = 0; field < count; ++field) {
      for (int k = cuts[rank]; k < cuts[rank + 1]; ++k) {
        pieces_[field][k] = incoming_.data() + received;
        received += static_cast<int>(mine.size);
      }
    }
    incoming_counts_[rank] = received - incoming_offsets_[rank];
  }
  for (int field = 0; field < count; ++field) {
    for (int plane = 0; plane < planes_; ++plane) {
      spectra_[field][plane] =
          spill_.empty()
              ? fields[field]->data() + whole_lines((Grid::kGhostWidth + plane) * grid_.stride(2))
              : spill_.data() + (field * planes_ + plane) * whole_lines(2 * plane_.modes());
      pieces_[field][cuts[me] + plane] = spectra_[field][plane] + mine.begin;
    }
  }
}

double* SlabFilter::outgoing(int rank, int field, int plane) {
  return outgoing_.data() + outgoing_offsets_[rank] +
         (field * planes_ + plane) * shares_[rank].size;
}

void SlabFilter::transpose(bool forward) {
  if (grid_.comm().size() == 1) return;
  const int result =
      forward ? MPI_Alltoallv(outgoing_.data(), outgoing_counts_.data(), outgoing_offsets_.data(),
                              MPI_DOUBLE, incoming_.data(), incoming_counts_.data(),
                              incoming_offsets_.data(), MPI_DOUBLE, grid_.comm().handle())
              : MPI_Alltoallv(incoming_.data(), incoming_counts_.data(), incoming_offsets_.data(),
                              MPI_DOUBLE, outgoing_.data(), outgoing_counts_.data(),
                              outgoing_offsets_.data(), MPI_DOUBLE, grid_.comm().handle());
  check_mpi(result, "MPI_Alltoallv");
}

void SlabFilter::filter_columns(int fields, const Operation& operation) {
  const Share& mine = shares_[grid_.comm().rank()];
  const int nz = grid_.cells()[2];
  for (int absent = fields; absent < 3; ++absent) std::ranges::fill(rows_[absent], 0.0);
  for (std::ptrdiff_t offset = 0; offset < mine.size; offset += kBlockDoubles) {
    const std::ptrdiff_t width = std::min(kBlockDoubles, mine.size - offset);
    for (int field = 0; field < fields; ++field) {
      if (width < kBlockDoubles) std::ranges::fill(columns_, 0.0);
      for (int k = 0; k < nz; ++k) {
        std::copy_n(pieces_[field][k] + offset, width, &columns_[k * kRowDoubles]);
      }
      forward_z_(columns_.data(), rows_[field].data());
    }
    operation((mine.begin + offset) / 2, {rows_[0].data(), rows_[1].data(), rows_[2].data()});
    for (int field = 0; field < fields; ++field) {
      backward_z_(rows_[field].data(), columns_.data());
      for (int k = 0; k < nz; ++k) {
        std::copy_n(&columns_[k * kRowDoubles], width, pieces_[field][k] + offset);
      }
    }
  }
}

void SlabFilter::apply(std::span<Field* const> fields, const Operation& operation) {
  const int count = static_cast<int>(fields.size());
  const Communicator& comm = grid_.comm();
  const auto cells = [&](int field, int plane) {
    return fields[field]->data() + grid_.index(0, 0, grid_.owned().begin[2] + plane);
  };
  lay_out(fields);
  for (int field = 0; field < count; ++field) {
    for (int plane = 0; plane < planes_; ++plane) {
      double* spectrum = spectra_[field][plane];
      plane_.forward(cells(field, plane), spectrum);
      for (int rank = 0; rank < comm.size(); ++rank) {
        if (rank == comm.rank()) continue;
        std::copy_n(spectrum + shares_[rank].begin, shares_[rank].size,
                    outgoing(rank, field, plane));
      }
    }
  }
  transpose(true);
  filter_columns(count, operation);
  transpose(false);
  for (int field = 0; field < count; ++field) {
    for (int plane = 0; plane < planes_; ++plane) {
      double* spectrum = spectra_[field][plane];
      for (int rank = 0; rank < comm.size(); ++rank) {
        if (rank == comm.rank()) continue;
        std::copy_n(outgoing(rank, field, plane), shares_[rank].size,
                    spectrum + shares_[rank].begin);
      }
      plane_.backward(spectrum, cells(field, plane));
    }
  }
}

}  // namespace sonodrop
