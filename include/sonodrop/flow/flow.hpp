#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "sonodrop/core/communicator.hpp"
#include "sonodrop/core/vec3.hpp"
#include "sonodrop/flow/grid.hpp"
#include "sonodrop/flow/settings.hpp"
#include "sonodrop/flow/step_weights.hpp"

namespace sonodrop {

class StokesSolver;

struct FlowSetup {
  int dimension = 3;
  Index3 cells{};        ///< cells[1] is 1 in the plane
  double spacing = 0;    ///< m
  double density = 0;    ///< kg/m^3
  double viscosity = 0;  ///< Pa s
  FlowModel model = FlowModel::navier_stokes;
  SolverKind solver = SolverKind::automatic;
  bool reproducible = false;  ///< a step depends on `state()` and the force alone, to the last bit
  std::optional<Partition::Cuts> cuts = std::nullopt;  ///< in place of those of `decompose`
};

/// Incompressible flow with zero mean velocity in a periodic box that moves at a velocity W:
///
///     rho (du/dt + (u - W) . grad u) = -grad p + eta laplacian u + f,    div u = 0,
///
/// where u is the lab velocity. The Stokes model drops the left side. A step is `begin_step`,
/// additions to `force()`, `solve` and `accept`; a step that is not accepted leaves no trace in the
/// state. Members that do work are collective, and throw the same error on every rank.
class Flow {
 public:
  /// The fluid starts at rest. PETSc must be initialised.
  Flow(const FlowSetup& setup, Communicator comm);
  Flow(const Flow&) = delete;
  Flow& operator=(const Flow&) = delete;
  ~Flow();

  [[nodiscard]] const Grid& grid() const { return grid_; }
  [[nodiscard]] SolverKind solver() const { return setup_.solver; }  ///< never `automatic`

  /// The accepted velocity in m/s, with its ghosts filled.
  [[nodiscard]] const VectorField& velocity() const { return velocity_; }
  /// The one before that.
  [[nodiscard]] const VectorField& previous_velocity() const { return previous_; }

  /// While this is set, steps leave out the advection term.
  void set_creeping(bool is_creeping) { is_creeping_ = is_creeping; }

  /// Sets `force()` to the history and advection terms, and its ghosts to zero.
  /// `grid_velocity` is W at the end of the step.
  void begin_step(const StepWeights& weights, const Vec3& grid_velocity = {});

  /// In place of `begin_step`: sets `force()` to zero. `solve` is then the linear operator from a
  /// force to its velocity over such a step, with no history.
  void begin_response(const StepWeights& weights);

  /// After `begin_response`: adds what `begin_step` would have set. It clears the ghosts of
  /// `force()`, so they must have been added to their cells.
  void add_past(const StepWeights& weights, const Vec3& grid_velocity = {});

  /// In N/m^3. Add to any cell, ghosts included, between a `begin_` call and its solve.
  [[nodiscard]] VectorField& force() { return work_; }

  /// Adds the ghosts of `force()` to their cells, and then fills them, for a stencil to read.
  /// The solve that follows ignores the ghosts, which spares it an exchange.
  void gather_force();
  /// The same for a stencil that reaches only the next cell, with less to send.
  void gather_force_nearby();

  /// Turns `force()` into `trial_velocity()`, in place. Throws RunError if that fails.
  void solve();

  /// The result of `solve` with its ghosts filled, until the next `accept` or `begin_` call.
  [[nodiscard]] const VectorField& trial_velocity() const { return work_; }

  /// Makes the trial velocity the current one.
  void accept();

  /// Between steps: `begin_pressure`, add the body force to `force()`, then `solve_pressure`.
  /// That gives the pressure of the accepted velocity in Pa, with zero mean and its ghosts filled,
  /// and has no effect on later steps.
  void begin_pressure();
  [[nodiscard]] Field solve_pressure();

  /// Samples a velocity, given the position from the grid's lowest corner, as both the current
  /// and the previous one.
  void set_velocity(const std::function<Vec3(const Vec3&)>& velocity);

  struct NamedField {
    std::string name;
    Field* field;
  };

  /// The whole state, alike for both solvers. Call `restored` after replacing its owned cells.
  [[nodiscard]] std::vector<NamedField> state();
  void restored();

  /// The Krylov iterations of the last `solve`; 0 for `fft`.
  [[nodiscard]] int iterations() const { return iterations_; }

 private:
  enum class Phase { idle, step, trial, pressure };
  void leave_phase(Phase expected);
  void put_past(const StepWeights& weights, const Vec3& frame, bool keeps_force);

  FlowSetup setup_;
  Grid grid_;
  std::unique_ptr<StokesSolver> solver_;
  VectorField velocity_;
  VectorField previous_;
  VectorField work_;
  AlignedDoubles planes_;  ///< scratch for the advection term
  double mass_ = 0;        ///< rho / tau of the step under way
  std::array<double, 2> extrapolation_{};
  int iterations_ = 0;
  Phase phase_ = Phase::idle;
  bool is_gathered_ = false;
  bool is_creeping_ = false;
};

}  // namespace sonodrop
