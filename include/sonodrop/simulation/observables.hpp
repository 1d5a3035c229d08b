#pragma once

// What a simulation reports, in SI units and unwrapped lab coordinates.

#include <array>
#include <optional>
#include <vector>

#include "sonodrop/core/vec3.hpp"

namespace sonodrop {

/// Of a droplet that evaporates. The Sherwood and Nusselt numbers are 2 for a sphere in still air.
struct DryingReport {
  double temperature = 0;  ///< K
  double sherwood = 0;
  double nusselt = 0;
  double evaporation_rate = 0;  ///< kg/s
};

struct DropletReport {
  Vec3 position;  ///< of the centroid
  Vec3 velocity;
  double volume = 0;        ///< the area, in the plane
  double aspect_ratio = 1;  ///< width / height
  double x2 = 0;            ///< the coefficient of P_2 in r / R, or of cos(2 theta) in the plane
  Vec3 acoustic_force;      ///< with the drag of the streaming; per unit depth, in the plane
  double radius = 0;        ///< of the sphere of equal volume
  Vec3 spin{};              ///< rad/s, its angular velocity
  std::optional<DryingReport> drying = std::nullopt;
};

/// The P_1 and P_2 coefficients of the radial velocity at r = 1.5 R, in the droplet's frame.
/// In the plane they are those of cos(theta) and cos(2 theta).
struct Streaming {
  double dipole = 0;
  double quadrupole = 0;
};

struct FlowReport {
  double max_speed = 0;
  double max_divergence = 0;         ///< 1/s
  std::vector<Streaming> streaming;  ///< by droplet
  /// By droplet, the coefficient of dP_2/dtheta in the surface's tangential velocity. It is empty
  /// unless the sound is viscous.
  std::vector<double> surface_quadrupoles{};
};

enum class CellQuantity { velocity, pressure, vorticity };

/// A block of cubic cells.
struct CellLattice {
  Vec3 corner;  ///< the lowest
  std::array<int, 3> cells{};
  double spacing = 0;
};

/// One quantity at the centres of this rank's cells. Triples are in the order x, y, z.
struct CellBlock {
  std::array<int, 3> start{};
  std::array<int, 3> count{};
  int components = 1;          ///< 3 for vectors, in the plane too
  std::vector<double> values;  ///< [z][y][x][component]
};

struct FlowSample {
  /// By CellQuantity: all three on the close lattice if there is one, or else the grid's velocity.
  std::vector<CellBlock> cells;
  std::vector<Vec3> velocities;  ///< at the points that were asked for
};

/// A droplet's surface as a closed mesh.
struct SurfaceMesh {
  std::vector<Vec3> points;
  std::vector<int> elements;  ///< three indices to a triangle, or two to a segment in the plane
  std::vector<double> normal_traction;  ///< acoustic, outward
  std::vector<Vec3> tangential_traction;
};

}  // namespace sonodrop
