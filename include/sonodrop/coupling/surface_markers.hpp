#pragma once

#include <array>
#include <span>
#include <vector>

#include "sonodrop/coupling/stencils.hpp"
#include "sonodrop/math/angular_grid.hpp"
#include "sonodrop/surface/geometry.hpp"

namespace sonodrop {

/// A droplet's surface and the traction on it, as series of harmonics in Pa.
struct LoadedSurface {
  Vec3 centre;
  const Shape* shape = nullptr;
  int rings = 0;  ///< of its markers; see `marker_rings`
  std::span<const double> normal_traction;
  std::array<std::span<const double>, 3> tangential_traction;  ///< Cartesian; may be empty
};

/// How the flow moves one surface.
struct SurfaceMotion {
  Vec3 velocity;                   ///< of the centroid
  std::vector<double> shape_rate;  ///< of each coefficient of the shape about the centroid
  double sliding_speed = 0;        ///< the surface's root-mean-square speed about the centroid
};

/// Enough rings for markers under a cell apart, and for a shape of that degree. `stretch` is the
/// surface's greatest length per angle, which is the radius on a sphere.
int marker_rings(double stretch, double spacing, int degree);

/// The quadrature points of every surface. Each rank holds only those in its own cells.
class SurfaceMarkers {
 public:
  /// Lays the markers afresh. Every rank is given every surface, and nothing is communicated.
  void lay(const PlacedGrid& placed, std::span<const LoadedSurface> surfaces);

  /// Adds the tractions to a force density.
  void spread(const Grid& grid, VectorField& force) const {
    stencils_.spread(grid, forces_, force);
  }

  /// Collective. Projects the markers' normal velocity on the harmonics of each shape.
  [[nodiscard]] std::vector<SurfaceMotion> motion(const Grid& grid, const VectorField& velocity);

 private:
  struct Marker {
    std::size_t node;
    Vec3 position;  ///< from the centre
    Vec3 normal;
    double area;
  };
  struct Patch {
    const AngularGrid* nodes = nullptr;  ///< null if this rank has none of the surface
    std::size_t begin = 0;
    std::size_t end = 0;
    std::size_t terms = 0;
  };

  void lay_patch(const PlacedGrid& placed, const LoadedSurface& surface, const AngularGrid& nodes);
  [[nodiscard]] std::vector<SurfaceMotion> overall_motion(const Grid& grid) const;

  AngularGridCache grids_;
  SurfaceGeometry geometry_;
  Stencils stencils_;
  std::vector<Patch> patches_;
  std::vector<Marker> markers_;
  std::vector<Vec3> forces_;
  std::vector<Vec3> velocities_;
  std::array<std::vector<double>, 4> nodal_;  ///< scratch
};

}  // namespace sonodrop
