#pragma once

#include <complex>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "sonodrop/acoustics/radiation.hpp"
#include "sonodrop/acoustics/spheroid.hpp"
#include "sonodrop/simulation/case.hpp"

namespace sonodrop::app {

/// The sound of a case about its droplets, which are held in their initial places and shapes.
class HeldDroplets {
 public:
  /// Collective. The case must pass `validate_for_forces`. Errors call it `name`.
  HeldDroplets(const Case& setup, std::string name, const Communicator& comm = {});

  /// Collective. The force (N) on each droplet.
  [[nodiscard]] std::vector<Vec3> forces();

  [[nodiscard]] std::vector<Traction> tractions(std::size_t droplet,
                                                std::span<const Vec3> directions) const;

  [[nodiscard]] std::vector<std::complex<double>> far_field(std::span<const Vec3> directions) const;

  /// For the pressure. Throws InputError under `spheroid`, which does not give it.
  [[nodiscard]] const RadiationSolver& field() const;

  /// The solver's doubts since the last call.
  [[nodiscard]] std::vector<std::string> take_warnings();

 private:
  std::string name_;
  std::variant<RadiationSolver, SpheroidSolver> solver_;
};

/// What to warn of before the solve. Viscous sound raises its own doubts, from its solution.
std::vector<std::string> doubts_before_solving(const Case& setup);

/// Throws RunError unless the value is finite, and turns -0 into 0.
double finite(double value);

}  // namespace sonodrop::app
