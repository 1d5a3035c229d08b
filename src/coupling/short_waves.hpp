#pragma once

// The wave tables on one droplet. On a deformed shape they apply to the eigenfunctions of the
// surface's own Laplacian, at the degree with l (l + 1) = eigenvalue R^2.

#include <span>
#include <vector>

#include "coupling/wave_tables.hpp"
#include "surface/block_surface.hpp"
#include "surface/surface_field.hpp"

namespace sonodrop {

class ShortWaves {
 public:
  ShortWaves() = default;

  /// `surfaces` are those of the leading blocks that are not spherical. `blocks` must outlive this.
  ShortWaves(const WaveTable& table, const std::vector<Block>& blocks,
             std::span<const BlockSurface> surfaces);

  /// Mends the restored waves for the true curvature of the same `surfaces`; see curved_kernel.hpp.
  void follow_curvature(const SteadyKernel& kernel, std::span<const BlockSurface> surfaces);

  [[nodiscard]] bool follows_curvature() const { return !curvature_.empty(); }

  using Share = WaveShares WaveTable::*;

  /// Velocity per force, when a unit force gives each lump this velocity.
  [[nodiscard]] BlockMatrix mobility(Share share, const Vector& compliance) const;

  /// By the two shares of a WaveTable.
  struct Velocities {
    SurfaceField whole;
    SurfaceField grid;
  };

  /// What the lumps add up to. Rows j parts to (j + 1) parts hold lump j's field.
  [[nodiscard]] Velocities velocities(const Matrix& lumps) const;

 private:
  struct Eigenbasis {
    /// The overlaps of the normal and of either tangential basis with the eigenfunctions, by
    /// eigenfunction and slot. Both are empty on a sphere.
    Matrix normal;
    Matrix tangential;
    WaveTable rows;  ///< by eigenfunction
    Vector degrees;  ///< likewise

    [[nodiscard]] const Matrix& overlaps(int part) const {
      return part == kNormal ? normal : tangential;
    }
  };

  [[nodiscard]] Matrix in_basis(const Eigenbasis& basis, const WaveShares& rows,
                                const Vector& compliance) const;
  void add_velocities(std::size_t n, const Matrix& lumps, Velocities& sums) const;  ///< of block n
  static Eigenbasis eigenbasis(const WaveTable& table, const BlockSurface& surface);

  const std::vector<Block>* blocks_ = nullptr;
  int parts_ = 0;
  std::vector<Eigenbasis> bases_;
  BlockMatrix curvature_;  ///< a further weight of one lump in the grid's share; may be empty
  int curvature_lump_ = 0;
};

}  // namespace sonodrop
