#pragma once

#include <optional>

#include "multipoles.hpp"
#include "sonodrop/acoustics/sound.hpp"
#include "sonodrop/math/angular_grid.hpp"

namespace sonodrop {

/// A droplet and its share of the solution. Every rank holds one for every droplet.
struct Body {
  static constexpr int kMaxDegree = 48;

  Vec3 centre;
  Shape shape;  ///< without its negligible tail
  Fluid fluid;
  double enclosing_radius = 0;

  Shape boundary;  ///< what the sound scatters from: the shape, or its enclosing sphere
  int degree = 0;  ///< of the series below

  /// The harmonics of the pressure on the boundary, then those of the flux outside it:
  /// dp/dn times the area per solid angle, over radius(). Both are in Pa.
  Series surface;
  Series incoming;   ///< the incident field and all that the other droplets scatter
  Series scattered;  ///< what this droplet scatters

  /// The length that scales the series.
  [[nodiscard]] double radius() const { return boundary.mean_radius(); }
  [[nodiscard]] std::size_t terms() const { return harmonic_count(3, degree); }
  [[nodiscard]] std::span<const Complex> pressure() const {
    return std::span(surface).first(surface.size() / 2);
  }
  [[nodiscard]] std::span<const Complex> flux() const {
    return std::span(surface).last(surface.size() / 2);
  }
};

/// The relative change of the surface field by the shape's terms above `degree`.
double shape_tail(const Shape& shape, int degree);

/// The lowest degree whose shape_tail is within `precision`.
int significant_degree(const Shape& shape, double precision);

/// A grid for series up to `degree` that has at least `rings`. Few distinct ones are made.
const AngularGrid& grid_for(AngularGridCache& grids, int degree, int rings);

/// The greatest distance of the surface from its origin. There is none if the surface passes
/// through the origin.
std::optional<double> enclosing_radius(const Shape& shape, AngularGridCache& grids);

}  // namespace sonodrop
