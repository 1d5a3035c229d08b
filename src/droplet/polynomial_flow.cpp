#include "droplet/polynomial_flow.hpp"

#include "surface/surface_field.hpp"

namespace sonodrop {

PolynomialFlow curl(const PolynomialFlow& flow) {
  // A toroidal member's curl is minus the poloidal one. A poloidal one's is toroidal in laplacian
  // f.
  const Eigen::Index half = flow.rows() / 2;
  PolynomialFlow result = PolynomialFlow::Zero(flow.rows(), flow.cols());
  result.topRows(half) = -flow.bottomRows(half);
  for_each_member(flow, [&](Eigen::Index row, int l, const Member& member) {
    if (member.is_toroidal || row == 0) return;
    orders_of(result, half + row - 1, l) =
        (member.power * (member.power + 1) - l * (l + 1)) * orders_of(flow, row, l);
  });
  return result;
}

PolynomialFlow without_translation(PolynomialFlow flow, const Matrix& moments) {
  orders_of(flow, 0, 1) -= orders_of(moments, kNormal, 1) / 2;
  return flow;
}

void PolynomialProbe::aim(const Vec3& direction) {
  frame_ = spherical_frame(3, direction == Vec3{} ? Vec3{0, 0, 1} : direction);
  harmonics_.evaluate(frame_);
}

Vec3 PolynomialProbe::velocity(const PolynomialFlow& flow, double radius) const {
  const Eigen::Index half = flow.rows() / 2;
  double radial = 0;
  double polar = 0;
  double azimuthal = 0;
  double power = 1;  // r^(l - 1)
  for (int l = 1; harmonic_count(3, l) <= flow.cols(); ++l, power *= radius) {
    for (int term = l * l; term < harmonic_count(3, l); ++term) {
      double normal = 0;
      double poloidal = 0;
      double toroidal = 0;
      for (Eigen::Index k = half - 1; k >= 0; --k) {
        normal = normal * square(radius) + flow(k, term);
        poloidal = poloidal * square(radius) + static_cast<double>(l + 2 * k + 1) * flow(k, term);
        toroidal = toroidal * square(radius) + radius * flow(half + k, term);
      }
      const double south = power * harmonics_.polar()[term];
      const double east = power * harmonics_.azimuthal()[term];
      radial += power * l * (l + 1) * normal * harmonics_.value()[term];
      polar += poloidal * south - toroidal * east;
      azimuthal += poloidal * east + toroidal * south;
    }
  }
  return radial * frame_.radial + polar * frame_.polar + azimuthal * frame_.azimuthal;
}

double PolynomialProbe::ray_integral(const PolynomialFlow& flow, double radius) const {
  double sum = 0;
  double power = radius;
  for (int l = 1; harmonic_count(3, l) <= flow.cols(); ++l, power *= radius) {
    for (int term = l * l; term < harmonic_count(3, l); ++term) {
      double own = 0;
      for (Eigen::Index k = flow.rows() / 2 - 1; k >= 0; --k) {
        own = own * square(radius) + flow(k, term) / static_cast<double>(l + 2 * k);
      }
      sum += power * l * (l + 1) * own * harmonics_.value()[term];
    }
  }
  return sum;
}

}  // namespace sonodrop
