#pragma once

// The flow inside a droplet, driven by a force t on its surface. In the frame of the centroid,
//
//     density (dv/dt + (v - V) . grad v) = div stress,      stress . n = t on the surface.
//
// On a sphere, v is a sum of the ball's fine modes. On a deformed shape it is a Galerkin sum of
// members over the actual volume, plus what those members would miss on a sphere: the fine modes
// less the coarse ones. That remainder is the thin viscous layer.

#include <array>
#include <vector>

#include "core/history.hpp"
#include "droplet/reference_shape.hpp"

namespace sonodrop {

/// Amplitudes in m/s, with a column for each harmonic.
struct InteriorFlow {
  Matrix fine;
  Matrix coarse;           ///< empty on a sphere
  PolynomialFlow members;  ///< likewise

  /// Brings the flow to a reference shape's degrees and path, with no jump.
  void fit(const ReferenceKey& key, BallModes& ball);

  /// Writes the same flow in a basis with as many members, or more.
  void widen(BallModes& from, BallModes& to);

  /// The part that members can hold, and the rest, which belongs on a sphere.
  [[nodiscard]] PolynomialFlow core(BallModes& ball) const;
  [[nodiscard]] PolynomialFlow layer(BallModes& ball) const;

  void visit(auto& io) { io("fine", fine)("coarse", coarse)("members", members); }
};

InteriorFlow weighted_sum(const LevelWeights& weights, const InteriorFlow& now,
                          const InteriorFlow& before, const InteriorFlow& earliest);

/// A fluid within a droplet's radius R. All are forces per velocity but the last.
struct Impedance {
  double inertia = 0;    ///< density R^3 / tau
  double viscous = 0;    ///< viscosity R
  double rigid = 0;      ///< see heuristics::kRigidDrag
  double advective = 0;  ///< density R^2
};

/// One implicit step of an interior. It needs the force t = resistance (u - coasting) for its
/// surface to move with the moments u.
class InteriorStep {
 public:
  /// `past` is the scheme's sum of the history, fitted to `shape`. Only moments up to
  /// `matched_degree` are imposed.
  InteriorStep(const ReferenceShape& shape, BallModes& ball, const Impedance& fluid,
               InteriorFlow past, int matched_degree);

  /// The core of a flow in a basis that is orthonormal over the droplet.
  [[nodiscard]] Vector coordinates(const InteriorFlow& flow) const;

  /// Decides from the expected flow, whose centroid moves with `frame`, whether the step has
  /// advection. Returns that flow's coordinates if so, and otherwise nothing.
  Vector expect(const InteriorFlow& flow, const SurfaceField& frame, const Shortcuts& shortcuts);

  /// Takes the advection of the flow with those coordinates as a force. It changes `coasting`.
  void advect(const Vector& coordinates, const SurfaceField& frame);

  [[nodiscard]] const BlockMatrix& resistance() const { return resistance_; }
  [[nodiscard]] SurfaceField coasting() const { return coasting_ + advected_coasting_; }

  /// The part of a block's velocity that the flow with the imposed moments does not have.
  struct Ripples {
    std::vector<Eigen::Index> slots;  ///< above the matched degree
    Matrix of_velocity;
  };
  [[nodiscard]] const std::vector<Ripples>& ripples() const { return ripples_; }

  /// The flow at the end of the step.
  [[nodiscard]] InteriorFlow driven_to(const SurfaceField& velocity) const;

 private:
  /// Each mode's velocity per force, and the share of its past velocity that it keeps.
  struct ModalResponse {
    Vector compliance;
    Vector memory;
  };
  [[nodiscard]] ModalResponse response(const ModeSet& modes, int l) const;
  [[nodiscard]] PolynomialFlow core_at(const Vector& coordinates) const;
  [[nodiscard]] std::vector<Matrix> coast_modes();
  /// The force that the sphere's modes feel; see MemberMatrices::rounding.
  [[nodiscard]] SurfaceField on_sphere(SurfaceField force) const;
  void carry_from_sphere(BlockMatrix& compliance);
  void coast_members(BlockMatrix& compliance);
  void push_members(std::size_t block, Matrix force, PolynomialFlow& members,
                    SurfaceField& surface) const;
  void match(const Block& block, const Matrix& compliance, int degree);

  const ReferenceShape* shape_;
  BallModes* ball_;
  Impedance fluid_;
  InteriorFlow free_;  ///< with no force on the surface
  std::vector<Cholesky> member_factors_;
  BlockMatrix resistance_;
  std::vector<Ripples> ripples_;
  SurfaceField coasting_;

  bool is_axial_ = false;  ///< its advection
  Matrix advected_;        ///< what that adds to the free flow: fine on a sphere, or else members
  SurfaceField advected_coasting_;
};

}  // namespace sonodrop
