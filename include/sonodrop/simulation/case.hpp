#pragma once

// A case in SI units. The members mirror the keys of the case file.

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "sonodrop/acoustics/sound.hpp"
#include "sonodrop/core/vec3.hpp"
#include "sonodrop/flow/settings.hpp"
#include "sonodrop/simulation/drive.hpp"

namespace sonodrop {

struct Medium {
  Fluid fluid;
  double viscosity = 0;  ///< also of the droplets that have none of their own
};

struct Droplet {
  double radius = 0;  ///< of the sphere of equal volume
  Fluid fluid;
  double surface_tension = 0;
  Vec3 position;
  double aspect_ratio = 1;                         ///< of the initial spheroid: width / height
  std::optional<double> viscosity = std::nullopt;  ///< the medium's when absent
};

enum class Boundary { periodic, open };

/// A box of cubic cells. A periodic one is centred on the origin at the start, and an open one on
/// the droplets.
struct Domain {
  int dimension = 3;
  std::array<int, 3> cells{};  ///< cells[1] is 1 in the plane
  double spacing = 0;
  double gravity = 9.81;  ///< along -z
  bool follow = true;     ///< the grid moves with the mean of the droplets' centroids
  Boundary boundary = Boundary::periodic;
  /// Cells per smallest radius. It makes an open box automatic, as does a `spacing` of zero.
  std::optional<double> resolution = std::nullopt;
  bool is_resolution_automatic = false;  ///< the case gave none, and it has been chosen

  /// Whether the box is fitted to the droplets, and laid again as they gather or part.
  [[nodiscard]] bool is_automatic() const {
    return boundary == Boundary::open && (resolution || spacing == 0);
  }

  [[nodiscard]] Vec3 size() const {
    return {cells[0] * spacing, cells[1] * spacing, cells[2] * spacing};
  }

  /// The distance to a droplet's own image along each axis, or zero where it has none.
  [[nodiscard]] Vec3 period() const {
    if (boundary == Boundary::open) return {};
    return {size().x, dimension == 3 ? size().y : 0, size().z};
  }
};

enum class Inertia { none, penalty, exact };

/// `smooth` is the kernel as it is. `sharp` restores the short waves that the kernel smears out.
enum class Coupling { automatic, sharp, smooth };

struct FlowOptions {
  FlowModel model = FlowModel::navier_stokes;
  Inertia inertia = Inertia::none;
  SolverKind solver = SolverKind::automatic;
  bool reproducible = false;
  Coupling coupling = Coupling::automatic;
};

/// The short-range repulsion between droplets.
struct ContactOptions {
  double range = 0.25;             ///< the gap at which it starts, over the pair's mean radius
  std::optional<double> strength;  ///< N at half that gap; estimated from the case when absent
};

/// `rest` first finds the resting state in the sound of t = 0, and starts the clock there.
enum class Start { initial, rest };

/// `rest` ends a run early, once the sound has made its last change and the droplets are at rest.
enum class Until { end, rest };

struct TimeOptions {
  double end = 0;
  std::optional<double> step;  ///< adaptive when absent
  std::optional<std::int64_t> max_steps;
  double tolerance = 2e-3;  ///< of the adaptive step
  Start start = Start::initial;
  Until until = Until::end;
};

struct OutputOptions {
  std::optional<double> fields_every;
  std::optional<std::int64_t> checkpoint_steps;
  double checkpoint_wall = 1800;  ///< seconds of wall time between checkpoints
  int checkpoint_keep = 2;
  bool fields = true;                                  ///< false writes no snapshot at all
  std::optional<double> history_every = std::nullopt;  ///< every step when absent
};

struct Case {
  Medium medium;
  std::vector<Droplet> droplets;
  std::optional<Sound> sound;
  Domain domain;
  FlowOptions flow;
  ContactOptions contact;
  TimeOptions time;
  OutputOptions output;
  Drive drive{};  ///< changes `sound` in time

  /// Never `automatic`, which is `sharp` in three dimensions without `penalty`.
  [[nodiscard]] Coupling coupling() const {
    if (flow.coupling != Coupling::automatic) return flow.coupling;
    return domain.dimension == 3 && flow.inertia != Inertia::penalty ? Coupling::sharp
                                                                     : Coupling::smooth;
  }

  [[nodiscard]] double viscosity_of(const Droplet& droplet) const {
    return droplet.viscosity.value_or(medium.viscosity);
  }

  /// The fluids with their viscosities, as viscous sound takes them.
  [[nodiscard]] Fluid acoustic_medium() const {
    return {medium.fluid.density, medium.fluid.sound_speed, medium.viscosity};
  }
  [[nodiscard]] Fluid acoustic_fluid(const Droplet& droplet) const {
    return {droplet.fluid.density, droplet.fluid.sound_speed, viscosity_of(droplet)};
  }
};

}  // namespace sonodrop
