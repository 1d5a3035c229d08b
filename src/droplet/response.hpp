#pragma once

// One droplet's part of the implicit solve: its two-fluid problem in an unbounded medium.
//
//     u = mobility force + history + defect          the surface's velocity
//     force = drive - resistance u                   what the medium receives
//
// The resistance is that of the real interior, less that of its twin of the medium's fluid, plus
// tau times the stiffness of surface tension. The defect is all that this model leaves out:
// neighbours, the box, advection outside and the model's own error. Only the grid can tell it.
//
// A rigid interior allows only some of the motions. The second equation then holds for those, and
// u is zero in the others.
//
// Under viscous sound, the medium and the twin move with u plus the outer slip, and the real
// interior with u plus the inner slip. Both are known, and go into the history and the drive.

#include <array>
#include <memory>

#include "droplet/interface_load.hpp"
#include "droplet/interior.hpp"
#include "droplet/reference_shape.hpp"

namespace sonodrop {

/// What only the rank that solves for a droplet holds.
struct DropletMemory {
  ReferenceKey reference;
  History<SurfaceField> velocity;
  History<SurfaceField> defect;
  /// m/s; see ShortWaves. Those that follow their force are left out, but for the first of them.
  /// Empty in Stokes flow.
  History<Matrix> lumps;
  History<InteriorFlow> real;
  History<InteriorFlow> twin;

  /// Gives a droplet that has no past yet its first velocity.
  void launch(const DropletModel& model, BallModes& ball);

  /// All the present lumps, or none in Stokes flow.
  [[nodiscard]] Matrix all_lumps(const DropletModel& model) const;

  /// Brings every history to the degree and the path of `reference`.
  void fit(const DropletModel& model, BallModes& ball);

  void visit(auto& io) {
    io("reference", reference)("velocity", velocity)("defect", defect)("short_waves", lumps);
    io("interior", real)("twin", twin);
  }
};

/// The coordinates of the real interior's flow and of its twin's; see Interior. Each is empty
/// unless it is advected.
using InteriorCoordinates = std::array<Vector, 2>;

/// The matrices are those of a whole step, and the load is that of one iteration.
class DropletResponse {
 public:
  /// `memory` must be fitted, and `shape` built from its reference. Both must outlive this.
  /// `stiffness` is in N/m, and `advection` is the share of that term which the step has.
  DropletResponse(const DropletModel& model, const ReferenceShape& shape, BallModes& ball,
                  const DropletMemory& memory, const StepScheme& scheme,
                  const SurfaceField& stiffness, double advection);

  [[nodiscard]] InteriorCoordinates expected_interiors() const;

  /// Sets the load, as linear in the velocity u: force - tau stiffness (u - coasting). `coasting`
  /// would end the step just where the load was found.
  void load(const InterfaceLoad& load, const SurfaceField& coasting,
            const InteriorCoordinates& interiors);

  /// For `count` lumps side by side, the part of each one's viscous drag that its past gives, in N.
  /// It needs the medium's inertia.
  [[nodiscard]] Matrix remembered_forces(const DropletModel& model, int first, int count) const;

  /// The defect, given the velocity that the grid has under that force.
  [[nodiscard]] SurfaceField defect(const SurfaceField& on_grid, const SurfaceField& force) const;
  [[nodiscard]] SurfaceField force(const SurfaceField& defect) const;
  [[nodiscard]] SurfaceField velocity(const SurfaceField& force, const SurfaceField& defect) const;
  /// The velocity that a change of the defect adds.
  [[nodiscard]] SurfaceField carried(const SurfaceField& change) const;

  /// The part of a further load that reaches the medium, and the velocity that such a part adds.
  [[nodiscard]] SurfaceField passed_on(const SurfaceField& load) const;
  [[nodiscard]] SurfaceField velocity_change(const SurfaceField& force) const;

  /// Lets the interiors follow the surface.
  [[nodiscard]] InteriorCoordinates drive_interiors(const SurfaceField& velocity);

  /// Of the real interior; see AdvectionNewton. The second is its answer to the advection of a flow
  /// with those coordinates, up to a constant, while the medium is at rest and the centre is held.
  [[nodiscard]] std::vector<Eigen::Index> stiff_coordinates() const;
  [[nodiscard]] Vector stirred_alone(const Vector& coordinates, const SurfaceField& coasting);

  /// Ends the step, after `drive_interiors`. `force` is the one that the grid received.
  void advance(const SurfaceField& force, const SurfaceField& defect, const SurfaceField& velocity,
               DropletMemory& memory);

 private:
  void recall_short_waves(const DropletModel& model, const StepScheme& scheme);
  [[nodiscard]] Matrix coasting_lumps(int count) const;
  void fill(const DropletModel& model, BallModes& ball, const DropletMemory& memory,
            const StepScheme& scheme, double advection);
  void factorise(const DropletModel& model);
  [[nodiscard]] SurfaceField unborne(SurfaceField load) const;
  [[nodiscard]] SurfaceField solve(const SurfaceField& load) const;

  const ReferenceShape* shape_;
  const History<Matrix>* lumps_;
  LevelWeights past_;
  Vector lump_compliance_;
  Vector lump_memory_;  ///< the share of its past velocity that each keeps
  int kept_lumps_ = 0;
  BlockMatrix mobility_;
  BlockMatrix grid_mobility_;  ///< as the model expects it
  SurfaceField remembered_;    ///< the velocity that the short waves' past leaves
  SurfaceField grid_history_;
  std::vector<std::unique_ptr<Interior>> interiors_;  ///< the real one and its twin, or none
  SurfaceField tension_;                              ///< tau times the stiffness
  BlockMatrix resistance_;
  std::vector<Lu> factors_;  ///< of 1 + resistance mobility
  BlockMatrix inverses_;     ///< in their place on a sphere, whose blocks are small

  SurfaceField history_;
  SurfaceField drive_;
};

}  // namespace sonodrop
