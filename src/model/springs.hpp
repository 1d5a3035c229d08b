#pragma once

#include "core/heuristics.hpp"
#include "sonodrop/coupling/mass_markers.hpp"
#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

/// Chooses the penalty springs' stiffness, and the step that they allow.
///
/// A shorter step can bear stiffer springs. So the springs are as stiff as the step allows, and the
/// step is cut until they are stiff enough to stay within a tenth of a cell.
class Springs {
 public:
  explicit Springs(const Case& setup) : setup_(&setup) {}

  /// Per unit mass, in 1/s^2.
  [[nodiscard]] double stiffness(double tau) const;

  /// The longest step up to `length` that the springs and the tracers can follow.
  [[nodiscard]] double allowed_step(double length) const;

  [[nodiscard]] double longest_extension() const {
    return heuristics::kLongestSpring * setup_->domain.spacing;
  }

  /// Learns the loads of a step, accepted or not.
  void observe(const MassMarkers::Extremes& extremes);

  void visit(auto& io) { io("pull", pull_)("drift", drift_); }

 private:
  [[nodiscard]] double needed_stiffness() const;
  [[nodiscard]] double stable_stiffness(double tau) const;

  const Case* setup_;
  double pull_ = 0;
  double drift_ = 0;
};

}  // namespace sonodrop
