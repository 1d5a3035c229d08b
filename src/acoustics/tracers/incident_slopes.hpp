#pragma once

#include <optional>

#include "acoustics/tracers/point_tree.hpp"
#include "acoustics/waves/wave_series.hpp"
#include "sonodrop/acoustics/incident.hpp"

namespace sonodrop {

/// The slopes of the incident sound at many points. A piston costs hundreds of elements wherever it
/// is evaluated, so all the points in a ball share one expansion about its centre.
class IncidentSlopes {
 public:
  /// The field must outlive this.
  IncidentSlopes(const IncidentField& field, double precision);

  /// The distance from a box to the nearest piston's baffle, or less. It is infinite without one.
  [[nodiscard]] double clearance(const Bounds& bounds) const;

  /// Says that the next points will be in this box, so that they may share an expansion.
  void expect(const Bounds& bounds);

  /// A column for each point; see wave_series.hpp.
  [[nodiscard]] Matrix at(std::span<const Vec3> points);

 private:
  [[nodiscard]] bool covers(const Bounds& bounds) const;
  /// Says whether the box is now covered.
  bool cover(const Bounds& bounds);
  void fill(const PointTree& tree, const PointTree::Cell& cell, Matrix& slopes);
  [[nodiscard]] Matrix in_ball(std::span<const Vec3> points);

  const IncidentField* field_;
  double precision_;
  bool has_pistons_;
  Vec3 centre_;
  double radius_ = 0;
  std::optional<WaveSeries> series_;
  HarmonicLanes harmonics_;
};

}  // namespace sonodrop
