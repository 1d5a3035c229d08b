#pragma once

#include "acoustics/scattering/body.hpp"
#include "sonodrop/surface/geometry.hpp"

namespace sonodrop {

/// The sound of a deformed body by Green's formula, where its series need not converge: close to
/// its surface, and inside it.
class BoundaryIntegral {
 public:
  /// The body must outlive this.
  BoundaryIntegral(const Body& body, const Fluid& medium, double omega);

  /// At an offset from the centre: the scattered pressure outside, or the whole pressure inside.
  Complex at(const Vec3& offset, bool is_inside);

 private:
  using Gradient = std::array<Complex, 3>;

  [[nodiscard]] std::pair<Complex, Gradient> on_surface(const SphericalFrame& frame,
                                                        double flux_factor);

  const Body* body_;
  double outer_wavenumber_;
  double inner_wavenumber_;
  double density_ratio_;
  SurfaceGeometry geometry_;
  Series pressure_;  // at the nodes
  Series slope_;     // dp/dn outside
  HarmonicValues harmonics_;
};

}  // namespace sonodrop
