#pragma once

#include <vector>

#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

/// What a changing sound asks of the steps. Each answer is for a step that starts at `time`.
class DriveClock {
 public:
  /// The case must outlive this.
  explicit DriveClock(const Case& setup);

  /// Infinite if there is none.
  [[nodiscard]] double next_corner(double time) const;

  /// The earlier of that and `stop`.
  [[nodiscard]] double first_stop(double time, double stop) const;

  [[nodiscard]] bool jumps_at(double time) const;

  /// The longest step that cannot pass over a change. It is infinite while the sound is steady.
  [[nodiscard]] double longest_step(double time) const;

  /// How much a ramp will still change the sound; see `change`.
  [[nodiscard]] double change_ahead(double time) const;

 private:
  /// The greatest change of a wave: of its amplitude as a share, or of its phase in radians.
  [[nodiscard]] double change(double from, double to) const;

  const Case* setup_;
  std::vector<double> corners_;
};

}  // namespace sonodrop
