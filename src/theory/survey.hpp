#pragma once

// What becomes of each droplet of a case, taken on its own and as a sphere.

#include <optional>
#include <vector>

#include "sonodrop/simulation/advice.hpp"
#include "theory/trap_search.hpp"

namespace sonodrop {

/// The fate of one droplet.
struct Forecast {
  std::size_t droplet = 0;
  Prediction prediction;
  std::optional<Balance> balance;  ///< where it creeps to, which may be unstable if it starts there
  double basin = 0;                ///< m; a start this near to the balance leads to it
  double peak_speed = 0;           ///< m/s, within time.end
  Vec3 heading{0, 0, 1};           ///< of its drift; of any length but zero
  double streaming_speed = 0;    ///< m/s, of viscous sound where it rests, or else where it starts
  double circulation_speed = 0;  ///< m/s, likewise of its own surface
  bool overshoots = false;       ///< its inertia carries it through its trap and out below
  /// The factor on the amplitudes at which it buckles in its trap. Only the examples have it.
  std::optional<double> buckling_gain;
};

struct Survey {
  std::vector<Forecast> forecasts;      ///< of the droplets that were studied, `examples` first
  std::vector<Prediction> predictions;  ///< by droplet; like droplets share a forecast's
};

/// The first droplet of each of the first few kinds.
std::vector<std::size_t> first_kinds(const std::vector<Droplet>& droplets);

/// Those, and the smallest and the largest droplet.
std::vector<std::size_t> examples(const std::vector<Droplet>& droplets);

/// Studies the examples, and then the other droplets until a fixed amount of work is done.
Survey survey_droplets(const Case& setup);

}  // namespace sonodrop
