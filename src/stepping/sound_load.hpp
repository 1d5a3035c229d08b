#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "droplet/droplet_state.hpp"
#include "sonodrop/acoustics/radiation.hpp"
#include "sonodrop/math/angular_grid.hpp"

namespace sonodrop {

/// Loads droplets with the case's sound. A contour in the plane takes the traction that its body
/// of revolution feels on the same meridians.
class SoundLoader {
 public:
  /// The case must outlive this. `reuse` is as for RadiationSolver.
  SoundLoader(const Case& setup, Communicator comm, bool reuse);

  /// Collective. Sets each droplet's `sound` from its shape and centre, in the sound of that time.
  void load(std::span<DropletState> droplets, double time);

  /// Collective, but each rank has points of its own. It needs a sound; see RadiationSolver.
  [[nodiscard]] std::vector<Vec3> lagrangian_excess(std::span<const DropletState> droplets,
                                                    double time, std::span<const Vec3> points);

  [[nodiscard]] std::vector<std::string> take_warnings();

 private:
  void describe(RadiationSolver& solver, std::span<const DropletState> droplets, double time);
  [[nodiscard]] RadiationLoad on_contour(const RadiationLoad& load, const Shape& contour);

  const Case* setup_;
  Communicator comm_;
  std::optional<RadiationSolver> solver_;  ///< absent in silence
  std::vector<Scatterer> scatterers_;
  AngularGridCache grids_;
};

}  // namespace sonodrop
