#pragma once

#include <array>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "sonodrop/acoustics/sound.hpp"
#include "sonodrop/core/communicator.hpp"

namespace sonodrop {

/// The mean force per area (Pa) that sound exerts at one point of a surface.
struct Traction {
  double normal = 0;  ///< outward
  Vec3 tangential;
};

/// What sound does to one droplet. The tractions are series of real spherical harmonics in the
/// direction from the droplet's centre.
struct RadiationLoad {
  Vec3 force;  ///< N; not affected by the truncation of the series
  std::vector<double> normal;
  std::array<std::vector<double>, 3> tangential;  ///< Cartesian components; empty under `jump`
};

/// Scatters sound off a group of droplets, and gives the mean tractions and forces.
/// The ranks share the work by droplet, and every rank gets every result and every error.
class RadiationSolver {
 public:
  /// With `reuse`, a solve starts from the last one and keeps scattering matrices whose shapes have
  /// barely changed. Without it, each result depends on its arguments alone, to the last bit.
  RadiationSolver(const Fluid& medium, const Sound& sound, Communicator comm = {},
                  bool reuse = true);
  RadiationSolver(RadiationSolver&&) noexcept;
  RadiationSolver& operator=(RadiationSolver&&) noexcept;
  ~RadiationSolver();

  /// Collective. Throws RunError if no trustworthy solution is found.
  void solve(std::span<const Scatterer> droplets);

  /// Collective. The loads of the last solve, with droplet i's series cut at `degrees[i]`.
  [[nodiscard]] std::vector<RadiationLoad> loads(std::span<const int> degrees);

  /// The tractions of the last solve on one droplet, along directions from its centre.
  /// Any rank may ask about any droplet.
  [[nodiscard]] std::vector<Traction> tractions(std::size_t droplet,
                                                std::span<const Vec3> directions) const;

  /// Doubts about accuracy raised since the last call, each kind once, and the same on all ranks.
  [[nodiscard]] std::vector<std::string> take_warnings();

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace sonodrop
