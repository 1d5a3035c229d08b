#pragma once

#include <functional>
#include <vector>

#include "sonodrop/simulation/observables.hpp"
#include "stepping/flow_probe.hpp"

namespace sonodrop {

/// Reports on a state. Nothing here changes the course of a run, and all but `droplets` are
/// collective.
class Observer {
 public:
  /// Both arguments must outlive this.
  Observer(const Case& setup, State& state) : setup_(setup), state_(state), probe_(setup, state) {}

  [[nodiscard]] std::vector<DropletReport> droplets() const;
  [[nodiscard]] FlowReport flow();
  [[nodiscard]] CellBlock cells(CellQuantity quantity);
  [[nodiscard]] std::vector<Vec3> velocity_at(std::span<const Vec3> points);
  [[nodiscard]] std::vector<SurfaceMesh> surfaces();

 private:
  /// `interior` is null where the grid's fluid is the droplet's.
  using InsideVisit = std::function<void(const DropletState& droplet, InteriorProbe* interior,
                                         std::size_t cell, const Vec3& offset)>;

  /// Visits this rank's cells whose centres are inside a droplet.
  void for_cells_inside(const InsideVisit& visit);
  [[nodiscard]] std::vector<Streaming> streaming();
  [[nodiscard]] std::vector<Vec3> tracer_flow(const std::vector<Vec3>& points);
  [[nodiscard]] std::vector<double> velocities();
  void add_excess(std::vector<double>& velocities);
  [[nodiscard]] std::vector<double> vorticities();
  [[nodiscard]] std::vector<double> pressure();

  const Case& setup_;
  State& state_;
  AngularGridCache grids_;
  FlowProbe probe_;
};

}  // namespace sonodrop
