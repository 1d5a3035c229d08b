#pragma once

// The stiff forces on the droplets' centres, made implicit. The trap and the contacts pull on each
// centre in proportion to how far the step takes it from where their forces were evaluated.

#include <Eigen/Core>
#include <memory>
#include <span>
#include <vector>

#include "contact/repulsion.hpp"
#include "surface/surface_field.hpp"

namespace sonodrop {

/// A contact's force, as linear in its two droplets' moves.
struct ContactSpring {
  ContactSpring(const Contact& contact, const Shape& first_shape, const Shape& second_shape);

  std::size_t first = 0;
  std::size_t second = 0;
  Vec3 direction;        ///< across the gap, from the first to the second
  double stiffness = 0;  ///< N/m, of the gap

  /// The harmonics at the gap on each droplet, since a change of shape closes it too.
  std::array<Vector, 2> harmonics;
};

struct CentreStiffness {
  std::vector<Eigen::Matrix3d> traps;  ///< N/m, by droplet
  std::vector<ContactSpring> contacts;
};

/// Every rank solves it whole.
class CentreSystem {
 public:
  /// `mobilities` are each droplet's velocity per force over the implicit step `tau`.
  CentreSystem(int dimension, double tau, std::span<const Eigen::Matrix3d> mobilities,
               CentreStiffness stiffness);
  ~CentreSystem();

  /// Collective. The further force on each droplet. `slips` are the normal moments of its velocity
  /// without that force, less those that would take it just to where the forces were evaluated.
  /// One rank gives each of them, and the others leave it empty.
  [[nodiscard]] std::vector<Vec3> forces(std::span<const SurfaceField> slips,
                                         const Communicator& comm = {}) const;

  /// What is left of displacements of the centres after the step.
  [[nodiscard]] std::vector<Vec3> lasting(std::span<const Vec3> displacements) const;

 private:
  struct Factors;

  int dimension_;
  double tau_;
  CentreStiffness stiffness_;
  std::vector<Eigen::Matrix3d> resistances_;
  std::unique_ptr<Factors> factors_;
};

inline Eigen::Vector3d as_column(const Vec3& v) { return {v.x, v.y, v.z}; }

}  // namespace sonodrop
