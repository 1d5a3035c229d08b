#pragma once

// The azimuthal orders that the sound on a body needs, and the grids for them.

#include <map>

#include "acoustics/waves/multipoles.hpp"
#include "math/sector_grid.hpp"
#include "sonodrop/surface/shape.hpp"

namespace sonodrop {

/// Whether a series is symmetric about z, to a relative precision.
bool is_axial(std::span<const Complex> series, double precision);

/// The orders that exceed a relative precision, in the field on a shape under sound that is
/// symmetric about z.
Orders orders_on(const Shape& shape, double precision);

/// Builds each grid once. References stay valid for the life of the cache.
class SectorGridCache {
 public:
  [[nodiscard]] AngularGridCache& whole() { return whole_; }

  /// As grid_for().
  const SectorGrid& get(int degree, int rings, const Orders& orders);

 private:
  AngularGridCache whole_;
  std::map<std::tuple<int, int, Orders>, SectorGrid> sectors_;
};

}  // namespace sonodrop
