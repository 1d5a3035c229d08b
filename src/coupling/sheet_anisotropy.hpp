#pragma once

// To a fine grid a surface is a flat sheet of force, and the velocity that the grid gives it
// depends on how it lies to the axes. That error is of first order in the cell. It would turn fast
// streaming into a spin, so it is taken away at each point of the surface.

#include <span>
#include <vector>

#include "coupling/field_markers.hpp"
#include "coupling/recalled_force.hpp"
#include "coupling/transfer_function.hpp"

namespace sonodrop {

class SheetAnisotropy {
 public:
  /// The share of the error that is taken from a streaming droplet. The next order in the cell has
  /// the other sign, and at 4 cells per radius it is as large.
  static double share_in_streaming(double cells_per_radius);

  void clear() { laid_ = 0; }
  void add(const GridStep& step, std::size_t droplet, const FieldMarkers::Surface& surface,
           double share, const RecalledForce::Memory& memory);

  /// From the velocities of the droplets that were added. Both lists are by droplet.
  void remove(std::span<const SurfaceField> forces, std::span<SurfaceField> velocities);

 private:
  struct Sheet {
    std::size_t droplet = 0;
    SurfaceBasis basis;
    std::vector<Eigen::Matrix3d> errors;  ///< by node, in m/(N s)
    RecalledForce force;
  };

  TransferFunction grid_{3};
  AngularGridCache grids_;
  std::vector<Sheet> sheets_;  ///< never shrinks, so that their storage is reused
  std::size_t laid_ = 0;
  std::vector<Vec3> nodal_;
  SurfaceBasis::Scratch scratch_;
};

/// The same error in the grid's flow beside a streaming droplet, for whoever reads that.
class SheetFlow {
 public:
  /// The traction times h / viscosity, in m/s, from the lumps' velocities; see ShortWaves. It is
  /// empty if no share is taken.
  static SurfaceField strength_of(const Matrix& lumps, double cells_per_radius);

  /// Both arguments must outlive this.
  SheetFlow(const TransferFunction& grid, const SurfaceField& strength);

  /// At `depth` cells from the surface's point in that direction.
  [[nodiscard]] Vec3 at(const Vec3& direction, const Vec3& normal, double depth);

 private:
  const TransferFunction& grid_;
  const SurfaceField& strength_;
  int degree_;
  HarmonicValues harmonics_;
};

}  // namespace sonodrop
