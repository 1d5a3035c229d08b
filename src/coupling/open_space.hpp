#pragma once

// A flow in unbounded space, as the sum of short waves s on a periodic grid and long waves outside
// it. Any such pair is a valid state. With u their sum and W the velocity of the box,
//
//     density (du/dt - W . grad u) = -grad p + viscosity laplacian u + f - density div (u u),
//
// and the last term is a force like any other, which fades out towards the faces.

#include <array>
#include <optional>
#include <vector>

#include "coupling/long_waves.hpp"
#include "sonodrop/flow/flow.hpp"

namespace sonodrop {

class OpenSpace {
 public:
  /// `flow` holds the short waves, and must outlive this.
  OpenSpace(Flow& flow, const FlowSetup& setup, double margin);

  /// Prepares what the past adds to a step. `reach` holds every force, and every point at which a
  /// solve's velocity will be read. A creeping step leaves out the last term above.
  void begin_step(const StepWeights& weights, const Vec3& frame, const IndexBox& reach,
                  bool is_creeping);

  /// Solves for `flow.force()`, whose ghosts have been added in, with the past or
  /// without. The velocity holds only within the reach.
  const VectorField& solve(bool with_past);

  /// The greatest speed against the box, after a solve with the past.
  [[nodiscard]] double peak_speed() const;

  /// After a solve with the past, and together with the flow's own `accept`.
  void accept();

  /// The accepted velocity in every cell. It lasts until the next call of any member.
  const VectorField& velocity();

  /// As for Flow, but the force's ghosts must be added in between the two.
  void begin_pressure();
  [[nodiscard]] Field solve_pressure();

  /// Takes up the flow of another box, whose lowest cell is `shift` cells before this one's.
  void take_over(OpenSpace& other, const Index3& shift);

  void visit(auto& io) { io("velocity", waves_); }

 private:
  void sum_velocity(const std::array<double, 2>& weights);
  void set_advection(VectorField& force);
  void add_short_past(const StepWeights& weights);

  Flow* flow_;
  double density_;  ///< 0 in Stokes flow
  double viscosity_;
  double margin_;
  LongWaves long_waves_;
  std::array<VectorSpectrum, 2> waves_;  ///< now, and a step before
  /// By axis, for centres and faces, and by owned cell: 0 at the sides of the box, and 1 within.
  std::array<std::array<std::vector<double>, 2>, 3> interior_;
  VectorField total_;
  AlignedDoubles planes_;

  // The step under way.
  double mass_ = 0;
  Vec3 frame_;
  IndexBox reach_;
  std::optional<double> advecting_speed_;  ///< its greatest; none in a creeping step
  VectorField past_;           ///< the force of advection, and of the short waves' history
  LongWaves::Part long_past_;  ///< that of advection's long waves, and of their history
  VectorSpectrum trial_;
};

}  // namespace sonodrop
