#include "acoustics/viscous/stokes_modes.hpp"

#include <Eigen/LU>
#include <cmath>

namespace sonodrop {
namespace {

/// Lamb's three flows that come from the solid harmonic r^n Y.
StokesModes::Family lamb_flows(double n, double eta, double r, int potential_column) {
  StokesModes::Family family{};
  const auto set = [&](int column, const Eigen::Vector3d& u, double power, double pressure) {
    const double stress = eta / r;
    family.velocity.col(column) = u;
    family.pressure[column] = stress * pressure;
    family.traction.col(column) =
        stress *
        Eigen::Vector3d(2 * power * u[0] - pressure, (power - 1) * u[1] + u[0], (power - 1) * u[2]);
  };
  const double solid = std::pow(r, n);
  set(potential_column, solid / r * Eigen::Vector3d(n, 1, 0), n - 1, 0);
  set(1 - potential_column, solid * r * Eigen::Vector3d(n * (n + 1), n + 3, 0), n + 1,
      solid * r * 2 * (n + 1) * (2 * n + 3));
  set(2, Eigen::Vector3d(0, 0, solid), n, 0);
  return family;
}

}  // namespace

Eigen::Matrix3d StokesModes::Family::impedance() const { return traction * velocity.inverse(); }

StokesModes::StokesModes(int degree, double viscosity, double r)
    : regular_(lamb_flows(degree, viscosity, r, 0)),
      decaying_(lamb_flows(-degree - 1, viscosity, r, 1)),
      norms_(r * r * Eigen::Vector3d(1, degree * (degree + 1), degree * (degree + 1))),
      pairing_((regular_.velocity.cwiseProduct(decaying_.traction) -
                regular_.traction.cwiseProduct(decaying_.velocity))
                   .transpose() *
               norms_) {}

StokesModes::Moments StokesModes::source_moments(const Eigen::Vector3cd& force,
                                                 std::complex<double> divergence) const {
  const Eigen::Vector3cd weighted = force.cwiseProduct(norms_);
  const auto against = [&](const Family& family) -> Eigen::Vector3cd {
    return family.velocity.transpose() * weighted - norms_[0] * divergence * family.pressure;
  };
  return {against(regular_), against(decaying_)};
}

Eigen::Vector3cd StokesModes::velocity(const Moments& moments) const {
  return decaying_.velocity * (moments.regular.array() / pairing_).matrix() -
         regular_.velocity * (moments.decaying.array() / pairing_).matrix();
}

Eigen::Vector3cd StokesModes::traction(const Moments& moments) const {
  return decaying_.traction * (moments.regular.array() / pairing_).matrix() -
         regular_.traction * (moments.decaying.array() / pairing_).matrix();
}

}  // namespace sonodrop
