#pragma once

#include "surface/block_surface.hpp"

namespace sonodrop {

/// The Galerkin matrices of one block's members, over the actual volume of a unit droplet.
/// Every member is homogeneous, so each volume integral is one sum over the surface.
struct MemberMatrices {
  /// `rows` are those of a PolynomialFlow.
  MemberMatrices(const Block& members, int rows, const BlockSurface& surface);

  Matrix mass;       ///< the integral of u . u'
  Matrix stiffness;  ///< the integral of 2 e : e', where e is the rate of strain
  Matrix trace;      ///< the moments of each member, by slot of the surface's block

  /// A force on this shape acts on a sphere's modes as force + rounding * its leading slots.
  /// A pressure r^l Y of low degree, which the members answer well, then keeps its one degree.
  /// Otherwise its higher harmonics would drive a viscous layer that it does not have.
  Matrix rounding;
};

}  // namespace sonodrop
