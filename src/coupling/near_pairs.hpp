#pragma once

// The short waves that a droplet gets from its neighbours: the exact mobility between the two, less
// what the grid carries (grid_pair.hpp). That difference dies out within a few cells, so with it
// the grid need not resolve a radius.
//
// It is a steady mobility, and acts on the neighbour's force as one lump of its short waves
// remembers it: the lump whose wavelength suits the distance. The waves of the net force are
// then each given their own lump's memory, and are swept behind the moving droplet as Oseen's are.

#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "coupling/grid_pair.hpp"
#include "spheres/equivalent_sphere.hpp"
#include "spheres/pair_list.hpp"

namespace sonodrop {

/// The gap at which the difference has faded out. It starts to a cell before.
inline constexpr double kPairReachInCells = 4;

/// Of a neighbour's flow, given that of the shortcuts. Two droplets share it.
inline double pair_tolerance(double shortcuts) { return shortcuts / 2; }

/// The degree of a round droplet's force beyond which the grid's share is within the tolerance, or
/// nothing on a grid that should get every degree.
std::optional<int> degree_on_grid(double cells_per_radius, double tolerance);

class NearPairs {
 public:
  struct Body {
    Vec3 centre;
    double radius = 0;             ///< of the sphere of equal volume
    const Shape* shape = nullptr;  ///< null if it is round
    double inner_radius = 0;       ///< of that shape
    double outer_radius = 0;
    double drag = 0;  ///< Stokes's, in N s/m

    /// Of the sphere that stands for it, which cannot overlap a neighbour's.
    [[nodiscard]] double sphere_radius() const { return shape != nullptr ? inner_radius : radius; }
  };

  struct Setup {
    double spacing = 0;
    Vec3 period;  ///< see Neighbours
    double viscosity = 0;
    double mass = 0;  ///< the density over the implicit step
    double tolerance = 0;
    double advective_density = 0;
  };

  /// For a droplet of this rank, and `count` lumps side by side, the part of each one's drag that
  /// its past gives, in N.
  using Memory = std::function<Matrix(std::size_t droplet, int first, int count)>;

  explicit NearPairs(Communicator comm) : comm_(comm) {}

  /// Collective. Every rank is given every body.
  void lay(const Setup& setup, std::span<const Body> bodies, const Memory& memory);

  /// Collective. Both lists are by droplet, and a rank has those that it is dealt.
  void add_velocities(std::span<const SurfaceField> forces, std::span<SurfaceField> velocities);

  /// The angular velocity that the last call gave a droplet, or zero on any rank but its own.
  [[nodiscard]] Vec3 spin_of(std::size_t droplet) const {
    return is_idle_ ? Vec3{} : spins_[droplet];
  }

 private:
  /// The lumps that a droplet's neighbours can need.
  struct Lumps {
    int first = 0;
    int count = 0;
  };

  /// The restored waves of one lump, as they carry a droplet's net force.
  struct Band {
    double wavenumber = 0;
    double mobility = 0;
    double present = 0;  ///< the share of the force that the lump passes on at once
    Vec3 past;           ///< N
  };

  /// A droplet that is in one of this rank's pairs.
  struct Source {
    double radius = 0;
    double sphere_radius = 0;
    double focal_radius = 0;  ///< of a spheroid with its least and greatest radii
    double drag = 0;
    Lumps lumps;
    Matrix transforms;
    Matrix pasts;  ///< the first terms of a SphereField for each lump, side by side
    std::vector<Band> bands;
    SphereField force;
    Vec3 net_force;
    SphereField velocity;
    Vec3 uniform_flow;
  };

  /// How one sphere of a pair remembers its force, for the other.
  struct Recall {
    int lump = 0;        ///< the first of two, among the source's
    double beyond = 0;   ///< the second's share
    double present = 1;  ///< the share of the force that both pass on at once
    Vec3 past;           ///< N, what they add to its net part
    // The waves of the net force add (across I + along D D) times it, and a known velocity.
    double across = 0;
    double along = 0;
    Vec3 known;
    /// The three terms of Oseen's correction, over the Reynolds number of a metre.
    std::array<double, 3> wake{};
  };

  [[nodiscard]] Lumps lumps_of(double radius) const;
  [[nodiscard]] SphereField on_sphere(std::size_t droplet, const SurfaceField& force) const;
  void gather_sources(std::span<const Body> bodies);
  void gather_pasts(std::span<const Body> bodies, const Memory& memory);
  void set_mobility(std::size_t index);
  [[nodiscard]] Recall recall(const Source& source, const Source& target, const Vec3& separation,
                              double weight) const;
  [[nodiscard]] Vec3 wake_of(const Source& source, const Recall& recall, const Vec3& offset) const;
  void carry_with_memory(const SpherePair& pair, const std::array<Recall, 2>& recalls);

  Communicator comm_;
  Setup setup_;
  PairTables exact_;
  GridPairModel grid_;
  EquivalentSphere::Tables tables_;
  std::map<std::size_t, EquivalentSphere> deformed_;  ///< of this rank's droplets

  std::vector<Vec3> spins_;
  std::vector<double> radii_;  ///< of the spheres, by droplet

  PairList list_;
  bool is_idle_ = true;                         ///< no rank has a pair
  std::vector<std::array<Recall, 2>> recalls_;  ///< by pair
  std::vector<Source> sources_;                 ///< by member
};

}  // namespace sonodrop
