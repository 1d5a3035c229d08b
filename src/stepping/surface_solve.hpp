#pragma once

// The implicit solve of a step, for the force on every surface.
//
// Each droplet's own model (droplet/response.hpp) gives its force from a defect, and the grid gives
// the defect from all forces. The solve looks for the forces that come back unchanged from that
// round trip. The models are thus its preconditioner, and for a lone droplet one or two trips do.

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "core/deal.hpp"
#include "droplet/response.hpp"
#include "stepping/centre_system.hpp"
#include "stepping/trip_blend.hpp"

namespace sonodrop {

/// A field for each droplet. A rank fills only those that it is dealt.
using SurfaceFields = std::vector<SurfaceField>;

/// Collective. The moments of the grid's velocity on the surfaces, under forces on them.
/// Without the past, it is linear in them.
using GridResponse = std::function<SurfaceFields(const SurfaceFields& forces, bool with_past)>;

struct SurfaceSolution {
  SurfaceFields forces;  ///< that the grid received last
  SurfaceFields velocities;
  SurfaceFields defects;
  bool has_converged = true;
};

class SurfaceSolve {
 public:
  struct Member {
    std::optional<DropletResponse> response;
    SurfaceField coasting;  ///< see LinearLoad
  };

  /// Collective. `droplets` has an entry for each droplet. It and `stiffness` must outlive this.
  SurfaceSolve(Communicator comm, int dimension, double tau, std::span<const Member> droplets,
               const CentreStiffness& stiffness);

  /// Collective. The residual falls to `tolerance` times the surfaces' normal speed, or to `floor`.
  /// Droplets that are much heavier than the medium allow more, and so does a step that has the
  /// history to be of second order. The last call of `grid` is with the past.
  [[nodiscard]] SurfaceSolution solve(const GridResponse& grid, double tolerance, double floor,
                                      bool has_history) const;

 private:
  /// The most that the residual and its centres' part may be, as norms of speeds.
  struct Allowance {
    double whole;
    double centres;
  };

  struct Trip {
    SurfaceSolution solution;
    SurfaceFields change;  ///< of the forces, when they come back
  };

  void for_own(const std::function<void(std::size_t, const DropletResponse&)>& visit) const;
  [[nodiscard]] std::vector<Eigen::Matrix3d> find_mobilities();
  [[nodiscard]] double passed_share() const;
  [[nodiscard]] Allowance allowance_for(const SurfaceFields& velocities, double tolerance,
                                        double floor) const;
  [[nodiscard]] SurfaceFields forces_from(const SurfaceFields& defects, bool is_change) const;
  [[nodiscard]] Trip round_trip(const GridResponse& grid, const SurfaceFields& forces) const;
  [[nodiscard]] SurfaceSolution refined(const GridResponse& grid, Trip first,
                                        const Allowance& allowed, bool has_history) const;
  [[nodiscard]] Trip blended(std::span<const Trip> trips, const Vector& shares) const;
  [[nodiscard]] bool improve(const GridResponse& grid, double reduction, Trip& trip) const;
  [[nodiscard]] TripBlend::Residual residual_of(const SurfaceFields& change,
                                                const Allowance& allowed) const;
  [[nodiscard]] std::vector<double> as_speeds(const SurfaceFields& forces) const;
  [[nodiscard]] SurfaceFields as_forces(std::span<const double> speeds) const;

  Communicator comm_;
  int dimension_;
  std::span<const Member> droplets_;
  SurfaceFields speed_per_force_;
  std::vector<std::array<SurfaceField, 3>> pushed_;  ///< what a unit net force passes to the medium
  CentreSystem centres_;
};

}  // namespace sonodrop
