#include "layout.hpp"

#include <algorithm>
#include <cstdint>

#include "sonodrop/flow/grid.hpp"

namespace sonodrop {

using Cuts = Partition::Cuts;

Cuts even_cuts(const Index3& cells, const Index3& blocks) {
  Cuts cuts;
  for (int axis = 0; axis < 3; ++axis) {
    for (std::int64_t block = 0; block <= blocks[axis]; ++block) {
      cuts[axis].push_back(static_cast<int>(block * cells[axis] / blocks[axis]));
    }
  }
  return cuts;
}

Index3 blocks_of(const Cuts& cuts) {
  const auto along = [&](int axis) { return static_cast<int>(cuts[axis].size()) - 1; };
  return {along(0), along(1), along(2)};
}

Index3 cells_of(const Cuts& cuts) { return {cuts[0].back(), cuts[1].back(), cuts[2].back()}; }

int column_axis(const Index3& blocks) {
  return blocks[0] == 1 && blocks[1] > 1 && blocks[2] == 1 ? 1 : 2;
}

bool are_slabs(const Index3& blocks) {
  return blocks[0] == 1 && (blocks[1] == 1 || blocks[2] == 1);
}

int most_blocks(int cells) { return std::max(1, cells / Grid::kGhostWidth); }

int most_in_layer(const Index3& cells) { return most_blocks(std::min(cells[0], cells[1])); }

std::vector<Index3> fft_blocks(const Index3& cells, int ranks) {
  std::vector<Index3> found;
  for (int layer = 1; layer <= std::min(ranks, most_in_layer(cells)); ++layer) {
    if (ranks % layer != 0 || ranks / layer > most_blocks(cells[2])) continue;
    for (int x = 1; x <= layer; ++x) {
      if (layer % x == 0) found.push_back({x, layer / x, ranks / layer});
    }
  }
  return found;
}

bool fft_can_use(const Index3& cells, int ranks) {
  return ranks <= most_blocks(cells[2]) || !fft_blocks(cells, ranks).empty();
}

Layer::Layer(const Cuts& cuts, int rank)
    : cuts_(&cuts), ranks_(blocks_of(cuts)[0] * blocks_of(cuts)[1]), index_(rank / ranks_) {}

int Layer::spectrum_length() const { return 2 * (cells_of(*cuts_)[0] / 2 + 1); }

IndexBox Layer::block(int rank) const {
  const auto& [x, y, z] = *cuts_;
  const int across = blocks_of(*cuts_)[0];
  const int i = (rank - first_rank()) % across;
  const int j = (rank - first_rank()) / across;
  return {{x[i], y[j], z[index_]}, {x[i + 1], y[j + 1], z[index_ + 1]}};
}

IndexBox Layer::share(int rank, int axis, int count) const {
  const auto& [x, y, z] = *cuts_;
  IndexBox box{{0, 0, z[index_]}, {x.back(), y.back(), z[index_ + 1]}};
  const std::int64_t place = rank - first_rank();
  box.begin[axis] = static_cast<int>(place * count / ranks_);
  box.end[axis] = static_cast<int>((place + 1) * count / ranks_);
  return box;
}

IndexBox Layer::rows(int rank, int length) const {
  IndexBox box = has_whole_rows() ? block(rank) : share(rank, 1, cells_of(*cuts_)[1]);
  box.end[0] = length;
  return box;
}

IndexBox Layer::mean_line(int rank) const {
  IndexBox box = lines(rank);
  box.end[0] = box.begin[0] == 0 ? std::min(box.end[0], 2) : box.begin[0];
  return box;
}

IndexBox Layer::lines(int rank) const {
  IndexBox box = share(rank, 0, spectrum_length() / 2);
  box.begin[0] *= 2;
  box.end[0] *= 2;
  return box;
}

}  // namespace sonodrop
