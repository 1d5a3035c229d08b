#pragma once

// How the sound changes in time. It does so slowly, next to its own period.

#include <algorithm>
#include <optional>
#include <vector>

#include "sonodrop/core/vec3.hpp"

namespace sonodrop {

/// Linear between its points, and constant beyond them. Two points at one time make a jump.
template <class Value>
struct Schedule {
  std::vector<double> times;  ///< ascending
  std::vector<Value> values;

  [[nodiscard]] bool empty() const { return times.empty(); }

  /// At a jump, it is the value before it. The schedule must not be empty.
  [[nodiscard]] Value at(double time) const {
    const auto next = static_cast<std::size_t>(std::lower_bound(times.begin(), times.end(), time) -
                                               times.begin());
    if (next == times.size()) return values.back();
    if (next == 0) return values.front();
    const double left = (times[next] - time) / (times[next] - times[next - 1]);
    return values[next] + left * (values[next - 1] - values[next]);
  }
};

/// From `start` to `end`, the gain is multiplied by 1 + depth sin(2 pi frequency (t - start)).
struct Modulation {
  double frequency = 0;
  double depth = 0;
  double start = 0;
  std::optional<double> end = std::nullopt;
};

/// Each one that is not empty takes the place of that member of a Wave.
struct WaveSchedules {
  Schedule<double> amplitude;
  Schedule<double> phase;
  Schedule<Vec3> origin;
};

/// Changes consecutive waves together, such as an array's pistons. An empty schedule does nothing.
struct WaveGroup {
  int first = 0;  ///< the index of its first wave
  int count = 0;
  Schedule<double> gain{};   ///< multiplies their amplitudes
  Schedule<double> phase{};  ///< is added to their phases
  Schedule<Vec3> focus{};    ///< takes k times its distance from each piston's phase
};

struct Drive {
  Schedule<double> gain;  ///< multiplies every amplitude, unless it is empty
  std::optional<Modulation> modulation;
  std::vector<WaveSchedules> waves;  ///< for the sound's first waves
  std::vector<WaveGroup> groups{};
};

}  // namespace sonodrop
