#pragma once

// Quadrature for the matrices of one block on a deformed shape. Within an azimuthal order m, every
// product goes as cos^2(m phi) or sin^2(m phi). So one meridian, on which both are 1/2, is exact.

#include <map>
#include <span>
#include <tuple>
#include <vector>

#include "math/dense.hpp"
#include "sonodrop/math/angular_grid.hpp"
#include "sonodrop/surface/shape.hpp"
#include "surface/blocks.hpp"

namespace sonodrop {

using Nodal = Eigen::ArrayXd;

/// A block's nodes, with its harmonics and their derivatives on the unit sphere.
class BlockNodes {
 public:
  BlockNodes(const AngularGrid& grid, Symmetry symmetry, int order);

  enum Derivative { value, polar, azimuthal, polar_polar, polar_azimuthal, kDerivatives };

  [[nodiscard]] const Nodal& harmonic(const Slot& slot, Derivative derivative) const {
    return tables_[harmonic_index(slot.l, slot.m)][derivative];
  }

  std::vector<SphericalFrame> frames;
  Nodal weight;
  std::vector<std::size_t> twin;  ///< a node of the grid at which the shape is the same

 private:
  void tabulate(int degree, Symmetry symmetry, int order);

  std::vector<std::array<Nodal, kDerivatives>> tables_;  ///< empty for the block's absent ones
};

/// A shape of unit equivalent radius at one block's nodes.
struct BlockSurface {
  const Block* block = nullptr;
  const BlockNodes* nodes = nullptr;
  Nodal radius;
  Nodal polar_slope;
  Nodal azimuthal_slope;
  Nodal stretch;  ///< sqrt(r^2 + the slopes squared)
  Nodal area;
  Matrix normal_basis;  ///< e . n of surface_field.hpp's normal fields, by node and slot

  /// The slots of the first row. Every row of a SurfaceField has as many.
  [[nodiscard]] std::span<const Slot> scalars() const;

  /// The force of each basis field on each node, by its radial, polar and azimuthal component.
  /// Their transposes give the moments of a velocity.
  [[nodiscard]] std::array<Matrix, 3> forces() const;

  /// The integrals of grad_s Y . grad_s Y' between the scalars.
  [[nodiscard]] Matrix gradient_products() const;
};

class BlockQuadrature {
 public:
  /// The shape at the nodes of each of the leading blocks that are not spherical.
  /// The results point into `blocks` and into this object.
  std::vector<BlockSurface> sample(const Shape& unit_shape, const std::vector<Block>& blocks);

 private:
  AngularGridCache grids_;
  std::map<std::tuple<int, Symmetry, int>, BlockNodes> nodes_;
};

}  // namespace sonodrop
