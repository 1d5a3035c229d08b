#include "multigrid.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <numeric>
#include <utility>

#include "rows.hpp"
#include "sonodrop/core/vec3.hpp"
#include "transfer.hpp"

namespace sonodrop {
namespace {

constexpr int kGhostWidth = 1;

/// The partition of a coarser grid whose cuts are nearest to the finer one's, or the whole grid on
/// every rank if it is small or would leave a rank without cells.
Partition coarsen(const Partition& fine, const Index3& cells) {
  Partition::Cuts cuts = fine.cuts();
  bool shared = IndexBox{{}, cells}.count() > Multigrid::kReplicatedCells;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t n = fine.cells()[axis];
    for (int& cut : cuts[axis]) {
      cut = static_cast<int>((std::int64_t{2} * cut * cells[axis] + n) / (2 * n));
    }
    shared = shared && std::ranges::adjacent_find(cuts[axis]) == cuts[axis].end();
  }
  if (shared) return {fine.comm(), cuts, kGhostWidth};
  return {Communicator(), {{{0, cells[0]}, {0, cells[1]}, {0, cells[2]}}}, kGhostWidth};
}

}  // namespace

struct Multigrid::Level {
  Level(Partition blocks, const Index3& finest)
      : partition(std::move(blocks)), x(partition), spare(partition) {
    for (int axis = 0; axis < 3; ++axis) {
      const int cells = partition.cells()[axis];
      if (cells == 1) continue;
      coupling[axis] = square(static_cast<double>(cells) / finest[axis]);
      bandwidth += 4 * coupling[axis];
      ++dimension;
    }
  }

  [[nodiscard]] Stencil matrix(double shift) const {
    return {shift + bandwidth / 2, {-coupling[0], -coupling[1], -coupling[2]}, 0};
  }

  [[nodiscard]] InputRows read(const Field& field) const {
    return InputRows::ghosted(partition, field.data());
  }
  [[nodiscard]] OutputRows write(Field& field) const {
    return OutputRows::ghosted(partition, field.data());
  }

  /// Copies values into `spare` and fills its ghosts.
  void load(InputRows values) {
    const OutputRows rows = write(spare);
    const int length = partition.owned().size(0);
    for_each_row(partition.owned(),
                 [&](int j, int k) { std::copy_n(values(j, k), length, rows(j, k)); });
    partition.fill_ghosts(spare);
  }

  Partition partition;
  std::array<double, 3> coupling{};  ///< (finest spacing / this level's spacing)^2
  double bandwidth = 0;              ///< bounds the eigenvalues of A - shift
  int dimension = 0;                 ///< the axes with more than one cell
  Field x;
  Field spare;
  Field b;                             ///< empty on the finest level
  std::unique_ptr<Transfer> transfer;  ///< to the next level, if there is one
};

Multigrid::Multigrid(const Partition& finest) {
  const Index3& cells = finest.cells();
  levels_.push_back(
      std::make_unique<Level>(Partition(finest.comm(), finest.cuts(), kGhostWidth), cells));
  // Rounding the finest counts, rather than halving each level's, keeps the cells near cubes.
  for (double width = 2;; width *= 2) {
    Index3 coarse{};
    for (int axis = 0; axis < 3; ++axis) {
      coarse[axis] = std::max(1, static_cast<int>(std::lround(cells[axis] / width)));
    }
    if (coarse == Index3{1, 1, 1}) break;  // only the mean is left
    Level& fine = *levels_.back();
    auto level = std::make_unique<Level>(coarsen(fine.partition, coarse), cells);
    level->b = Field(level->partition);
    fine.transfer = std::make_unique<Transfer>(fine.partition, level->partition);
    levels_.push_back(std::move(level));
  }
}

Multigrid::~Multigrid() = default;

double Multigrid::diagonal() const { return levels_.front()->matrix(shift_).centre; }

void Multigrid::multiply(const double* x, double* result) {
  Level& level = *levels_.front();
  level.load(InputRows::packed(level.partition, x));
  level.matrix(shift_).apply(level.partition, level.spare, level.read(level.spare),
                             OutputRows::packed(level.partition, result));
}

double Multigrid::energy(const double* x) {
  Level& level = *levels_.front();
  double* product = level.x.data();  // free between cycles
  multiply(x, product);
  return level.partition.comm().sum(
      std::transform_reduce(x, x + level.partition.owned().count(), product, 0.0));
}

void Multigrid::precondition(const double* b, double* result) {
  const Partition& partition = levels_.front()->partition;
  cycle(0, InputRows::packed(partition, b), OutputRows::packed(partition, result));
}

void Multigrid::cycle(std::size_t depth, InputRows b, OutputRows result) {
  Level& level = *levels_[depth];
  const Partition& partition = level.partition;
  const Stencil matrix = level.matrix(shift_);

  // The smoother covers the modes that the next level cannot hold. Where the shift lifts the rest
  // into as narrow a band, it covers them all and no further level is needed.
  const double roughest_coarse = level.bandwidth / (2 * level.dimension);
  const bool last = shift_ >= roughest_coarse;
  const double low = shift_ + (last ? 0 : roughest_coarse);
  const double high = shift_ + level.bandwidth;
  // Two Richardson steps at the Chebyshev nodes of that band.
  const double offset = (high - low) / (2 * std::numbers::sqrt2);
  const double first = 1 / ((high + low) / 2 + offset);
  const double second = 1 / ((high + low) / 2 - offset);

  // From zero, the two steps make one stencil: x = (first + second) b - first second A b.
  level.load(b);
  Stencil from_zero = matrix.relaxation(first + second, first * second);
  from_zero.source = 0;
  from_zero.apply(partition, level.spare, level.read(level.spare), level.write(level.x));
  partition.fill_ghosts(level.x);

  if (level.transfer && !last) correct_from_coarser(depth, b);

  matrix.relaxation(1, first).apply(partition, level.x, b, level.write(level.spare));
  partition.fill_ghosts(level.spare);
  matrix.relaxation(1, second).apply(partition, level.spare, b, result);
}

void Multigrid::correct_from_coarser(std::size_t depth, InputRows b) {
  Level& fine = *levels_[depth];
  Level& coarse = *levels_[depth + 1];
  fine.transfer->restrict_residual(fine.matrix(shift_).relaxation(0, 1), fine.x, b, coarse.b);
  if (coarse.partition.comm().size() < fine.partition.comm().size()) {
    fine.partition.comm().sum({coarse.b.data(), coarse.b.size()});
  }
  coarse.partition.add_ghosts(coarse.b);
  cycle(depth + 1, coarse.read(coarse.b), coarse.write(coarse.x));
  coarse.partition.fill_ghosts(coarse.x);
  fine.transfer->add_interpolant(coarse.x, fine.x);
  fine.partition.fill_ghosts(fine.x);
}

}  // namespace sonodrop
