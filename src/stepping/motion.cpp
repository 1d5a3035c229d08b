#include "stepping/motion.hpp"

#include <algorithm>
#include <cmath>

#include "core/heuristics.hpp"
#include "stepping/step_limits.hpp"

namespace sonodrop {
namespace {

using namespace heuristics;

auto as_vector(std::span<const double> series) {
  return Eigen::Map<const Vector>(series.data(), std::ssize(series));
}

/// The shape's coefficients, carried on by that share of their last change.
auto carried_on(const DropletState& now, double share) {
  const auto present = as_vector(now.shape.coefficients());
  return present + share * (present - as_vector(now.earlier_shape));
}

/// As Shape::amplitude, for any expression of a series.
double amplitude_of(int dimension, const auto& series, int l) {
  const int first = harmonic_count(dimension, l - 1);
  const int count = harmonic_count(dimension, l) - first;
  return std::sqrt(series.segment(first, count).squaredNorm() * count / full_angle(dimension));
}

/// A bound on the change of radius from the degrees from 2 up. The others follow from them.
double size_of(int dimension, const auto& change) {
  double bound = 0;
  for (int l = 2; harmonic_count(dimension, l) <= change.size(); ++l) {
    bound += amplitude_of(dimension, change, l);
  }
  return bound;
}

void update_scales(DropletState& next) {
  DropletScales& scales = next.scales;
  scales.travel += norm(next.centre[0] - next.centre[1]);
  const Vec3 centre_swing = next.centre[0] - scales.mean_centre;
  const auto shape_swing = as_vector(next.shape.coefficients()) - as_vector(scales.mean_shape);
  scales.centre_swing = std::max(kFading * scales.centre_swing, norm(centre_swing));
  scales.shape_swing =
      std::max(kFading * scales.shape_swing, size_of(next.shape.dimension(), shape_swing));
  scales.mean_centre += (1 - kFading) * centre_swing;
  Eigen::Map<Vector>(scales.mean_shape.data(), shape_swing.size()) += (1 - kFading) * shape_swing;
}

/// Where droplets can ring, a small swing about a large steady value must be followed too.
double scale_of(double steady, double swing, double least_share) {
  return std::clamp(swing, least_share * steady, steady);
}

/// The share of a shape's distance from its extrapolation that is an error.
double shape_weight(const Case& setup, const Droplet& droplet, double deformation, double tau) {
  const double relaxations = tau / shape_time(model_of(setup, droplet), droplet.surface_tension);
  const double inherited = kErrorPerStrain * deformation / droplet.radius;
  return std::clamp(std::max(1 / std::hypot(1, relaxations), inherited), kLeastShapeWeight, 1.0);
}

/// How far a shape is about to move. Its `miss` of the extrapolation is its acceleration times
/// dt^2.
double coming_swing(const Case& setup, const Droplet& droplet, const auto& miss, double dt) {
  const double time = starting_time(model_of(setup, droplet), droplet.surface_tension);
  return std::min(amplitude_of(setup.domain.dimension, miss, 2) * square(time / dt),
                  droplet.radius);
}

/// How a quantity is spread over the droplets.
struct Spread {
  double most = 0;
  double squares = 0;

  void add(double value) {
    most = std::max(most, value);
    squares += square(value);
  }

  /// How many droplets with the greatest value would give the same sum of squares.
  [[nodiscard]] double participants() const { return most > 0 ? squares / square(most) : 1; }

  /// The root mean square over that many droplets. In a crowd some droplet always meets another,
  /// and the worst would hold all the others far within the tolerance.
  [[nodiscard]] double typical(double droplets) const {
    return std::max(most / kWorstOverTypical, std::min(most, std::sqrt(squares / droplets)));
  }
};

}  // namespace

Vec3 rate_towards(const Vec3& next, const std::array<Vec3, 2>& past, const StepWeights& weights) {
  return (next - blend(weights.history, past)) / weights.tau;
}

// Over a long step a shape lands on its balance, but for the part of the stiffness that is
// explicit, such as the sound's. What is left of an error is then multiplied by the reach of the
// extrapolation at each step. So a stiff shape is extrapolated by no more than its last change.
void extrapolate_droplet(const DropletState& now, const StepWeights& weights, double shape_time,
                         const Vector& foresight, DropletState& next) {
  next = now;
  next.centre = {blend(weights.extrapolation, now.centre), now.centre[0]};
  const double growth = -weights.extrapolation[1];
  const double reach =
      std::lerp(std::min(growth, 1.0), growth, 1 / (1 + square(weights.tau / shape_time)));
  const auto present = as_vector(now.shape.coefficients());
  Vector::Map(next.shape.coefficients().data(), present.size()) +=
      reach * foresight.cwiseProduct(present - as_vector(now.earlier_shape));
  next.earlier_shape.assign(now.shape.coefficients().begin(), now.shape.coefficients().end());
}

SurfaceField coasting_to(const DropletState& next, const DropletState& now,
                         const StepWeights& weights, int parts) {
  const int dimension = now.shape.dimension();
  SurfaceField moments = SurfaceField::Zero(parts, std::ssize(now.earlier_shape));
  moments.row(kNormal) =
      (as_vector(next.shape.coefficients()) - carried_on(now, -weights.history[1])) / weights.tau;
  moments(kNormal, 0) = 0;
  set_translation(dimension,
                  translation_scale(dimension) * rate_towards(next.centre[0], now.centre, weights),
                  moments);
  return moments;
}

SurfaceMotion::SurfaceMotion(int dimension, const SurfaceField& velocity)
    : normal(velocity.row(kNormal)) {
  const int first = harmonic_count(dimension, 1);
  SurfaceField relative = velocity;
  if (velocity.rows() > 1) {
    // The basis field is dP_2/dtheta times sqrt(5 / (24 pi)).
    quadrupole = velocity(kPoloidal, harmonic_index(2, 0)) * std::sqrt(5 / (6 * full_angle(3)));
    // A translation has a poloidal part too, which is sqrt(2) times its normal one.
    relative.row(kPoloidal).head(first) -= std::sqrt(2.0) * velocity.row(kNormal).head(first);
  }
  relative.row(kNormal).head(first).setZero();
  stirring_speed = relative.norm() / std::sqrt(full_angle(dimension));
}

void advance(DropletState& next, const DropletState& now, const StepWeights& weights,
             const SurfaceMotion& motion) {
  const int dimension = now.shape.dimension();
  next.velocity = {translation_of(dimension, motion.normal), now.velocity[0]};
  next.centre[0] = blend(weights.history, now.centre) + weights.tau * next.velocity[0];
  const auto series =
      carried_on(now, -weights.history[1]) + weights.tau * motion.normal.row(kNormal).transpose();
  const int first = harmonic_count(dimension, 1);
  Vector::Map(next.shape.coefficients().data(), series.size()).tail(series.size() - first) =
      series.tail(series.size() - first);
  next.surface_quadrupole = motion.quadrupole;
  next.stirring_speed = motion.stirring_speed;
}

void forget_motion(DropletState& droplet) {
  DropletScales& scales = droplet.scales;
  scales.mean_centre = droplet.centre[0];
  scales.mean_shape.assign(droplet.shape.coefficients().begin(),
                           droplet.shape.coefficients().end());
  scales.centre_swing = scales.shape_swing = droplet.volume_drift = 0;
}

Stride stride_to(const DropletState& next, const DropletState& now, double radius) {
  const auto change = as_vector(next.shape.coefficients()) - as_vector(next.earlier_shape);
  return {next.centre[0] - now.centre[0], size_of(next.shape.dimension(), change),
          next.stirring_speed - now.stirring_speed, radius};
}

double path_tolerance(const Case& setup) {
  if (can_ring(setup) || setup.time.tolerance >= kCrowdTolerance) return setup.time.tolerance;
  const double crowding = static_cast<double>(setup.droplets.size()) / kFewDroplets;
  return std::min(setup.time.tolerance * std::clamp(crowding, 1.0, kCrowdLeniency),
                  kCrowdTolerance);
}

double step_error(const Case& setup, const StepWeights& weights, bool follows_swings,
                  std::span<const DropletState> now, std::span<DropletState> next,
                  double& surface_speed) {
  const int dimension = setup.domain.dimension;
  const double tolerance = setup.time.tolerance;
  const double least_share = !follows_swings   ? 1
                             : next.size() > 1 ? kLeastSwingInGroup
                                               : kLeastSwing;
  double travel = 0;
  double swing = 0;
  Spread moves;
  for (DropletState& droplet : next) {
    update_scales(droplet);
    travel = std::max(travel, droplet.scales.travel);
    swing = std::max(swing, droplet.scales.centre_swing);
    moves.add(norm(droplet.centre[0] - droplet.centre[1]));
    const auto change = as_vector(droplet.shape.coefficients()) - as_vector(droplet.earlier_shape);
    surface_speed = std::max(
        {surface_speed, norm(droplet.velocity[0]), size_of(dimension, change) / weights.dt});
  }

  Spread errors;
  Spread restraints;  // only stop the step from growing: a shorter one would not cure noise
  for (std::size_t i = 0; i < next.size(); ++i) {
    const double radius = setup.droplets[i].radius;
    const DropletScales& scales = next[i].scales;
    const double deformation = std::max(scales.deformation, next[i].shape.deformation_bound());
    const auto miss =
        as_vector(next[i].shape.coefficients()) - carried_on(now[i], -weights.extrapolation[1]);
    const double shape_scale = std::max({scale_of(deformation, scales.shape_swing, least_share),
                                         coming_swing(setup, setup.droplets[i], miss, weights.dt),
                                         kLeastShapeScale * radius});
    const double shape_error =
        shape_weight(setup, setup.droplets[i], deformation, weights.tau) * size_of(dimension, miss);
    const double centre_scale = scale_of(std::min(travel, radius), swing, least_share);
    const double allowed =
        path_tolerance(setup) * std::max(centre_scale, kLeastCentreScale * radius);
    const double centre_error =
        norm(next[i].centre[0] - blend(weights.extrapolation, now[i].centre));
    errors.add(std::max(centre_error / allowed, shape_error / (tolerance * shape_scale)));
    restraints.add(centre_error / (kErrorOverMove * moves.most + kNoiseOverTolerance * allowed));
    if (!follows_swings) continue;
    const double speed_error =
        norm(next[i].velocity[0] - blend(weights.extrapolation, now[i].velocity));
    restraints.add(speed_error / (kVelocityTolerances * tolerance * surface_speed +
                                  kLeastMove * radius / weights.dt));
  }
  // Ringing keeps every error of its phase, so there the worst droplet counts.
  const double movers = follows_swings ? 1 : moves.participants();
  return std::max(errors.typical(movers), std::min(restraints.typical(movers), kSteadyError));
}

}  // namespace sonodrop
