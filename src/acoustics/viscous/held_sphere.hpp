#pragma once

#include "acoustics/viscous/sphere_layers.hpp"
#include "acoustics/viscous/vector_series.hpp"

namespace sonodrop {

/// The two Stokes flows that a drive sets up about a sphere whose surface has no normal velocity.
struct HeldSphere {
  HeldSphere(const Drive<VectorSeries>& drive, double radius, double outer_viscosity,
             double inner_viscosity);

  VectorSeries surface;  ///< the surface's velocity U, in m/s
  VectorSeries outer;    ///< that of the medium's equivalent flow, U + s_0
  Vec3 force;            ///< N, of the traction and both flows together

  /// The root of the summed mean squares of the two velocities.
  [[nodiscard]] double speed() const;
};

}  // namespace sonodrop
