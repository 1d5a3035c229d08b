#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "contact/repulsion.hpp"
#include "coupling/ambient_flow.hpp"
#include "coupling/field_markers.hpp"
#include "droplet/droplet_state.hpp"
#include "droplet/response.hpp"
#include "sonodrop/coupling/mass_markers.hpp"
#include "stepping/rest.hpp"
#include "stepping/springs.hpp"
#include "stepping/step_control.hpp"

namespace sonodrop {

/// Where the grid is in the lab.
struct GridPlace {
  std::array<Vec3, 2> anchor;  ///< now and a step before: the droplets' mean if it follows, or 0
  Vec3 offset;                 ///< from the anchor to the lowest corner

  [[nodiscard]] Vec3 corner() const { return anchor[0] + offset; }

  void visit(auto& io) { io("anchor", anchor)("offset", offset); }
};

/// In m/s. They limit the next step.
struct Speeds {
  double fluid = 0;    ///< the greatest, against the grid
  double grid = 0;     ///< against the lab
  double surface = 0;  ///< the greatest that any surface has had so far, along its normal

  void visit(auto& io) { io("fluid", fluid)("grid", grid)("surface", surface); }
};

/// All that a run needs to go on. Every rank holds all of it but the flow, the mass markers and
/// the memories.
struct State {
  StepControl control;
  std::vector<DropletState> droplets;
  std::vector<DropletMemory> memories;  ///< by droplet, but only on the rank that it is dealt to
  std::vector<Contact> contacts;
  GridPlace place;
  std::unique_ptr<AmbientFlow> flow;
  Speeds speeds;
  Springs springs;
  std::optional<MassMarkers> masses;
  RestWatch rest;
  bool is_seeking_rest = false;  ///< before the run proper, on a clock of its own

  /// The time whose sound acts now.
  [[nodiscard]] double drive_time() const { return is_seeking_rest ? 0 : control.time(); }

  [[nodiscard]] PlacedGrid placed() const { return {flow->grid(), place.corner()}; }
};

/// Collective. The fluid at rest, and the droplets as the case gives them, with no loads yet.
State initial_state(const Case& setup, double first_step, const Communicator& comm);

/// Collective. The case's medium on other cells, at rest.
std::unique_ptr<AmbientFlow> flow_on(const Case& setup, const Index3& cells,
                                     const Communicator& comm);

/// Collective. Gives all ranks the series of each droplet's `sound` and `force`.
void share_loads(const Communicator& comm, std::vector<DropletState>& droplets);

Vec3 anchor_of(const Case& setup, std::span<const DropletState> droplets);
DropletModel model_of(const Case& setup, const Droplet& droplet);
WaveTables wave_tables(const Case& setup);

std::vector<FieldMarkers::Surface> marked_surfaces(const Case& setup,
                                                   std::span<const DropletState> droplets);

/// `velocities` are those of the centroids, and may be left out.
std::vector<MassHost> mass_hosts(const Case& setup, std::span<const DropletState> droplets,
                                 std::span<const Vec3> velocities = {});

}  // namespace sonodrop
