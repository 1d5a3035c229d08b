#include "stepping/centre_system.hpp"

#include <Eigen/LU>
#include <Eigen/SparseCholesky>
#include <utility>

#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

Eigen::Matrix3d matrix_of(const ContactSpring& spring) {
  const Eigen::Vector3d direction = as_column(spring.direction);
  return spring.stiffness * direction * direction.transpose();
}

auto of_droplet(auto& vector, std::size_t droplet) {
  return vector.template segment<3>(3 * static_cast<Eigen::Index>(droplet));
}

/// The harmonics of a shape's degrees from 2 up, in one direction.
Vector harmonics_towards(const Shape& shape, const Vec3& direction) {
  HarmonicValues harmonics(shape.dimension(), shape.degree());
  harmonics.evaluate(spherical_frame(shape.dimension(), direction));
  Vector values = Eigen::Map<const Vector>(harmonics.value().data(), std::ssize(harmonics.value()));
  values.head(harmonic_count(shape.dimension(), 1)).setZero();
  return values;
}

}  // namespace

ContactSpring::ContactSpring(const Contact& contact, const Shape& first_shape,
                             const Shape& second_shape)
    : first(contact.first),
      second(contact.second),
      direction(contact.direction),
      stiffness(contact.stiffness),
      harmonics{harmonics_towards(first_shape, contact.separation),
                harmonics_towards(second_shape, -contact.separation)} {}

struct CentreSystem::Factors {
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> solver;
};

// With dV the change of each velocity, (1 / mobility + tau K) dV = -tau K slip.
CentreSystem::CentreSystem(int dimension, double tau, std::span<const Eigen::Matrix3d> mobilities,
                           CentreStiffness stiffness)
    : dimension_(dimension),
      tau_(tau),
      stiffness_(std::move(stiffness)),
      factors_(std::make_unique<Factors>()) {
  std::vector<Eigen::Triplet<double>> entries;
  const auto add = [&](std::size_t row, std::size_t column, const Eigen::Matrix3d& block) {
    for (int n = 0; n < 9; ++n) entries.emplace_back(3 * row + n % 3, 3 * column + n / 3, block(n));
  };
  for (std::size_t i = 0; i < mobilities.size(); ++i) {
    Eigen::Matrix3d mobility = (mobilities[i] + mobilities[i].transpose()) / 2;
    if (dimension == 2) mobility(1, 1) = mobility(0, 0);  // nothing acts along y
    add(i, i, resistances_.emplace_back(mobility.inverse()));
    add(i, i, tau * stiffness_.traps[i]);
  }
  for (const ContactSpring& spring : stiffness_.contacts) {
    const Eigen::Matrix3d block = tau * matrix_of(spring);
    add(spring.first, spring.first, block);
    add(spring.second, spring.second, block);
    add(spring.second, spring.first, -block);  // only the lower triangle is read
  }
  Eigen::SparseMatrix<double> system(3 * std::ssize(mobilities), 3 * std::ssize(mobilities));
  system.setFromTriplets(entries.begin(), entries.end());
  if (factors_->solver.compute(system).info() != Eigen::Success) {
    throw RunError("the stiffness of the trap and the contacts is singular");
  }
}

CentreSystem::~CentreSystem() = default;

std::vector<Vec3> CentreSystem::forces(std::span<const SurfaceField> slips,
                                       const Communicator& comm) const {
  const auto velocity = [&](std::size_t i) {
    return as_column(slips[i].size() > 0 ? translation_of(dimension_, slips[i]) : Vec3{});
  };
  const auto bulge = [&](std::size_t i, const Vector& harmonics) {
    return slips[i].size() > 0 ? slips[i].row(kNormal).dot(harmonics) : 0.0;
  };
  Vector pull(3 * std::ssize(slips));
  for (std::size_t i = 0; i < slips.size(); ++i) {
    of_droplet(pull, i) = -stiffness_.traps[i] * velocity(i);
  }
  for (const ContactSpring& spring : stiffness_.contacts) {
    if (slips[spring.first].size() + slips[spring.second].size() == 0) continue;
    const double bulging =
        bulge(spring.first, spring.harmonics[0]) + bulge(spring.second, spring.harmonics[1]);
    const Eigen::Vector3d push =
        spring.stiffness * bulging * as_column(spring.direction) -
        matrix_of(spring) * (velocity(spring.second) - velocity(spring.first));
    of_droplet(pull, spring.second) += push;
    of_droplet(pull, spring.first) -= push;
  }
  comm.sum({pull.data(), static_cast<std::size_t>(pull.size())});
  const Vector change = factors_->solver.solve(Vector(tau_ * pull));
  std::vector<Vec3> forces;
  forces.reserve(slips.size());
  for (std::size_t i = 0; i < slips.size(); ++i) {
    const Eigen::Vector3d force = resistances_[i] * of_droplet(change, i);
    forces.push_back({force[0], force[1], force[2]});
  }
  return forces;
}

std::vector<Vec3> CentreSystem::lasting(std::span<const Vec3> displacements) const {
  Vector drag(3 * std::ssize(displacements));
  for (std::size_t i = 0; i < displacements.size(); ++i) {
    of_droplet(drag, i) = resistances_[i] * as_column(displacements[i]);
  }
  const Vector left = factors_->solver.solve(drag);
  std::vector<Vec3> all;
  all.reserve(displacements.size());
  for (Eigen::Index at = 0; at < left.size(); at += 3) {
    all.push_back({left[at], left[at + 1], left[at + 2]});
  }
  return all;
}

}  // namespace sonodrop
