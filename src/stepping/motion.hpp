#pragma once

// How a droplet's centre and shape advance by BDF2, and the error of that step.

#include <span>

#include "droplet/droplet_state.hpp"
#include "sonodrop/flow/step_weights.hpp"
#include "stepping/rest.hpp"
#include "surface/surface_field.hpp"

namespace sonodrop {

/// The BDF2 derivative of a position that arrives at `next`.
Vec3 rate_towards(const Vec3& next, const std::array<Vec3, 2>& past, const StepWeights& weights);

/// Makes `next` the droplet at the end of the step, where its loads are evaluated. `shape_time` is
/// the time in which its surface tension acts, and `foresight` is that of RippleSweep.
void extrapolate_droplet(const DropletState& now, const StepWeights& weights, double shape_time,
                         const Vector& foresight, DropletState& next);

/// The moments of the velocity that would end the step at `next`.
SurfaceField coasting_to(const DropletState& next, const DropletState& now,
                         const StepWeights& weights, int parts);

/// What every rank needs of a surface's velocity, in m/s.
struct SurfaceMotion {
  SurfaceField normal;    ///< its moments' first row
  double quadrupole = 0;  ///< these two are as in DropletState
  double stirring_speed = 0;

  SurfaceMotion() = default;
  SurfaceMotion(int dimension, const SurfaceField& velocity);

  void visit(auto& io) { io("normal", normal)("quadrupole", quadrupole)("speed", stirring_speed); }
};

/// Ends the step of `next`, an extrapolated droplet.
void advance(DropletState& next, const DropletState& now, const StepWeights& weights,
             const SurfaceMotion& motion);

/// Of a droplet at rest, so that the errors of its next motion are judged against that alone.
void forget_motion(DropletState& droplet);

Stride stride_to(const DropletState& next, const DropletState& now, double radius);

/// `time.tolerance` as it applies to the centres and to the implicit solve.
double path_tolerance(const Case& setup);

/// The error of a step, in units of the tolerance. It is how far each centre and shape has ended
/// from its straight extrapolation. Updates the scales in `next`, and the greatest `surface_speed`.
double step_error(const Case& setup, const StepWeights& weights, bool follows_swings,
                  std::span<const DropletState> now, std::span<DropletState> next,
                  double& surface_speed);

}  // namespace sonodrop
