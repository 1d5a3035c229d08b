#pragma once

// The eigenfunctions give every part of a surface the sphere's curvature, and the tables give the
// grid the same response in every direction. Both errors are small, but
// the flow about a bubble is a small difference between the whole and the twin's, which magnifies
// it. So the steady short waves are also integrated over the true surface, as far as a quadrature
// can resolve them.

#include <span>

#include "coupling/wave_tables.hpp"
#include "surface/block_surface.hpp"

namespace sonodrop {

/// The mobility that the kernel gives at unit viscosity, for each surface's block.
BlockMatrix integrate_kernel(const SteadyKernel& kernel, std::span<const BlockSurface> surfaces);

}  // namespace sonodrop
