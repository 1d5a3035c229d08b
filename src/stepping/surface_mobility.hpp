#pragma once

// The velocities that forces on the surfaces drive on them through the grid. To the grid's own
// round trip it adds the short waves of near neighbours, and takes away what depends on how a
// droplet lies in the cells.

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "coupling/aliasing.hpp"
#include "coupling/near_pairs.hpp"
#include "coupling/sheet_anisotropy.hpp"
#include "model/state.hpp"
#include "sonodrop/flow/stages.hpp"
#include "spheres/surface_routes.hpp"
#include "stepping/surface_solve.hpp"

namespace sonodrop {

/// Members that do work are collective.
class SurfaceMobility {
 public:
  /// The lists are by droplet, and a rank has the last two for those that it is dealt.
  struct Placement {
    std::span<const DropletState> droplets;
    std::span<const SurfaceSolve::Droplet> responses;
    std::span<const std::unique_ptr<ReferenceShape>> references;
    Vec3 corner;  ///< of the grid
    double fluid_tau = 0;
    double advection = 0;  ///< the share of that term
  };

  /// `state` and `clock` must outlive this.
  SurfaceMobility(const Case& setup, State& state, StageClock& clock);

  void lay(const Placement& placement);

  /// Solves for the flow, and leaves it as the state's solution.
  [[nodiscard]] SurfaceFields velocities(const SurfaceFields& forces);

  // Of the last flow, by droplet and on every rank.
  [[nodiscard]] std::vector<double> leaks() const;  ///< m^3/s
  [[nodiscard]] std::vector<Vec3> spins() const;    ///< half the mean vorticity within it

  [[nodiscard]] std::int64_t flow_solves() const { return flow_solves_; }

 private:
  void lay_near_pairs(const Placement& placement, const NearPairs::Memory& memory);
  void lay_corrections(const Placement& placement, const NearPairs::Memory& memory);

  State& state_;
  StageClock& clock_;
  FieldMarkers markers_;
  SurfaceRoutes routes_;
  std::optional<NearPairs> near_pairs_;    ///< if there can be any
  std::optional<Aliasing> aliasing_;       ///< once it is needed
  std::optional<SheetAnisotropy> sheets_;  ///< likewise
  std::vector<double> leaks_;              ///< through this rank's markers
  std::int64_t flow_solves_ = 0;
};

}  // namespace sonodrop
