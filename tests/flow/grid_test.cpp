#include <gtest/gtest.h>
#include <petscdmda.h>

#include <algorithm>
#include <limits>
#include <numbers>
#include <random>

#include "flow_support.hpp"
#include "sonodrop/core/petsc.hpp"
#include "sonodrop/flow/diagnostics.hpp"
#include "sonodrop/flow/stages.hpp"

namespace sonodrop::testing {
namespace {

/// Grids that no rank count divides, as slabs and as blocks, down to two cells for a rank.
std::vector<Grid> awkward_grids() {
  const Communicator world = Communicator::world();
  std::vector<Grid> grids;
  for (const Index3& cells : {Index3{7, 5, 17}, Index3{11, 1, 19}, Index3{6, 7, 5},
                              Index3{2, 2, 2 * world.size()}, Index3{37, 3, 2}}) {
    for (const SolverKind solver : solvers_for(cells)) {
      grids.emplace_back(world, cells[1] == 1 ? 2 : 3, cells, 0.5, solver);
    }
  }
  return grids;
}

TEST(Grid, EveryCellHasOneOwner) {
  for (const Grid& grid : awkward_grids()) {
    const Index3& n = grid.cells();
    EXPECT_EQ(grid.comm().sum(static_cast<double>(grid.owned().count())), n[0] * n[1] * n[2]);
    int strangers = 0;
    for_each_cell(grid, grid.owned(), [&](const Index3& c, std::ptrdiff_t) {
      strangers += grid.owner(c[0], c[1], c[2]) != grid.comm().rank();
      strangers += grid.owner(c[0] - 3 * n[0], c[1] + n[1], c[2] + 2 * n[2]) != grid.comm().rank();
    });
    EXPECT_EQ(strangers, 0);
  }
}

TEST(Grid, GhostsHoldWhatTheDmdaPutsThere) {
  for (const Grid& grid : awkward_grids()) {
    Field field(grid);
    std::vector<double> owned;
    for_each_cell(grid, grid.owned(), [&](const Index3& cell, std::ptrdiff_t at) {
      owned.push_back(field[at] = noise(grid, cell, 1));
    });
    grid.fill_ghosts(field);
    const Field expected = noise_field(grid, 1);
    EXPECT_TRUE(std::equal(field.data(), field.data() + field.size(), expected.data()));

    PetscHandle<Vec, VecDestroy> global;
    PetscHandle<Vec, VecDestroy> local;
    Field scattered(grid);
    check_petsc(DMCreateGlobalVector(grid.dm(), global.out()), "DMCreateGlobalVector");
    check_petsc(DMCreateLocalVector(grid.dm(), local.out()), "DMCreateLocalVector");
    check_petsc(VecPlaceArray(global, owned.data()), "VecPlaceArray");
    check_petsc(VecPlaceArray(local, scattered.data()), "VecPlaceArray");
    check_petsc(DMGlobalToLocal(grid.dm(), global, INSERT_VALUES, local), "DMGlobalToLocal");
    check_petsc(VecResetArray(global), "VecResetArray");
    check_petsc(VecResetArray(local), "VecResetArray");
    EXPECT_TRUE(std::equal(field.data(), field.data() + field.size(), scattered.data()));
  }
}

TEST(Grid, TheNearestGhostsCanBeFilledAlone) {
  for (const Grid& grid : awkward_grids()) {
    Field field(grid);
    for_each_cell(grid, grid.owned(),
                  [&](const Index3& cell, std::ptrdiff_t at) { field[at] = noise(grid, cell, 1); });
    grid.fill_nearest_ghosts({&field, 1});
    IndexBox near = grid.owned();
    for (const int axis : grid.axes()) {
      --near.begin[axis];
      ++near.end[axis];
    }
    const Field expected = noise_field(grid, 1);
    int wrong = 0;
    for_each_cell(grid, near,
                  [&](const Index3&, auto at) { wrong += field[at] != expected[at] ? 1 : 0; });
    EXPECT_EQ(wrong, 0);
  }
}

TEST(Grid, AddingGhostsIsTheAdjointOfFillingThem) {
  for (const Grid& grid : awkward_grids()) {
    // Whole numbers make both sums exact.
    std::mt19937 random(17 + grid.comm().rank());
    VectorField filled = grid.make_vector_field();
    VectorField added = grid.make_vector_field();
    for (const int axis : grid.axes()) {
      for_each_cell(grid, grid.ghosted(), [&](const Index3&, std::ptrdiff_t at) {
        filled[axis][at] = static_cast<double>(random() % 1000);
        added[axis][at] = static_cast<double>(random() % 1000);
      });
    }
    const auto product = [&](const IndexBox& box) {
      double sum = 0;
      for (const int a : grid.axes()) {
        for_each_cell(grid, box,
                      [&](const Index3&, auto at) { sum += filled[a][at] * added[a][at]; });
      }
      return grid.comm().sum(sum);
    };
    grid.fill_ghosts(filled);
    const double with_ghosts = product(grid.ghosted());
    grid.add_ghosts(added);
    EXPECT_EQ(product(grid.owned()), with_ghosts);
  }
}

// A restart builds its grid anew, and must give the same bits however the messages arrive.
TEST(Grid, GhostsAreAddedInAFixedOrder) {
  const Communicator world = Communicator::world();
  const auto sums_when_late = [&](int late_rank) {
    const auto dawdle = [&] {
      if (world.rank() == late_rank) check_petsc(PetscSleep(5e-3), "PetscSleep");
    };
    dawdle();
    const Grid grid(world, 3, {6, 7, 8}, 0.5);
    Field field(grid);
    std::mt19937 random(5 + world.rank());
    std::generate_n(field.data(), field.size(),
                    [&] { return std::uniform_real_distribution(-1.0, 1.0)(random); });
    dawdle();
    grid.add_ghosts(field);
    std::vector<double> sums;
    for_each_cell(grid, grid.owned(), [&](const Index3&, auto at) { sums.push_back(field[at]); });
    return sums;
  };
  const std::vector<double> prompt = sums_when_late(-1);
  for (int rank = 0; rank < world.size(); ++rank) EXPECT_EQ(sums_when_late(rank), prompt);
}

TEST(Grid, APartitionAloneExchangesAsTheDmdaDoes) {
  for (const Grid& grid : awkward_grids()) {
    const Partition& partition = grid;
    std::mt19937 random(3 + grid.comm().rank());
    Field scattered(grid);
    std::generate_n(scattered.data(), scattered.size(), [&] { return random() % 1000; });
    Field in_place = scattered;
    grid.add_ghosts(scattered);
    grid.fill_ghosts(scattered);
    partition.add_ghosts(in_place);
    partition.fill_ghosts(in_place);
    EXPECT_TRUE(std::equal(in_place.data(), in_place.data() + in_place.size(), scattered.data()));
  }
}

TEST(Planning, ChoosesFftWhileItCanUseTheRanks) {
  const Index3 cells{64, 64, 64};
  const SolverKind fastest = fft_is_built() ? SolverKind::fft : SolverKind::multigrid;
  // Up to 32 layers of up to 32 ranks.
  for (const int ranks : {1, 32, 33, 1024}) {
    EXPECT_EQ(resolve_solver(SolverKind::automatic, cells, 3, ranks), fastest);
  }
  for (const int ranks : {37, 1000, 2048}) {
    EXPECT_EQ(resolve_solver(SolverKind::automatic, cells, 3, ranks), SolverKind::multigrid);
    EXPECT_THROW(check_decomposition(SolverKind::fft, cells, 3, ranks), InputError);
  }
  EXPECT_EQ(resolve_solver(SolverKind::automatic, {64, 1, 64}, 2, 64), SolverKind::multigrid);
  EXPECT_EQ(resolve_solver(SolverKind::multigrid, cells, 3, 1), SolverKind::multigrid);
  if (!fft_is_built()) {
    EXPECT_THROW(check_decomposition(SolverKind::fft, cells, 3, 1), InputError);
  }
}

TEST(Planning, KeepsSlabsWhileTheyFitAndThenCutsThePlanes) {
  if (!fft_is_built()) GTEST_SKIP();
  EXPECT_EQ(decompose(SolverKind::fft, {160, 160, 6}, 3, 3),
            (Partition::Cuts{{{0, 160}, {0, 160}, {0, 2, 4, 6}}}));
  EXPECT_EQ(decompose(SolverKind::fft, {160, 160, 6}, 3, 5),
            (Partition::Cuts{{{0, 160}, {0, 32, 64, 96, 128, 160}, {0, 6}}}));
}

TEST(Planning, RefusesCutsThatTheSolverCannotUse) {
  const auto check = [](SolverKind solver, int ranks, const Partition::Cuts& cuts) {
    check_cuts(solver, {8, 6, 9}, 3, ranks, cuts);
  };
  const Partition::Cuts uneven_layers{{{0, 8}, {0, 6}, {0, 2, 9}}};
  EXPECT_NO_THROW(check(SolverKind::multigrid, 2, uneven_layers));
  EXPECT_THROW(check(SolverKind::fft, 2, uneven_layers), InputError);
  EXPECT_THROW(check(SolverKind::fft, 4, {{{0, 4, 8}, {0, 3, 6}, {0, 9}}}), InputError);
  EXPECT_THROW(check(SolverKind::multigrid, 3, uneven_layers), InputError);
  for (const std::vector<int>& x :
       {std::vector<int>{}, {0, 1, 8}, {1, 4, 8}, {0, 4, 7}, {0, 9, 8}}) {
    EXPECT_THROW(check(SolverKind::multigrid, 2, {x, {0, 6}, {0, 9}}), InputError);
  }
}

TEST(Planning, RefusesRanksThatDoNotFit) {
  EXPECT_NO_THROW(check_decomposition(SolverKind::automatic, {64, 64, 64}, 3, 32768));
  EXPECT_THROW(check_decomposition(SolverKind::automatic, {64, 64, 64}, 3, 37), InputError);
  EXPECT_THROW(check_decomposition(SolverKind::automatic, {4, 1, 4}, 2, 8), InputError);
  EXPECT_THROW(check_decomposition(SolverKind::automatic, {8, 1, 8}, 3, 1), InputError);
  EXPECT_THROW(check_decomposition(SolverKind::automatic, {8, 8, 8}, 2, 1), InputError);
}

TEST(Planning, RefusesMoreCellsThanPetscCanNumber) {
  // 1290^3 < 2^31 < 1291^3
  EXPECT_NO_THROW(check_decomposition(SolverKind::automatic, {1290, 1290, 1290}, 3, 512));
  for (const Index3& cells : {Index3{1291, 1291, 1291}, Index3{65536, 1, 32768}}) {
    const auto check = [&] {
      check_decomposition(SolverKind::automatic, cells, cells[1] == 1 ? 2 : 3, 512);
    };
    if constexpr (sizeof(PetscInt) == 4) {
      EXPECT_THROW(check(), InputError);
    } else {
      EXPECT_NO_THROW(check());
    }
  }
}

TEST(Planning, CutsEvenCompactBlocks) {
  const Partition::Cuts cuts = decompose(SolverKind::multigrid, {10, 11, 31}, 3, 12);
  EXPECT_EQ(cuts[0], (std::vector{0, 10}));
  EXPECT_EQ(cuts[1], (std::vector{0, 5, 11}));
  EXPECT_EQ(cuts[2], (std::vector{0, 5, 10, 15, 20, 25, 31}));
}

TEST(Diagnostics, MatchASineWaveExactly) {
  // u_a = sin(k . x) c_a. Means and differences on the grid only multiply it by known factors.
  for (const Index3& cells : {Index3{8, 6, 17}, Index3{9, 1, 16}}) {
    const Grid grid(Communicator::world(), cells[1] == 1 ? 2 : 3, cells, 0.25);
    const double h = grid.spacing();
    Vec3 k, amplitude, mean, difference, wide;
    for (const int a : grid.axes()) {
      k[a] = 2 * std::numbers::pi / (cells[a] * h);
      amplitude[a] = 1 + a;
      mean[a] = amplitude[a] * std::cos(k[a] * h / 2);
      difference[a] = 2 * std::sin(k[a] * h / 2) / h;
      wide[a] = std::sin(k[a] * h) / h;
    }
    VectorField u = grid.make_vector_field();
    for (const int a : grid.axes()) {
      for_each_cell(grid, grid.ghosted(), [&](const Index3& cell, std::ptrdiff_t at) {
        u[a][at] = amplitude[a] * std::sin(dot(k, face_of(grid, cell, a)));
      });
    }
    const auto phase = [&](const Index3& cell) { return dot(k, centre_of(grid, cell)); };
    const std::vector<double> velocity = cell_velocity(grid, u);
    const std::vector<double> vorticity = cell_vorticity(grid, u);
    std::size_t next = 0;
    EXPECT_LT(largest(grid,
                      [&](const Index3& cell, std::ptrdiff_t) {
                        const auto at = [&](const std::vector<double>& v) {
                          return Vec3{v.at(next), v.at(next + 1), v.at(next + 2)};
                        };
                        const double error =
                            norm(at(velocity) - mean * std::sin(phase(cell))) +
                            norm(at(vorticity) - cross(wide, mean) * std::cos(phase(cell)));
                        next += 3;
                        return error;
                      }),
              1e-12);
    const Vec3 frame{0.5, 0, -2};
    EXPECT_NEAR(
        max_speed(grid, u, frame),
        largest(grid, [&](auto& c, auto) { return norm(mean * std::sin(phase(c)) - frame); }),
        1e-12);
    EXPECT_NEAR(max_divergence(grid, u),
                dot(difference, amplitude) *
                    largest(grid, [&](auto& c, auto) { return std::cos(phase(c)); }),
                1e-12);

    if (grid.owner(3, 0, 9) == grid.comm().rank()) u[2][grid.index(3, 0, 9)] = std::nan("");
    EXPECT_EQ(max_speed(grid, u), std::numeric_limits<double>::infinity());
    EXPECT_EQ(max_divergence(grid, u), std::numeric_limits<double>::infinity());
  }
}

TEST(StageClock, KeepsItsOwnTotalsAndRegistersWithPetsc) {
  StageClock clock;
  const StageClock other;
  {
    const auto outer = clock.measure(Stage::solve);
    const auto inner = clock.measure(Stage::spread);
    check_petsc(PetscSleep(1e-3), "PetscSleep");
  }
  EXPECT_GT(clock.seconds(Stage::spread), 0);
  EXPECT_EQ(clock.seconds(Stage::advect), 0);
  EXPECT_EQ(other.seconds(Stage::spread), 0);
  PetscLogStage id = -1;
  check_petsc(PetscLogStageGetId("spread", &id), "PetscLogStageGetId");
  EXPECT_GE(id, 0);
}

}  // namespace
}  // namespace sonodrop::testing
