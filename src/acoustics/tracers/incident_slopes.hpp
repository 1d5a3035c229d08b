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

  /// The series that holds throughout a box, unless that is too wide or too near a baffle.
  [[nodiscard]] std::optional<WaveSeries> expand(const Bounds& bounds) const;

  /// A column for each point of a box; see wave_series.hpp. `series` is one that holds there, or
  /// null, and then smaller boxes are tried.
  [[nodiscard]] Matrix at(std::span<const Vec3> points, const Bounds& bounds,
                          const WaveSeries* series);

 private:
  [[nodiscard]] WaveSeries series_about(const Vec3& centre, double radius, int degree) const;
  void fill(const PointTree& tree, std::span<const PointTree::Cell> cells, Matrix& slopes);

  const IncidentField* field_;
  double precision_;
  bool has_pistons_;
  HarmonicLanes harmonics_;
};

}  // namespace sonodrop
