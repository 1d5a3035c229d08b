#include "acoustics/incident/disc_quadrature.hpp"

#include <algorithm>
#include <complex>
#include <numbers>

namespace sonodrop {
namespace {

using std::numbers::pi;
constexpr double kPrecision = 1e-10;

// Gauss's rule of this order reaches the precision on a sector that is no wider than its distance
// from the observer, and spans no more than this phase.
constexpr int kSectorPoints = 10;
constexpr double kSectorPhase = 6;

}  // namespace

/// The face as seen from the centre of a ball.
struct DiscQuadrature::View {
  Vec3 centre;
  Vec3 first_axis;
  Vec3 second_axis;
  double disc_radius;
  double ball_radius;

  [[nodiscard]] Vec3 point(double r, std::complex<double> bearing) const {
    return centre + r * (bearing.real() * first_axis + bearing.imag() * second_axis);
  }
};

struct DiscQuadrature::Sector {
  double radius;
  double half_width;
  double angle;
  double half_angle;
};

const Quadrature& DiscQuadrature::gauss(int points) const {
  std::call_once(made_[points - 1], [&] { gauss_[points - 1] = gauss_legendre(points); });
  return gauss_[points - 1];
}

void DiscQuadrature::cover(const Wave& piston, const Vec3& centre, double radius,
                           std::vector<FaceElement>& elements) const {
  const SphericalFrame frame = spherical_frame(3, piston.direction);
  const View view{piston.origin - centre, frame.polar, frame.azimuthal, piston.radius, radius};
  elements.clear();
  if (const int rings = rings_for(view); rings <= kMaxRings) {
    cover_whole(view, rings, elements);
    return;
  }
  for (int quadrant = 0; quadrant < 4; ++quadrant) {
    cover_sector(view, {piston.radius / 2, piston.radius / 2, quadrant * pi / 2, pi / 4}, elements);
  }
}

// A rule of n rings is exact below degree 4n. The integrand's term of degree q falls as
// (k b / 2)^q / q! through its phase, and as (b / distance)^q through its amplitude.
int DiscQuadrature::rings_for(const View& view) const {
  const double distance = std::max(norm(view.centre) - view.ball_radius, view.disc_radius);
  double term = 1;
  for (int q = 1; q <= 4 * kMaxRings; ++q) {
    term *= view.disc_radius * std::sqrt(square(wavenumber_ / (2 * q)) + square(1 / distance));
    if (term * q < kPrecision) return q / 4 + 1;
  }
  return kMaxRings + 1;
}

// Gauss's rule in r^2, and the trapezoidal rule in the angle.
void DiscQuadrature::cover_whole(const View& view, int rings,
                                 std::vector<FaceElement>& elements) const {
  const Quadrature& rule = gauss(rings);
  const int spokes = 4 * rings;
  const std::complex<double> turn = std::polar(1.0, 2 * pi / spokes);
  for (int ring = 0; ring < rings; ++ring) {
    const double r = view.disc_radius * std::sqrt((1 + rule.nodes[ring]) / 2);
    const double area = pi * square(view.disc_radius) * rule.weights[ring] / (2 * spokes);
    std::complex<double> bearing = 1;
    for (int spoke = 0; spoke < spokes; ++spoke, bearing *= turn) {
      elements.push_back({view.point(r, bearing), area});
    }
  }
}

// Halves a sector until the integrand is smooth on it, so the cost grows only as the logarithm of
// the observer's distance from the face.
void DiscQuadrature::cover_sector(const View& view, const Sector& sector,
                                  std::vector<FaceElement>& elements) const {
  const auto [radius, half_width, angle, half_angle] = sector;
  const double half_arc = half_angle * (radius + half_width);
  const double size = 2 * std::max(half_width, half_arc);
  const double distance = norm(view.point(radius, std::polar(1.0, angle)));
  const double clearance = std::max(distance - view.ball_radius, distance / 4);
  const bool too_near = 1.5 * size > clearance && size > kPrecision * view.disc_radius;

  if (too_near || wavenumber_ * size > kSectorPhase) {
    for (const double side : {-0.5, 0.5}) {
      const Sector half =
          half_width > half_arc
              ? Sector{radius + side * half_width, half_width / 2, angle, half_angle}
              : Sector{radius, half_width, angle + side * half_angle, half_angle / 2};
      cover_sector(view, half, elements);
    }
    return;
  }

  const Quadrature& rule = gauss(kSectorPoints);
  for (int j = 0; j < kSectorPoints; ++j) {
    const std::complex<double> bearing = std::polar(1.0, angle + half_angle * rule.nodes[j]);
    for (int i = 0; i < kSectorPoints; ++i) {
      const double r = radius + half_width * rule.nodes[i];
      const double area = r * half_width * rule.weights[i] * half_angle * rule.weights[j];
      elements.push_back({view.point(r, bearing), area});
    }
  }
}

}  // namespace sonodrop
