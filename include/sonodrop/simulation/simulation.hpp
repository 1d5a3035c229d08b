#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "sonodrop/core/communicator.hpp"
#include "sonodrop/flow/stages.hpp"
#include "sonodrop/simulation/archive.hpp"
#include "sonodrop/simulation/case.hpp"
#include "sonodrop/simulation/observables.hpp"

namespace sonodrop {

/// How far a search for the resting state has come.
struct RestProgress {
  std::int64_t steps = 0;
  double change = 0;     ///< of the last step, over what is allowed at rest
  double advection = 0;  ///< the share of that term which has been brought in, from 0 to 1
};

/// Droplets, sound and flow, advancing together. PETSc must be initialised.
/// Members that are not const are collective, and throw the same error on every rank.
class Simulation {
 public:
  Simulation(const Case& setup, Communicator comm);
  Simulation(Simulation&&) noexcept;
  Simulation& operator=(Simulation&&) noexcept;
  ~Simulation();

  /// Under `Start::rest`, takes one step towards the resting state, and says whether more are
  /// needed. Calling it is optional: the first step or report takes all that are left.
  bool seek_rest();
  /// Absent unless that search is under way.
  [[nodiscard]] std::optional<RestProgress> rest_progress() const;

  /// Takes one step that ends no later than `stop`; the step that reaches it lands on it exactly.
  /// After a RunError, the last good state can still be reported and saved.
  void step(double stop);

  [[nodiscard]] double time() const;
  [[nodiscard]] std::int64_t steps() const;
  [[nodiscard]] double last_step_size() const;
  /// Whether nothing but steady streaming moves; see docs/rest.md.
  [[nodiscard]] bool at_rest() const;
  /// Whether some droplets evaporate, and each of them is down to 1% of its volume or, as a
  /// solution, has stopped shrinking; see docs/drying.md.
  [[nodiscard]] bool is_dry() const;
  /// Whether any two droplets are within the repulsion's range. Under `Until::contact`, the step
  /// that first brings them there ends just as it does.
  [[nodiscard]] bool in_contact() const;
  /// How often the grid has been solved by this object, rejected steps included.
  [[nodiscard]] std::int64_t flow_solves() const;
  [[nodiscard]] SolverKind solver() const;  ///< never `automatic`
  [[nodiscard]] const StageClock& stages() const;

  /// The lab position of the grid's lowest corner. In the plane, y is 0.
  [[nodiscard]] Vec3 grid_corner() const;
  /// Its cells along x, y and z. They change when an automatic box is laid again.
  [[nodiscard]] std::array<int, 3> grid_cells() const;
  /// Their side, in m. In an automatic box it shrinks with droplets that dry.
  [[nodiscard]] double grid_spacing() const;

  // Observing never changes the course of a run.
  [[nodiscard]] std::vector<DropletReport> droplets();
  /// By droplet, the share of its volume that the grid's flow has carried out through its surface
  /// so far. Each step restores it, so a DropletReport's volume does not show it.
  [[nodiscard]] std::vector<double> volume_drifts() const;
  [[nodiscard]] FlowReport flow();
  [[nodiscard]] CellBlock cells(CellQuantity quantity);
  /// Finer cells about the droplets, where an automatic grid is too coarse to show them.
  [[nodiscard]] std::optional<CellLattice> close_lattice() const;
  /// Each CellQuantity on this rank's share of those, which must exist.
  [[nodiscard]] std::array<CellBlock, 3> close_cells();
  /// The velocity that a tracer would have at points in the lab, inside droplets or outside. All
  /// ranks pass the same points. It is NaN beyond an open box.
  [[nodiscard]] std::vector<Vec3> velocity_at(std::span<const Vec3> points);
  /// The same, with the cells of a snapshot, for little more than the cost of those alone.
  [[nodiscard]] FlowSample sample_flow(std::span<const Vec3> points);
  /// The partial pressure, in Pa, of the vapour of the first droplet that evaporates, or nothing if
  /// none does. All ranks pass the same points. Inside a droplet it is that on its surface.
  [[nodiscard]] std::vector<double> vapour_at(std::span<const Vec3> points);
  /// The surfaces of this rank's `Communicator::share` of the droplets.
  [[nodiscard]] std::vector<SurfaceMesh> surfaces();

  /// Doubts raised since the last call, each kind once, and the same on all ranks.
  [[nodiscard]] std::vector<std::string> take_warnings();

  /// Saves or restores the whole state, even during the search for rest. A restored state may meet
  /// other wave amplitudes.
  void exchange_state(Archive& archive);

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace sonodrop
