#include "sonodrop/flow/planning.hpp"

#include <fmt/format.h>
#include <petscsystypes.h>

#include <algorithm>
#include <limits>
#include <optional>
#include <string>
#include <utility>

#include "balance.hpp"
#include "layout.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/flow/grid.hpp"

namespace sonodrop {
namespace {

constexpr int kThinnest = Grid::kGhostWidth;

std::string describe(const Index3& cells, int dimension) {
  return dimension == 2 ? fmt::format("{} x {}", cells[0], cells[2])
                        : fmt::format("{} x {} x {}", cells[0], cells[1], cells[2]);
}

/// The numbers of blocks along each axis that cut the least area. Ties keep rows along x long.
std::optional<Index3> compact_blocks(const Index3& cells, int ranks) {
  std::optional<Index3> best;
  double least = std::numeric_limits<double>::infinity();
  for (int x = 1; x <= std::min(ranks, most_blocks(cells[0])); ++x) {
    if (ranks % x != 0) continue;
    for (int y = 1; y <= std::min(ranks / x, most_blocks(cells[1])); ++y) {
      const int z = ranks / x / y;
      if (x * y * z != ranks || z > most_blocks(cells[2])) continue;
      const double area = 1.0 * x / cells[0] + 1.0 * y / cells[1] + 1.0 * z / cells[2];
      if (area < least * (1 - 1e-12)) {
        least = area;
        best = {x, y, z};
      }
    }
  }
  return best;
}

/// Slabs, unless they are too thin and other blocks will do.
Index3 usual_fft_blocks(const Index3& cells, int ranks) {
  if (ranks <= most_blocks(cells[2]) || !fft_can_use(cells, ranks)) return {1, 1, ranks};
  return blocks_of(balanced_cuts(cells, ranks));
}

/// A DMDA numbers all the cells with PetscInt, however many ranks share them.
void check_indices(SolverKind kind, const Index3& cells, int dimension, int ranks) {
  constexpr PetscInt kMostCells = std::numeric_limits<PetscInt>::max();
  constexpr double kGibibyte = 1 << 30;
  if (1.0 * cells[0] * cells[1] * cells[2] <= static_cast<double>(kMostCells)) return;
  throw InputError(
      "domain.cells",
      fmt::format("{} cells are more than the {} that this PETSc can number with its {}-bit "
                  "indices; use fewer cells, or a PETSc configured --with-64-bit-indices and "
                  "{:.0f} GiB of memory in all",
                  describe(cells, dimension), kMostCells, 8 * sizeof(PetscInt),
                  flow_bytes(kind, cells, dimension, ranks) / kGibibyte));
}

double bytes_of(bool fft, const Index3& cells, const Index3& blocks, int dimension, bool is_even) {
  double owned = 1;
  double ghosted = 1;
  for (int axis = 0; axis < 3; ++axis) {
    owned *= cells[axis];
    ghosted *= cells[axis] + (cells[axis] > 1 ? 2.0 * Grid::kGhostWidth * blocks[axis] : 0);
  }
  // In doubles for each cell.
  const double velocities = 3 * dimension * ghosted;
  const double dmda_indices = (fft ? 2.5 : 4) * ghosted;  // a scatter adds more when first used
  const double output = 3 * owned;
  // In the plane, a spectrum is twice the size of its field and cannot replace it. Nor can it in a
  // narrow block, since every rank has an even share of the modes, or in slabs along y.
  const int along = column_axis(blocks);
  const double modes = 1.0 * cells[0] * (cells[3 - along] + 2);  // of one plane
  const double spectra = dimension == 2 ? 4 * owned
                         : along == 1   ? 3 * modes * cells[along]
                                        : (is_even ? 0 : 3 * owned);
  const double rows = are_slabs(blocks) ? 0 : owned;
  const double batch = std::min(1.0, square(blocks[along]) / 256.0) * owned;  // its pressure modes
  const double column_tables = 27 * modes * blocks[along];
  const double krylov_vectors = 4 * owned;
  const double levels_and_pressure = (dimension == 2 ? 4 : 2.3) * ghosted;
  const double solver =
      fft ? spectra + rows + batch + column_tables : krylov_vectors + levels_and_pressure;
  return sizeof(double) * (velocities + dmda_indices + output + solver);
}

std::string fft_limits(const Index3& cells) {
  const std::string layers = fmt::format("at most {} layers along z", most_blocks(cells[2]));
  if (most_in_layer(cells) == 1) return layers + ", with one rank to a layer";
  return fmt::format("{}, with the same number of ranks in each, at most {}", layers,
                     most_in_layer(cells));
}

}  // namespace

bool fft_is_built() { return SONODROP_WITH_FFTW != 0; }

SolverKind resolve_solver(SolverKind kind, const Index3& cells, int /*dimension*/, int ranks) {
  if (kind == SolverKind::fft && !fft_is_built()) {
    throw InputError("flow.solver",
                     "\"fft\" needs FFTW, and this build is without it; use \"multigrid\"");
  }
  if (kind != SolverKind::automatic) return kind;
  return fft_is_built() && fft_can_use(cells, ranks) ? SolverKind::fft : SolverKind::multigrid;
}

Partition::Cuts decompose(SolverKind kind, const Index3& cells, int dimension, int ranks) {
  if (dimension != 2 && dimension != 3) {
    throw InputError("domain.cells", "the grid must have two or three dimensions");
  }
  if (dimension == 2 && cells[1] != 1) {
    throw InputError("domain.cells", "a planar grid has one cell along y");
  }
  if (std::min({cells[0], dimension == 3 ? cells[1] : kThinnest, cells[2]}) < kThinnest) {
    throw InputError("domain.cells", fmt::format("each side needs at least {} cells", kThinnest));
  }
  check_indices(kind, cells, dimension, ranks);
  if (resolve_solver(kind, cells, dimension, ranks) == SolverKind::fft) {
    if (fft_can_use(cells, ranks)) return even_cuts(cells, usual_fft_blocks(cells, ranks));
    throw InputError("flow.solver",
                     fmt::format("\"fft\" cannot use {} ranks on {} cells: it cuts them into {}; "
                                 "use another number of ranks, or \"multigrid\"",
                                 ranks, describe(cells, dimension), fft_limits(cells)));
  }
  if (const std::optional<Index3> blocks = compact_blocks(cells, ranks)) {
    return even_cuts(cells, *blocks);
  }
  throw InputError("domain.cells",
                   fmt::format("{} cells cannot be cut into {} blocks of at least {} cells a side; "
                               "use fewer ranks, or a number of ranks with smaller factors",
                               describe(cells, dimension), ranks, kThinnest));
}

void check_decomposition(SolverKind kind, const Index3& cells, int dimension, int ranks) {
  static_cast<void>(decompose(kind, cells, dimension, ranks));
}

void check_cuts(SolverKind kind, const Index3& cells, int dimension, int ranks,
                const Partition::Cuts& cuts) {
  check_decomposition(kind, cells, dimension, ranks);
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<int>& along = cuts[axis];
    const int thinnest = std::min(kThinnest, cells[axis]);
    const auto is_thin = [&](int begin, int end) { return 1.0 * end - begin < thinnest; };
    if (along.empty() || along.front() != 0 || along.back() != cells[axis] ||
        std::ranges::adjacent_find(along, is_thin) != along.end()) {
      throw InputError(fmt::format("the cuts along {} must rise from 0 to {} by at least {} each",
                                   "xyz"[axis], cells[axis], thinnest));
    }
  }
  const Index3 blocks = blocks_of(cuts);
  if (const std::size_t count = IndexBox{{}, blocks}.count(); std::cmp_not_equal(count, ranks)) {
    throw InputError(fmt::format("the cuts make {} blocks for {} ranks", count, ranks));
  }
  if (resolve_solver(kind, cells, dimension, ranks) == SolverKind::fft &&
      (cuts[2] != even_cuts(cells, blocks)[2] || blocks[0] * blocks[1] > most_in_layer(cells))) {
    throw InputError(fmt::format("\"fft\" needs even cuts along z, and {}", fft_limits(cells)));
  }
}

double flow_bytes(SolverKind kind, const Index3& cells, int dimension, int ranks) {
  if (resolve_solver(kind, cells, dimension, ranks) != SolverKind::fft) {
    return bytes_of(false, cells, compact_blocks(cells, ranks).value_or(Index3{1, 1, 1}), dimension,
                    true);
  }
  return bytes_of(true, cells, usual_fft_blocks(cells, ranks), dimension, true);
}

double flow_bytes(SolverKind kind, const Partition::Cuts& cuts, int dimension) {
  const Index3 cells = cells_of(cuts);
  const Index3 blocks = blocks_of(cuts);
  const int ranks = blocks[0] * blocks[1] * blocks[2];
  return bytes_of(resolve_solver(kind, cells, dimension, ranks) == SolverKind::fft, cells, blocks,
                  dimension, cuts == even_cuts(cells, blocks));
}

}  // namespace sonodrop
