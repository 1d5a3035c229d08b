#pragma once

#include <optional>

#include "coupling/open_space.hpp"
#include "sonodrop/flow/flow.hpp"

namespace sonodrop {

/// The one fluid that fills all space, droplets included, as an operator from force to velocity.
///
/// A step is `begin_step`, any number of `begin_solve` and `solve`, and `accept`. Members that do
/// work are collective.
class AmbientFlow {
 public:
  struct Setup {
    FlowSetup flow;
    double sharpening = 0;         ///< forces are multiplied by 1 - sharpening h^2 laplacian
    std::optional<double> margin;  ///< of an open box, in m; a periodic one has none
    /// Stores what the past adds to a sharpened force in a periodic box, for a step's many solves.
    bool keeps_past = false;
  };

  AmbientFlow(const Setup& setup, Communicator comm);

  [[nodiscard]] const Setup& setup() const { return setup_; }
  [[nodiscard]] const Grid& grid() const { return flow_.grid(); }
  [[nodiscard]] Flow& short_waves() { return flow_; }
  [[nodiscard]] OpenSpace* open_space() { return open_ ? &*open_ : nullptr; }

  /// `frame` is the box's velocity. Sharpened forces stay within `reach` or its periodic images,
  /// and so do the readings in an open box. A creeping step leaves out advection.
  void begin_step(const StepWeights& weights, const Vec3& frame, const IndexBox& reach,
                  bool is_creeping);

  /// The force density to add to, in N/m^3. Without the past, the solve is linear in it.
  [[nodiscard]] VectorField& begin_solve(bool with_past);
  [[nodiscard]] const VectorField& solve();

  /// The greatest speed against the box at the end of the step, after a solve with the past.
  [[nodiscard]] double peak_speed() const;

  /// Makes the last solve, which must have had the past, the present.
  void accept();

  /// The accepted velocity, ghosts included. It lasts until the next call of any member.
  [[nodiscard]] const VectorField& velocity();

  /// Between steps, the pressure of that velocity under a force density.
  [[nodiscard]] VectorField& begin_pressure();
  [[nodiscard]] Field solve_pressure();

 private:
  Setup setup_;
  Flow flow_;
  std::optional<OpenSpace> open_;
  VectorField past_;
  AlignedDoubles planes_;

  StepWeights weights_{1};
  Vec3 frame_;
  IndexBox support_;  ///< of the sharpened force
  bool with_past_ = false;
};

}  // namespace sonodrop
