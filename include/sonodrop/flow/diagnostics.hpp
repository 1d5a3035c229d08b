#pragma once

// Measures of a staggered velocity whose ghosts are filled.

#include <vector>

#include "sonodrop/core/vec3.hpp"
#include "sonodrop/flow/grid.hpp"

namespace sonodrop {

/// Collective. The largest speed at a cell centre, relative to `frame`, in m/s.
/// It is infinite if any velocity is not finite.
[[nodiscard]] double max_speed(const Grid& grid, const VectorField& velocity,
                               const Vec3& frame = {});

/// Collective. The largest magnitude of a cell's divergence, in 1/s.
[[nodiscard]] double max_divergence(const Grid& grid, const VectorField& velocity);

// Values at the centres of the owned cells, with x fastest. Vectors have three interleaved
// components, in the plane too.
[[nodiscard]] std::vector<double> cell_velocity(const Grid& grid, const VectorField& velocity);
[[nodiscard]] std::vector<double> cell_vorticity(const Grid& grid, const VectorField& velocity);
[[nodiscard]] std::vector<double> cell_values(const Grid& grid, const Field& centred);

}  // namespace sonodrop
