#include "sonodrop/surface/gap.hpp"

#include <cmath>

namespace sonodrop {
namespace {

/// How far a point is outside the tangent plane where its ray meets the surface.
struct Clearance {
  double distance;
  Vec3 normal;
};

Clearance clearance(ShapeProbe& probe, const Vec3& point) {
  const SurfacePoint foot = probe.point(point);
  return {dot(point - foot.position, foot.normal), foot.normal};
}

}  // namespace

Gap narrowest_gap(ShapeProbe& first, ShapeProbe& second, const Vec3& separation) {
  // Slide a point along the middle of the gap until the two normals oppose each other.
  const double first_radius = first.shape().mean_radius();
  const double second_radius = second.shape().mean_radius();
  const double deformation = first.shape().deformation_bound() / first_radius +
                             second.shape().deformation_bound() / second_radius;
  // Newton's step for spheres, shortened for the sharper curvature of a deformed rim.
  const double stride = 1 / ((1 / first_radius + 1 / second_radius) * (1 + 2 * deformation));
  Vec3 point = separation * (first_radius / (first_radius + second_radius));
  Gap gap;
  for (int iteration = 0; iteration < 100; ++iteration) {
    const Clearance a = clearance(first, point);
    const Clearance b = clearance(second, point - separation);
    gap = {a.distance + b.distance, normalized(a.normal - b.normal)};
    const Vec3 move =
        stride * (a.normal + b.normal) + (a.distance - b.distance) / 2 * gap.direction;
    if (norm(move) < 1e-9 * stride) break;
    point -= move;
  }
  return gap;
}

}  // namespace sonodrop
