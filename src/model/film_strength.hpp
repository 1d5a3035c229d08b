#pragma once

#include <vector>

#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

/// The strength of a pair's repulsion, in N, or N/m in the plane. By default it is the force with
/// which sound and weight would press the touching pair together, so that a lone pair rests at
/// about half the range.
class FilmStrength {
 public:
  /// The case must outlive this.
  explicit FilmStrength(const Case& setup);

  double operator()(std::size_t first, std::size_t second) const;

 private:
  const Case* setup_;
  std::vector<double> own_force_;       ///< what one droplet can press with, N
  std::vector<double> energy_density_;  ///< of the sound at its start
};

}  // namespace sonodrop
