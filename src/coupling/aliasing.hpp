#pragma once

// What the grid gives a droplet under its own force depends a little on its place in a cell. Where
// a cell is about a radius long, that would turn streaming into a drift. So the grid's round trip
// is repeated on the few nodes about the droplet, and its departure from the model is taken away.

#include "coupling/field_markers.hpp"
#include "coupling/grid_pair.hpp"
#include "coupling/lattice_green.hpp"
#include "coupling/recalled_force.hpp"

namespace sonodrop {

class Aliasing {
 public:
  /// Whether a droplet needs it and can afford it.
  static bool applies_to(const FieldMarkers::Surface& surface, double spacing);

  Aliasing();

  void clear() { droplets_.clear(); }

  void add(const GridStep& step, std::size_t droplet, const FieldMarkers::Surface& surface,
           const RecalledForce::Memory& memory);

  /// From the velocities of the droplets that were added. Both lists are by droplet.
  void remove(std::span<const SurfaceField> forces, std::span<SurfaceField> velocities);

 private:
  /// The kernel about one marker along one axis, at the faces and at the centres.
  struct Reach {
    int first = 0;
    std::array<double, 4> weights{};
  };
  using Marker = std::array<std::array<Reach, 2>, 3>;

  struct Own {
    std::size_t droplet = 0;
    SurfaceBasis basis;
    std::vector<Marker> markers;
    int side = 0;                        ///< of the block of nodes that they reach
    std::vector<Eigen::Matrix3d> model;  ///< by degree from 1
    double mobility = 0;                 ///< the unit of that, in m/(N s)
    RecalledForce force;
  };

  [[nodiscard]] SurfaceField round_trip(const Own& own, const SurfaceField& force);

  LatticeGreen green_;
  GridPairModel grid_;
  AngularGridCache grids_;
  std::vector<Own> droplets_;
  std::vector<Vec3> nodal_;
  SurfaceBasis::Scratch scratch_;
};

}  // namespace sonodrop
