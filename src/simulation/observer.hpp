#pragma once

#include <array>
#include <functional>
#include <vector>

#include "model/flow_probe.hpp"
#include "simulation/flow_points.hpp"
#include "simulation/sound_forces.hpp"
#include "sonodrop/simulation/observables.hpp"

namespace sonodrop {

/// Reports on a state. Nothing here changes the course of a run, and all members are collective.
class Observer {
 public:
  /// Both arguments must outlive this.
  Observer(const Case& setup, State& state)
      : setup_(setup), state_(state), probe_(setup, state), forces_(setup, state) {}

  [[nodiscard]] std::vector<DropletReport> droplets();
  [[nodiscard]] FlowReport flow();
  [[nodiscard]] CellBlock cells(CellQuantity quantity);
  [[nodiscard]] FlowSample sample(std::span<const Vec3> points);
  [[nodiscard]] std::vector<Vec3> velocity_at(std::span<const Vec3> points);
  [[nodiscard]] std::vector<SurfaceMesh> surfaces();

 private:
  /// `interior` is null where the grid's fluid is the droplet's.
  using InsideVisit = std::function<void(const DropletState& droplet, InteriorProbe* interior,
                                         std::size_t cell, const Vec3& offset)>;

  /// What a report takes from the real flow. A snapshot finds it on the way.
  struct RealFlow {
    std::vector<double> fingerprint;  ///< of the state that it belongs to
    double max_speed = 0;
    std::vector<Streaming> streaming;
  };

  [[nodiscard]] bool is_coarse() const { return state_.models.front().cells_per_radius < 1; }
  /// The droplets that may reach into this rank's cells.
  [[nodiscard]] std::vector<std::size_t> droplets_here() const;
  /// Visits this rank's cells whose centres are inside a droplet.
  void for_cells_inside(const InsideVisit& visit);
  [[nodiscard]] StreamingNodes streaming_nodes();
  /// `spacing` is as for FlowProbe::excess.
  [[nodiscard]] std::vector<Vec3> tracer_flow(const std::vector<Vec3>& points, double spacing = 0);
  /// Sets `real_`, from the flow at the nodes and, unless the grid is coarse, in its cells.
  void keep(const StreamingNodes& nodes, std::span<const Vec3> at_nodes,
            std::span<const double> cells);
  [[nodiscard]] FlowReport grid_report() const;
  [[nodiscard]] std::vector<double> fingerprint(const FlowReport& grid) const;
  [[nodiscard]] std::vector<Vec3> cell_centres() const;
  [[nodiscard]] CellBlock block_of(int components, std::vector<double> values) const;
  [[nodiscard]] FlowSample sample_grid(std::span<const Vec3> points);
  /// Turns the grid's velocity in its cells into the tracers', and returns that at further points.
  std::vector<Vec3> make_real(std::vector<double>& values, const std::vector<Vec3>& further);
  [[nodiscard]] std::vector<double> vorticities();
  [[nodiscard]] std::vector<double> pressure();

  const Case& setup_;
  State& state_;
  AngularGridCache grids_;
  FlowProbe probe_;
  SoundForces forces_;
  RealFlow real_;
};

}  // namespace sonodrop
