#include "math/axis_swap.hpp"

#include "sonodrop/math/angular_grid.hpp"

namespace sonodrop {

void AxisSwap::extend(int degree) {
  while (degree_ < degree) add_block(++degree_);
}

void AxisSwap::add_block(int l) {
  for (int m = -l; m <= l; ++m) {
    for (int other = -l; other <= l; ++other) {
      if (couples(l, m, other)) entries_.push_back({harmonic_index(l, other)});
    }
    starts_.push_back(entries_.size());
  }

  // The integrands that remain are even in x, y and z, so one octant is enough.
  const AngularGrid grid(3, 0, l + 2 - l % 2);
  HarmonicValues plain(3, l);
  HarmonicValues swapped(3, l);
  for (std::size_t node = 0; node < grid.size(); ++node) {
    const auto [x, y, z] = grid.frames()[node].radial;
    if (x < 0 || y < 0 || z < 0) continue;
    plain.evaluate(grid.frames()[node]);
    swapped.evaluate(spherical_frame(3, {x, z, y}));
    for (int index = l * l; index < (l + 1) * (l + 1); ++index) {
      const double weight = 8 * grid.weights()[node] * plain.value()[index];
      for (std::size_t i = starts_[index]; i < starts_[index + 1]; ++i) {
        entries_[i].value += weight * swapped.value()[entries_[i].column];
      }
    }
  }
}

}  // namespace sonodrop
