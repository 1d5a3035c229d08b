#include "stokes_solver.hpp"

#include <cmath>

#include "rows.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/flow/planning.hpp"

namespace sonodrop {

FlowSetup checked(FlowSetup setup, int ranks) {
  for (const double value : {setup.spacing, setup.density, setup.viscosity}) {
    if (!std::isfinite(value) || value <= 0) {
      throw InputError("a flow needs a positive spacing, density and viscosity");
    }
  }
  setup.solver = resolve_solver(setup.solver, setup.cells, setup.dimension, ranks);
  return setup;
}

std::unique_ptr<StokesSolver> make_solver(const FlowSetup& setup, const Grid& grid) {
#if SONODROP_WITH_FFTW
  if (setup.solver == SolverKind::fft) return make_fft_solver(grid);
#endif
  return make_multigrid_solver(grid, setup.reproducible);
}

Field pressure_under(const Grid& grid, StokesSolver& solver, const VectorField& force) {
  Field pressure;
  grid.comm().together([&] { pressure = Field(grid); });
  for (const int axis : grid.axes()) {
    const Field& along = force[axis];
    for_each_owned_cell(grid, [&](std::ptrdiff_t at) {
      pressure[at] += (along[at + grid.stride(axis)] - along[at]) / grid.spacing();
    });
  }
  solver.solve_poisson(pressure);
  return pressure;
}

}  // namespace sonodrop
