#pragma once

#include <array>
#include <span>
#include <vector>

#include "sonodrop/coupling/stencils.hpp"
#include "sonodrop/flow/step_weights.hpp"
#include "sonodrop/surface/shape.hpp"

namespace sonodrop {

/// A droplet as its mass markers see it.
struct MassHost {
  Vec3 centre;
  Vec3 velocity;  ///< of the centroid, as the flow gives it
  const Shape* shape = nullptr;
  double radius = 0;       ///< of the sphere of equal volume
  double excess_mass = 0;  ///< kg, or kg/m in the plane
};

/// The penalty method: each droplet's excess mass hangs on springs from tracers that fill it.
///
/// With s the spring's pull per unit mass, W the mass's velocity and U the tracer's,
///     dW/dt = g - s,    ds/dt = stiffness (W - U),
/// so the spring's length is s / stiffness. Keeping s as the state lets the stiffness (1/s^2)
/// change between steps with no jump in force. A pair belongs to the rank that owns the tracer's
/// cell.
class MassMarkers {
 public:
  /// Fills each droplet with pairs about a cell apart, at rest and with slack springs.
  MassMarkers(const PlacedGrid& placed, std::span<const MassHost> hosts, const Vec3& gravity);

  /// Collective. Moves the pairs to their owners for this step, and finds the springs' pull from
  /// the tracers' extrapolated motion. `hosts` are the droplets at the end of the step.
  void begin_step(const PlacedGrid& placed, std::span<const MassHost> hosts,
                  const StepWeights& weights, double stiffness);

  /// Adds that pull to a force density.
  void spread(const Grid& grid, VectorField& force) const {
    stencils_.spread(grid, forces_, force);
  }

  /// The largest values over all pairs.
  struct Extremes {
    double extension = 0;  ///< m
    double pull = 0;       ///< m/s^2
    double drift = 0;      ///< m/s; the speed of a tracer within its droplet
  };

  /// Collective. Samples the new flow, and tells what accepting the step would lead to.
  [[nodiscard]] Extremes sample(const Grid& grid, const VectorField& velocity,
                                std::span<const MassHost> hosts);

  /// Completes the step. A tracer that has strayed through the surface is put back inside it.
  void accept(std::span<const MassHost> hosts);

  /// Collective, after `accept`. Tracers slowly bunch as they circulate, because an interpolated
  /// flow is not free of divergence. So once one has moved far from where it was laid, its
  /// droplet's pairs are laid evenly again, with the same number, mass, mean slip and mean pull.
  void even_out(const PlacedGrid& placed, std::span<const MassHost> hosts,
                const VectorField& velocity);

  /// Collective. Adds the present pull to a force density, between steps.
  void spread_present(const PlacedGrid& placed, std::span<const MassHost> hosts,
                      VectorField& force);

  /// Each array holds the present value and the one before.
  struct Pair {
    double id = 0;  ///< within its droplet; sums run in this order, whatever the pairs' past moves
    double host = 0;  ///< the droplet's index
    double mass = 0;
    Vec3 home;                     ///< where the tracer was laid
    std::array<Vec3, 2> position;  ///< of the tracer, from the droplet's centre
    std::array<Vec3, 2> tracer_velocity;
    std::array<Vec3, 2> mass_velocity;
    std::array<Vec3, 2> pull;
  };
  static constexpr int kRowWidth = sizeof(Pair) / sizeof(double);

  [[nodiscard]] std::span<const Pair> local_pairs() const { return pairs_; }

  /// This rank's pairs as rows of numbers. Rows may be restored on any rank, in any order.
  [[nodiscard]] std::vector<double> rows() const;
  void restore(std::span<const double> rows);

 private:
  void fill(const PlacedGrid& placed, const MassHost& host, std::size_t index);
  void lay(const PlacedGrid& placed, std::span<const MassHost> hosts, const StepWeights& weights);
  /// The pull at the end of the step, if the tracer then has that velocity.
  [[nodiscard]] Vec3 implicit_pull(const Pair& pair, const Vec3& tracer_velocity) const;
  [[nodiscard]] Pair advanced(std::size_t index, const Vec3& host_velocity) const;

  Vec3 gravity_;
  std::vector<Pair> pairs_;

  // The step under way.
  StepWeights weights_{1};
  double stiffness_ = 0;
  Stencils stencils_;
  std::vector<Vec3> forces_;
  std::vector<Vec3> velocities_;
};

}  // namespace sonodrop
