#pragma once

#include <petscdm.h>
#include <petscksp.h>

#include <vector>

#include "sonodrop/core/petsc.hpp"

namespace sonodrop::bench {

/// The usual PETSc way to solve -h^2 laplacian x = b in a periodic cube, on one rank: CG and PCMG
/// with matrices assembled on every level, piecewise constant transfers, one SOR sweep as the
/// smoother and an SVD on the coarsest level.
class AssembledPoisson {
 public:
  /// Does all of the set-up. `tolerance` is on the relative residual.
  AssembledPoisson(int side, double tolerance);

  /// Values have x fastest, and b must have no mean. Starts from zero; returns the iterations.
  int solve(const std::vector<double>& b, std::vector<double>& x);

 private:
  void set_up_levels(PC multigrid);

  std::vector<PetscHandle<DM, DMDestroy>> grids_;  ///< the finest first
  std::vector<PetscHandle<Mat, MatDestroy>> matrices_;
  PetscHandle<KSP, KSPDestroy> ksp_;
};

}  // namespace sonodrop::bench
