#pragma once

#include "acoustics/tracers/shell_field.hpp"
#include "acoustics/viscous/viscous_load.hpp"

namespace sonodrop {

/// What one body's viscous layers add to a tracer's velocity.
///
/// A deformed body takes the profile of its sphere, with a joining term that dies away across the
/// layer and makes the tracers on its surface move with it.
class LayerFlow {
 public:
  /// How far from its centre a body has a joining term, or 0 if it is round.
  static double joined_reach(const Body& body, double outer_layer);

  /// `layers` are the thicknesses. `surface_drift` is the medium's on the surface, and is empty if
  /// no joining term is wanted. The body must outlive this.
  LayerFlow(const Body& body, ViscousLoad& model, const std::array<double, 2>& layers,
            const CartesianSeries& surface_drift, double tolerance);

  /// The distance from the centre beyond which the flow is negligible, and what that means in m/s.
  [[nodiscard]] double reach() const;
  [[nodiscard]] double negligible() const { return shells_[kOutside].negligible(); }

  /// At points in the laboratory that are all on one side of the surface.
  [[nodiscard]] std::vector<Vec3> at(std::span<const Vec3> points, Side side,
                                     HarmonicLanes& harmonics) const;

 private:
  const Body* body_;
  std::array<double, 2> layers_;
  CartesianSeries outward_;  // r r_hat - grad r, which lies along the normal
  std::vector<ShellField> shells_;
  std::array<CartesianSeries, 2> steps_;  // from the surface to a tracer, by the profile alone
};

}  // namespace sonodrop
