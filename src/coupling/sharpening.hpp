#pragma once

#include "sonodrop/flow/grid.hpp"

namespace sonodrop {

/// Multiplies a force density by 1 - strength h^2 laplacian. Its nearest ghosts must be filled, and
/// the result must lie within `reach` or its periodic images. `planes` is scratch.
void sharpen(const Grid& grid, double strength, const IndexBox& reach, AlignedDoubles& planes,
             VectorField& force);

}  // namespace sonodrop
