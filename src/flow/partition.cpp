#include "sonodrop/flow/partition.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "rows.hpp"

namespace sonodrop {
namespace {

constexpr int kGhostTag = 7100;  // plus the side that the message leaves by

int wrap(int index, int count) { return (index % count + count) % count; }

/// The layers of a block that one exchange along an axis touches, on its low and high sides.
struct Layers {
  std::array<IndexBox, 2> ghosts;
  std::array<IndexBox, 2> edges;  ///< the owned cells that the neighbour holds as ghosts
};

/// Layers span the ghosts of the earlier axes, which carries edges and corners along.
Layers layers_of(const IndexBox& owned, const IndexBox& ghosted, int axis, int width) {
  IndexBox across = owned;
  for (int earlier = 0; earlier < axis; ++earlier) {
    across.begin[earlier] = ghosted.begin[earlier];
    across.end[earlier] = ghosted.end[earlier];
  }
  const auto from = [&](int begin) {
    IndexBox layer = across;
    layer.begin[axis] = begin;
    layer.end[axis] = begin + width;
    return layer;
  };
  return {{from(owned.begin[axis] - width), from(owned.end[axis])},
          {from(owned.begin[axis]), from(owned.end[axis] - width)}};
}

/// Calls `visit(index)` for each cell of a box. Thin boxes are walked along y, since a loop over
/// one or two cells costs more than the cells do.
template <class Visit>
void for_each_cell(const Partition& partition, const IndexBox& box, Visit visit) {
  constexpr int kThin = 2;
  const int length = box.size(0);
  if (length > kThin) {
    for_each_row(box, [&](int j, int k) {
      const std::ptrdiff_t start = partition.index(box.begin[0], j, k);
      for (int i = 0; i < length; ++i) visit(start + i);
    });
    return;
  }
  const int rows = box.size(1);
  const std::ptrdiff_t stride = partition.stride(1);
  for (int k = box.begin[2]; k < box.end[2]; ++k) {
    for (int i = box.begin[0]; i < box.end[0]; ++i) {
      const std::ptrdiff_t start = partition.index(i, box.begin[1], k);
      for (int j = 0; j < rows; ++j) visit(start + j * stride);
    }
  }
}

}  // namespace

Field::Field(const Partition& partition) : values_(partition.ghosted().count()) {}

void Field::fill(double value) { std::fill(values_.begin(), values_.end(), value); }

Partition::Partition(Communicator comm, Cuts cuts, int ghost_width)
    : comm_(comm), cuts_(std::move(cuts)) {
  std::ptrdiff_t stride = 1;
  int rank_stride = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<int>& along = cuts_[axis];
    const int blocks = static_cast<int>(along.size()) - 1;
    const int block = comm_.rank() / rank_stride % blocks;
    for (const int side : {0, 1}) {
      const int neighbour = wrap(block + 2 * side - 1, blocks);
      neighbours_[axis][side] = comm_.rank() + (neighbour - block) * rank_stride;
    }
    rank_stride *= blocks;

    cells_[axis] = along.back();
    const int width = cells_[axis] > 1 ? ghost_width : 0;
    owned_.begin[axis] = along[block];
    owned_.end[axis] = along[block + 1];
    ghosted_.begin[axis] = owned_.begin[axis] - width;
    ghosted_.end[axis] = owned_.end[axis] + width;
    strides_[axis] = cells_[axis] > 1 ? stride : 0;
    origin_ -= ghosted_.begin[axis] * stride;
    stride *= ghosted_.size(axis);
  }
}

int Partition::owner(int i, int j, int k) const {
  const Index3 cell{i, j, k};
  int rank = 0;
  for (int axis = 2; axis >= 0; --axis) {
    const std::vector<int>& along = cuts_[axis];
    const auto next = std::upper_bound(along.begin(), along.end(), wrap(cell[axis], cells_[axis]));
    rank = rank * static_cast<int>(along.size() - 1) + static_cast<int>(next - along.begin() - 1);
  }
  return rank;
}

void Partition::fill_ghosts(std::span<Field> fields) const {
  for (const int axis : {0, 1, 2}) exchange(fields, axis, Exchange::fill);
}

void Partition::add_ghosts(std::span<Field> fields) const {
  for (const int axis : {2, 1, 0}) exchange(fields, axis, Exchange::add);
}

void Partition::fill_nearest_ghosts(std::span<Field> fields) const {
  for (const int axis : {0, 1, 2}) exchange_layers(fields, axis, Exchange::fill, 1);
}

void Partition::exchange(std::span<Field> fields, int axis, Exchange kind) const {
  exchange_layers(fields, axis, kind, owned_.begin[axis] - ghosted_.begin[axis]);
}

void Partition::exchange_layers(std::span<Field> fields, int axis, Exchange kind, int width) const {
  if (cells_[axis] == 1) return;
  const Layers layers = layers_of(owned_, ghosted_, axis, width);
  const bool filling = kind == Exchange::fill;
  const std::array<IndexBox, 2>& sources = filling ? layers.edges : layers.ghosts;
  const std::array<IndexBox, 2>& targets = filling ? layers.ghosts : layers.edges;

  const auto store = [filling](double& target, double value) {
    target = filling ? value : target + value;
  };

  if (neighbours_[axis][0] == comm_.rank()) {
    // Both sides go together, since the end of one row shares a cache line with the next one.
    const std::ptrdiff_t period = cells_[axis] * strides_[axis];
    const std::ptrdiff_t across =
        (targets[1].begin[axis] - targets[0].begin[axis]) * strides_[axis];
    for (Field& field : fields) {
      if (field.empty()) continue;
      for_each_cell(*this, targets[0], [=, values = field.data()](std::ptrdiff_t at) {
        store(values[at], values[at + period]);
        store(values[at + across], values[at + across - period]);
      });
    }
    return;
  }

  if (axis == 2) return exchange_planes(fields, kind, width);

  const std::size_t length =
      sources[0].count() * std::ranges::count_if(fields, [](const Field& f) { return !f.empty(); });
  if (messages_.size() < 4 * length) messages_.resize(4 * length);
  const auto received = [&](int side) { return messages_.data() + side * length; };
  const auto sent = [&](int side) { return messages_.data() + (2 + side) * length; };
  std::array<MPI_Request, 4> requests{};
  for (const int side : {0, 1}) {
    check_mpi(
        MPI_Irecv(received(side), static_cast<int>(length), MPI_DOUBLE, neighbours_[axis][side],
                  kGhostTag + 1 - side, comm_.handle(), &requests[side]),
        "MPI_Irecv");
  }
  for (const int side : {0, 1}) {
    double* next = sent(side);
    for (const Field& field : fields) {
      if (field.empty()) continue;
      for_each_cell(*this, sources[side], [&](auto at) { *next++ = field[at]; });
    }
    check_mpi(MPI_Isend(sent(side), static_cast<int>(length), MPI_DOUBLE, neighbours_[axis][side],
                        kGhostTag + side, comm_.handle(), &requests[2 + side]),
              "MPI_Isend");
  }
  check_mpi(MPI_Waitall(4, requests.data(), MPI_STATUSES_IGNORE), "MPI_Waitall");
  for (const int side : {0, 1}) {
    const double* next = received(side);
    for (Field& field : fields) {
      if (field.empty()) continue;
      for_each_cell(*this, targets[side], [&](auto at) { store(field[at], *next++); });
    }
  }
}

// Whole planes are contiguous, so they leave from the fields themselves, and ghosts arrive there.
void Partition::exchange_planes(std::span<Field> fields, Exchange kind, int width) const {
  const Layers layers = layers_of(owned_, ghosted_, 2, width);
  const bool filling = kind == Exchange::fill;
  const auto length = static_cast<int>(layers.edges[0].count());
  const auto start = [this](Field& field, const IndexBox& layer) {
    return &field[index(layer.begin[0], layer.begin[1], layer.begin[2])];
  };
  if (!filling) messages_.resize(std::max(messages_.size(), 2 * fields.size() * length));
  const auto addends = [&](std::size_t f, int side) { return &messages_[(2 * f + side) * length]; };

  requests_.clear();
  for (std::size_t f = 0; f < fields.size(); ++f) {
    if (fields[f].empty()) continue;
    for (const int side : {0, 1}) {
      double* const ghosts = start(fields[f], layers.ghosts[side]);
      check_mpi(
          MPI_Irecv(filling ? ghosts : addends(f, side), length, MPI_DOUBLE, neighbours_[2][side],
                    kGhostTag + 1 - side, comm_.handle(), &requests_.emplace_back()),
          "MPI_Irecv");
      check_mpi(MPI_Isend(filling ? start(fields[f], layers.edges[side]) : ghosts, length,
                          MPI_DOUBLE, neighbours_[2][side], kGhostTag + side, comm_.handle(),
                          &requests_.emplace_back()),
                "MPI_Isend");
    }
  }
  check_mpi(MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE),
            "MPI_Waitall");
  for (std::size_t f = 0; !filling && f < fields.size(); ++f) {
    if (fields[f].empty()) continue;
    for (const int side : {0, 1}) {
      double* const edge = start(fields[f], layers.edges[side]);
      std::transform(edge, edge + length, addends(f, side), edge, std::plus());
    }
  }
}

}  // namespace sonodrop
