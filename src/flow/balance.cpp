#include "balance.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <tuple>
#include <utility>

#include "layout.hpp"
#include "sonodrop/flow/grid.hpp"

namespace sonodrop {
namespace {

using Cuts = Partition::Cuts;
using Spheres = std::span<const MarkedSphere>;

constexpr int kThinnest = Grid::kGhostWidth;

// Costs are in units of one cell's solve, about 30 ns, and need only be rough.
constexpr double kMarkerCost = 12;   // spreading and sampling on one cell face of surface
constexpr double kSeriesCost = 8;    // its harmonics, which each rank with a part of it repeats
constexpr double kSendCost = 0.25;   // one double, at about 1 GB/s
constexpr double kPencilCost = 0.5;  // a cell's copies, and its transforms out of cache
constexpr double kSheetCost = 0.1;   // its spectrum's storage of its own

constexpr double kBalanced = 1.2;   // the busiest rank's share over the mean
constexpr double kMostCells = 1.3;  // likewise; the check of memory counts on nearly equal blocks

/// How much dearer better balanced blocks may seem and still be taken. Waiting is certain, while
/// the cost of messages is that of a slow network.
constexpr double kLeeway = 1.5;

double area_of(const MarkedSphere& sphere) { return 4 * std::numbers::pi * square(sphere.radius); }

struct Slice {
  std::size_t block;
  double share;  ///< of the sphere's area, which goes with the thickness
};

/// What the periodic cuts along one axis make of a sphere.
std::vector<Slice> slices_of(const MarkedSphere& sphere, const std::vector<int>& cuts, int axis) {
  const std::size_t blocks = cuts.size() - 1;
  if (blocks == 1) return {{0, 1}};
  const double period = cuts.back();
  const double width = std::min(2 * sphere.radius, period);
  double low = sphere.centre[axis] - width / 2;
  low -= period * std::floor(low / period);
  std::size_t block = std::upper_bound(cuts.begin() + 1, cuts.end() - 1, low) - cuts.begin() - 1;
  std::vector<Slice> slices;
  for (double left = width; left > 0; low = cuts[block]) {
    const double thickness = std::clamp(cuts[block + 1] - low, 0.0, left);
    slices.push_back({block, thickness / width});
    left -= thickness;
    block = (block + 1) % blocks;
  }
  return slices;
}

/// The area of the spheres below each face of the cells along one axis.
std::vector<double> areas_below(Spheres spheres, int cells, int axis) {
  std::vector<int> faces(cells + 1);
  std::iota(faces.begin(), faces.end(), 0);
  std::vector<double> areas(faces.size());
  for (const MarkedSphere& sphere : spheres) {
    for (const auto [cell, share] : slices_of(sphere, faces, axis)) {
      areas[cell + 1] += share * area_of(sphere);
    }
  }
  std::partial_sum(areas.begin(), areas.end(), areas.begin());
  return areas;
}

/// Cuts along one axis that make the largest share of the cells or of the area least, to 1%.
std::vector<int> levelled(const std::vector<double>& below, int blocks) {
  constexpr double kGrowth = 1.01;
  const int cells = static_cast<int>(below.size()) - 1;
  for (double share = kGrowth / blocks;; share *= kGrowth) {
    const auto fits = [&](int begin, int end) {
      return share >= 1 ||
             (end - begin <= share * cells && below[end] - below[begin] <= share * below.back());
    };
    std::vector<int> cuts{0};
    for (int left = blocks - 1; left >= 0; --left) {
      int end = cuts.back() + kThinnest;
      if (!fits(cuts.back(), end)) break;
      while (end < cells - left * kThinnest && fits(cuts.back(), end + 1)) ++end;
      cuts.push_back(end);
    }
    if (cuts.back() == cells) return cuts;
  }
}

/// The doubles that a rank sends in a solve.
double doubles_sent(const Index3& cells, const Index3& blocks) {
  constexpr double kGhostFaces = 3 * 2 * 3;  // components, sides and exchanges
  const int along = column_axis(blocks);
  const double layer = blocks[0] * blocks[3 - along];
  const double own = 1.0 * cells[0] * cells[1] * cells[2] / layer / blocks[along];
  // Three components go there and back: first to rows, and then to lines. Whole rows spare one.
  double doubles = (blocks[0] == 1 ? 4 : 6) * own * (2 - 1.0 / blocks[0] - 1 / layer);
  for (int axis = 0; axis < 3; ++axis) {
    if (blocks[axis] > 1) doubles += kGhostFaces * kThinnest * own * blocks[axis] / cells[axis];
  }
  // So do the two ends of the columns of four fields.
  return doubles + 16 * own / cells[along] * (blocks[along] - 1);
}

/// Some cuts, and what they ask of the busiest rank.
struct Choice {
  Cuts cuts;
  double cells = 1;    ///< over the mean
  double markers = 1;  ///< likewise
  double cost = 0;

  Choice(Cuts given, Spheres spheres) : cuts(std::move(given)) {
    const Index3 counts = cells_of(cuts);
    const Index3 blocks = blocks_of(cuts);
    const int ranks = blocks[0] * blocks[1] * blocks[2];
    for (int axis = 0; axis < 3; ++axis) {
      std::vector<int> widths(cuts[axis].size());
      std::adjacent_difference(cuts[axis].begin(), cuts[axis].end(), widths.begin());
      cells *= 1.0 * std::ranges::max(widths) * blocks[axis] / counts[axis];
    }
    const double own = 1.0 * counts[0] * counts[1] * counts[2] / ranks;
    const double copies = !are_slabs(blocks)         ? kPencilCost
                          : column_axis(blocks) == 1 ? kSheetCost
                                                     : 0;
    cost = own * (cells + copies) + kSendCost * doubles_sent(counts, blocks);
    if (spheres.empty()) return;

    std::vector<double> areas(ranks);
    std::vector<double> costs(ranks);
    for (const MarkedSphere& sphere : spheres) {
      const std::vector<Slice> along_x = slices_of(sphere, cuts[0], 0);
      const std::vector<Slice> along_y = slices_of(sphere, cuts[1], 1);
      for (const Slice& z : slices_of(sphere, cuts[2], 2)) {
        for (const Slice& y : along_y) {
          for (const Slice& x : along_x) {
            const std::size_t rank = (z.block * blocks[1] + y.block) * blocks[0] + x.block;
            const double share = x.share * y.share * z.share;
            areas[rank] += share * area_of(sphere);
            costs[rank] += (kMarkerCost * share + kSeriesCost) * area_of(sphere);
          }
        }
      }
    }
    const double mean = std::accumulate(areas.begin(), areas.end(), 0.0) / ranks;
    if (!(mean > 0)) return;
    markers = std::ranges::max(areas) / mean;
    cost += std::ranges::max(costs);
  }
};

}  // namespace

Cuts balanced_cuts(const Index3& cells, int ranks, Spheres spheres) {
  // Only x and y are levelled, since the columns along z need even cuts.
  const std::array below{areas_below(spheres, cells[0], 0), areas_below(spheres, cells[1], 1)};
  std::vector<Choice> choices;
  for (const Index3& blocks : fft_blocks(cells, ranks)) {
    Cuts cuts = choices.emplace_back(even_cuts(cells, blocks), spheres).cuts;
    if (spheres.empty()) continue;
    for (const int axis : {0, 1}) cuts[axis] = levelled(below[axis], blocks[axis]);
    if (choices.emplace_back(std::move(cuts), spheres).cells > kMostCells) choices.pop_back();
  }
  if (std::ssize(spheres) < ranks) return std::ranges::min(choices, {}, &Choice::cost).cuts;

  // Slabs along y are no yardstick, or their small cost would rule out all other ways to balance.
  const auto yardstick = [](const Choice& choice) {
    return std::pair(column_axis(blocks_of(choice.cuts)) == 1, choice.cost);
  };
  const double dearest = kLeeway * std::ranges::min(choices, {}, yardstick).cost;
  const auto merit = [&](const Choice& choice) {
    return std::tuple(choice.cost > dearest, std::max({choice.cells, choice.markers, kBalanced}),
                      choice.cost);
  };
  return std::ranges::min(choices, {}, merit).cuts;
}

}  // namespace sonodrop
