#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

/// A derived number, in SI units.
struct Figure {
  std::string label;
  double value = 0;
  std::string unit;  ///< empty for a pure number
};

/// Small-droplet theory for one droplet on its own.
struct Prediction {
  std::optional<double> height;  ///< of the resting centroid; absent if none is on its vertical
  std::optional<double> x2;      ///< absent where the theory does not apply
};

/// What can be said of a valid case without running it.
struct Advice {
  std::vector<Figure> figures;
  std::vector<Prediction> predictions;  ///< by droplet
  std::vector<std::string> warnings;    ///< where the model does not apply
};

Advice advise(const Case& setup, int ranks);

}  // namespace sonodrop
