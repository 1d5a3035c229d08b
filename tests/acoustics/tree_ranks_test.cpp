// The fast summation of rescattering, on any number of ranks.

#include <gtest/gtest.h>

#include "acoustics/crowds.hpp"
#include "acoustics/group/rescattering.hpp"

namespace sonodrop::test {
namespace {

// With their images, these are just enough for a tree.
TEST(Tree, RanksAndHistoryChangeNoBitWithoutReuse) {
  const Sound sound = over_reflector(kWater, 0.03, 5);
  const std::size_t count = Rescattering::kLeastForTree / 2 + 1;
  const std::vector<Scatterer> spheres = crowd(count, {150, 30, 2}, kOil, 1, 0.3);
  const Communicator world = Communicator::world();
  RadiationSolver shared(kWater, sound, world, false);
  shared.solve(crowd(count, {150, 30, 2}, kOil, 2, 0.3));
  const std::vector<Vec3> forces = forces_of(shared, spheres);
  if (world.rank() + 1 < world.size()) return;
  EXPECT_EQ(forces, forces_on(kWater, sound, spheres));
}

TEST(Loads, SolvingForThemAloneLeavesEachSeriesOnItsOwnRank) {
  const Sound sound = over_reflector(kWater, 0.03, 5);
  const std::vector<Scatterer> spheres = crowd(7, {150, 30, 2}, kOil, 1, 0.3);
  const std::vector<int> degrees(spheres.size(), 4);
  const Communicator world = Communicator::world();
  RadiationSolver solver(kWater, sound, world, false);
  const std::vector<RadiationLoad> dealt = solver.solve_for_loads(spheres, degrees);
  EXPECT_THROW(static_cast<void>(solver.held_forces()), std::logic_error);
  solver.solve(spheres);
  const std::vector<RadiationLoad> whole = solver.loads(degrees);
  EXPECT_EQ(solver.held_forces().size(), spheres.size());
  for (int i = 0; i < std::ssize(spheres); ++i) {
    EXPECT_EQ(dealt[i].force, whole[i].force);
    EXPECT_EQ(dealt[i].normal,
              i % world.size() == world.rank() ? whole[i].normal : std::vector<double>());
  }
}

}  // namespace
}  // namespace sonodrop::test
