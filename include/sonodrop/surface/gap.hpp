#pragma once

#include "sonodrop/surface/shape.hpp"

namespace sonodrop {

struct Gap {
  double width = 0;  ///< m; negative where the shapes overlap
  Vec3 direction;    ///< of unit length, across the gap from the first shape to the second
};

/// The narrowest gap between two convex shapes, the second one's origin being at `separation`.
/// It is exact for spheres, and otherwise good to second order in the width over the radius.
Gap narrowest_gap(ShapeProbe& first, ShapeProbe& second, const Vec3& separation);

}  // namespace sonodrop
