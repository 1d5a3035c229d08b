#include "assembled_poisson.hpp"

#include <petscdmda.h>

#include <array>

namespace sonodrop::bench {
namespace {

constexpr int kCoarsestSide = 4;

using Matrix = PetscHandle<Mat, MatDestroy>;

PetscHandle<DM, DMDestroy> make_grid(int side) {
  constexpr DMBoundaryType kPeriodic = DM_BOUNDARY_PERIODIC;
  PetscHandle<DM, DMDestroy> grid;
  check_petsc(DMDACreate3d(PETSC_COMM_SELF, kPeriodic, kPeriodic, kPeriodic, DMDA_STENCIL_STAR,
                           side, side, side, 1, 1, 1, 1, 1, nullptr, nullptr, nullptr, grid.out()),
              "DMDACreate3d");
  check_petsc(DMDASetInterpolationType(grid, DMDA_Q0), "DMDASetInterpolationType");
  check_petsc(DMSetUp(grid), "DMSetUp");
  return grid;
}

/// Finite volumes: a face couples its cells by their `width`, in finest cells.
Matrix assemble(DM grid, int side, double width) {
  Matrix matrix;
  check_petsc(DMCreateMatrix(grid, matrix.out()), "DMCreateMatrix");
  const std::array values{6 * width, -width, -width, -width, -width, -width, -width};
  for (int k = 0; k < side; ++k) {
    for (int j = 0; j < side; ++j) {
      for (int i = 0; i < side; ++i) {
        const std::array<MatStencil, 7> cells{{{k, j, i, 0},
                                               {k, j, i - 1, 0},
                                               {k, j, i + 1, 0},
                                               {k, j - 1, i, 0},
                                               {k, j + 1, i, 0},
                                               {k - 1, j, i, 0},
                                               {k + 1, j, i, 0}}};
        check_petsc(MatSetValuesStencil(matrix, 1, cells.data(), 7, cells.data(), values.data(),
                                        INSERT_VALUES),
                    "MatSetValuesStencil");
      }
    }
  }
  check_petsc(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY), "MatAssemblyBegin");
  check_petsc(MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY), "MatAssemblyEnd");
  PetscHandle<MatNullSpace, MatNullSpaceDestroy> constants;
  check_petsc(MatNullSpaceCreate(PETSC_COMM_SELF, PETSC_TRUE, 0, nullptr, constants.out()),
              "MatNullSpaceCreate");
  check_petsc(MatSetNullSpace(matrix, constants), "MatSetNullSpace");
  return matrix;
}

PC configure(KSP ksp, Mat matrix, KSPType method, PCType type) {
  PC preconditioner = nullptr;
  check_petsc(KSPSetOperators(ksp, matrix, matrix), "KSPSetOperators");
  check_petsc(KSPSetType(ksp, method), "KSPSetType");
  check_petsc(KSPGetPC(ksp, &preconditioner), "KSPGetPC");
  check_petsc(PCSetType(preconditioner, type), "PCSetType");
  return preconditioner;
}

}  // namespace

AssembledPoisson::AssembledPoisson(int side, double tolerance) {
  for (int n = side;; n /= 2) {
    grids_.push_back(make_grid(n));
    matrices_.push_back(assemble(grids_.back(), n, static_cast<double>(side) / n));
    if (n % 2 == 1 || n / 2 < kCoarsestSide) break;
  }
  check_petsc(KSPCreate(PETSC_COMM_SELF, ksp_.out()), "KSPCreate");
  check_petsc(KSPSetOptionsPrefix(ksp_, "assembled_"), "KSPSetOptionsPrefix");
  set_up_levels(configure(ksp_, matrices_.front(), KSPCG, PCMG));
  check_petsc(KSPSetNormType(ksp_, KSP_NORM_UNPRECONDITIONED), "KSPSetNormType");
  check_petsc(KSPSetTolerances(ksp_, tolerance, 0, 1e8, 200), "KSPSetTolerances");
  check_petsc(KSPSetErrorIfNotConverged(ksp_, PETSC_TRUE), "KSPSetErrorIfNotConverged");
  check_petsc(KSPSetUp(ksp_), "KSPSetUp");
}

void AssembledPoisson::set_up_levels(PC multigrid) {
  const int levels = static_cast<int>(grids_.size());
  check_petsc(PCMGSetLevels(multigrid, levels, nullptr), "PCMGSetLevels");
  check_petsc(PCMGSetNumberSmooth(multigrid, 1), "PCMGSetNumberSmooth");
  for (int depth = 0; depth < levels; ++depth) {
    const int level = levels - 1 - depth;  // PETSc counts from the coarsest
    KSP smoother = nullptr;
    check_petsc(PCMGGetSmoother(multigrid, level, &smoother), "PCMGGetSmoother");
    if (level == 0) {
      configure(smoother, matrices_[depth], KSPPREONLY, PCSVD);
      continue;
    }
    configure(smoother, matrices_[depth], KSPRICHARDSON, PCSOR);
    Matrix interpolation;
    check_petsc(
        DMCreateInterpolation(grids_[depth + 1], grids_[depth], interpolation.out(), nullptr),
        "DMCreateInterpolation");
    check_petsc(PCMGSetInterpolation(multigrid, level, interpolation), "PCMGSetInterpolation");
  }
}

int AssembledPoisson::solve(const std::vector<double>& b, std::vector<double>& x) {
  const auto view = [](const std::vector<double>& values) {
    PetscHandle<Vec, VecDestroy> vector;
    check_petsc(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, static_cast<PetscInt>(values.size()),
                                      values.data(), vector.out()),
                "VecCreateSeqWithArray");
    return vector;
  };
  x.resize(b.size());
  check_petsc(KSPSolve(ksp_, view(b), view(x)), "KSPSolve");
  PetscInt iterations = 0;
  check_petsc(KSPGetIterationNumber(ksp_, &iterations), "KSPGetIterationNumber");
  return static_cast<int>(iterations);
}

}  // namespace sonodrop::bench
