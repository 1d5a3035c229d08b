#pragma once

// The real flow at any point. The grid holds a smoothed flow of the medium alone, so
// this adds the short waves near each surface, and puts in each droplet's own interior.

#include <optional>
#include <span>
#include <vector>

#include "acoustics/tracers/point_tree.hpp"
#include "acoustics/waves/harmonic_lanes.hpp"
#include "coupling/near_field.hpp"
#include "droplet/interior_field.hpp"
#include "model/sound_load.hpp"
#include "model/state.hpp"
#include "spheres/equivalent_sphere.hpp"

namespace sonodrop {

/// Nothing here changes the course of a run. Points are in the lab.
class FlowProbe {
 public:
  /// Both arguments must outlive this.
  FlowProbe(const Case& setup, State& state) : setup_(setup), state_(state) {}

  /// Collective. Those of the droplets that this rank names, in that order.
  [[nodiscard]] std::vector<InteriorField> interiors(std::span<const std::size_t> droplets);

  /// Collective. The equivalent flow, at points in this rank's cells.
  [[nodiscard]] std::vector<Vec3> equivalent_flow(std::span<const Vec3> points);

  /// Collective. What a tracer adds to that, under viscous sound; see docs/streaming.md.
  /// Each call solves the sound, so pass all the points at once, with the `spacing` of a lattice.
  [[nodiscard]] std::vector<Vec3> excess(std::vector<Vec3> points, double spacing = 0);

  /// How far from its centre a droplet makes the equivalent flow differ from the grid's.
  [[nodiscard]] double reach_of(const DropletState& droplet) const;

 private:
  /// By point.
  struct Sums {
    std::vector<Vec3> flow;
    std::vector<std::pair<std::size_t, Vec3>> inside;  ///< these replace it
    HarmonicLanes harmonics;
  };

  /// `centres` are its own and its periodic images.
  void add_droplet(std::size_t index, const NearField& short_waves, const InteriorField& field,
                   const PointTree& points, std::span<const Vec3> centres, Sums& sums) const;
  /// The radius of the sphere whose field stands for a droplet's, if its surface's does not.
  [[nodiscard]] std::optional<double> stand_in(std::size_t index) const;
  [[nodiscard]] NearField near_field(std::size_t index);

  const Case& setup_;
  State& state_;
  BallModes ball_{complete_degree(setup_)};
  std::optional<NearFieldTables> tables_;
  TransferFunction grid_{3};
  EquivalentSphere::Tables sphere_tables_;
  std::optional<SoundLoader> sound_;  ///< apart from the stepper's, which remembers its solves
};

}  // namespace sonodrop
