#pragma once

// Where a rank holds whole rows along x, running sums along them stand in for the transforms of the
// x component, all but that of each row's mean. That spares a third of the transposes.

#include <span>

#include "sonodrop/flow/grid.hpp"

namespace sonodrop {

/// A value for each owned row, `stride` apart.
struct RowMeans {
  double* first;
  std::ptrdiff_t stride;
};

/// Collective. Takes from a force the gradient that leaves its x component uniform along each row.
/// Only the pressure notices. That component is then in `means`, and its field is meaningless.
void level_rows(const Grid& grid, std::span<Field> force, RowMeans means);

/// Sets the x component of a velocity without divergence, from the means of its rows and from the
/// other two components, whose ghosts must be filled.
void integrate_rows(const Grid& grid, RowMeans means, std::span<Field> velocity);

}  // namespace sonodrop
