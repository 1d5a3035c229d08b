#pragma once

#include <cmath>
#include <functional>

#include "coupling/wave_tables.hpp"
#include "surface/surface_field.hpp"

namespace sonodrop {

/// The grid and its fluid, over one implicit step.
struct GridStep {
  Vec3 corner;
  double spacing = 0;
  double viscosity = 0;
  double mass = 0;  ///< the density over the implicit step
};

/// A droplet's force as waves of one length remember it, which is how a steady mobility gets their
/// lag.
class RecalledForce {
 public:
  /// For a lump of the droplet's short waves, the part of its drag that its past gives, in N.
  using Memory = std::function<SurfaceField(int lump)>;

  RecalledForce() = default;

  /// The waves have the wavenumber `kh` over the cell.
  RecalledForce(const GridStep& step, double radius, double kh, const Memory& memory) {
    if (step.mass == 0) return;
    const int lump = std::min(static_cast<int>(std::lround(lump_place(kh * radius / step.spacing))),
                              WaveTables::kLumps - 1);
    present_ = 1 / (1 + step.mass * square(radius / lump_wavenumber(lump)) / step.viscosity);
    past_ = memory(lump);
  }

  /// Its first `terms` harmonics, given the force of the present step.
  [[nodiscard]] SurfaceField of(const SurfaceField& force, Eigen::Index terms) const {
    SurfaceField recalled = present_ * force.leftCols(terms);
    if (past_.size() > 0) recalled += past_.leftCols(terms);
    return recalled;
  }

 private:
  double present_ = 1;
  SurfaceField past_;  ///< empty without inertia
};

}  // namespace sonodrop
