#include "simulation/sphere_pressure.hpp"

#include <cmath>

namespace sonodrop {
namespace {

/// A degree is left out where it has fallen to this share of its size on the sphere.
constexpr double kNegligible = 1e-3;

/// The radius over the distance of each point, or 0 within `bound`. They become their directions.
SONODROP_WIDE_VECTORS Reals closeness_of(VectorLanes& points, const Vec3& centre, double radius,
                                         double bound) {
  points = {points.x - Reals::all(centre.x), points.y - Reals::all(centre.y),
            points.z - Reals::all(centre.z)};
  const Reals distances = points.normalize();
  const Reals least = Reals::all(bound);
  return radius * exceeds(distances, least) / greater(distances, least);
}

/// Adds each degree times `power` times the ratio to that degree.
SONODROP_WIDE_VECTORS void add_series(const SpherePressure::Terms& terms, const Reals* harmonics,
                                      int degree, const Reals& ratios, const Reals& first_power,
                                      Reals& sum) {
  Reals power = first_power;
  for (int l = 1; l <= degree; ++l) {
    Reals own{};
    for (int term = l * l; term < (l + 1) * (l + 1); ++term) own += terms[term] * harmonics[term];
    if (l > kLeastPairDegree) power *= exceeds(power, Reals::all(kNegligible));
    power *= ratios;
    sum += power * own;
  }
}

}  // namespace

// The normal force is the jump of the pressure, and the poloidal one that of its slope.
SpherePressure::SpherePressure(const SphereField& force, double radius) : radius_(radius) {
  for (int term = 1; term < force.cols(); ++term) {
    const double l = harmonic_degree(3, term);
    const double jump = force(kNormal, term) / square(radius);
    const double along = std::sqrt(l * (l + 1)) * force(kPoloidal, term) / square(radius);
    outside_[term] = (l * jump + along) / (2 * l + 1);
    inside_[term] = outside_[term] - jump;
  }
}

double SpherePressure::at(const Vec3& offset, bool is_inside) {
  const double r = norm(offset) / radius_;
  if (r == 0) return 0;
  harmonics_.evaluate(VectorLanes::of(std::array{normalized(offset)}, 0), kPairDegree);
  const Reals ratio = Reals::all(is_inside ? r : 1 / r);
  Reals sum{};
  add_series(is_inside ? inside_ : outside_, harmonics_.values(), kPairDegree, ratio,
             is_inside ? Reals::all(1) : ratio, sum);
  return sum[0];
}

std::vector<std::size_t> SpherePressure::add_beyond(double bound, const Vec3& centre,
                                                    std::span<const VectorLanes> points,
                                                    std::span<Reals> sums) {
  std::vector<std::size_t> others;
  for (std::size_t n = 0; n < points.size(); ++n) {
    VectorLanes directions = points[n];
    const Reals ratios = closeness_of(directions, centre, radius_, bound);
    double closest = 0;
    for (std::size_t lane = 0; lane < kBatch; ++lane) {
      closest = std::max(closest, ratios[lane]);
      if (ratios[lane] == 0) others.push_back(kBatch * n + lane);
    }
    const int degree = degree_at(1 / closest, kNegligible, kPairDegree);
    harmonics_.evaluate(directions, degree);
    add_series(outside_, harmonics_.values(), degree, ratios, ratios, sums[n]);
  }
  return others;
}

}  // namespace sonodrop
