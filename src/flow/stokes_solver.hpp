#pragma once

#include <array>
#include <memory>

#include "sonodrop/flow/flow.hpp"

namespace sonodrop {

/// A weighted sum of the current and the previous velocity, which is never stored whole.
struct VelocityBlend {
  const VectorField& current;
  const VectorField& previous;
  std::array<double, 2> weights;
};

/// What a solve does with the ghosts of its right-hand side.
enum class Ghosts { add, ignore };

/// Solves the staggered grid's second-order equations for solutions with zero mean. A right-hand
/// side loses its mean, and is replaced by the solution with its ghosts
/// filled. Failure is a RunError on every rank.
class StokesSolver {
 public:
  virtual ~StokesSolver() = default;

  /// (mass - viscosity laplacian) u + grad p = f and div u = 0. Returns the iterations taken.
  virtual int solve_stokes(VectorField& f, Ghosts ghosts, double mass, double viscosity,
                           const VelocityBlend& guess) = 0;

  /// laplacian p = f, with the ghosts of f added in. It has no effect on later solves.
  virtual void solve_poisson(Field& f) = 0;
};

/// The grid must have been made for `fft`, and must outlive the solver.
std::unique_ptr<StokesSolver> make_fft_solver(const Grid& grid);

/// With `reproducible`, nothing is remembered from one solve to the next.
std::unique_ptr<StokesSolver> make_multigrid_solver(const Grid& grid, bool reproducible);

/// The setup with its solver chosen. Throws InputError.
FlowSetup checked(FlowSetup setup, int ranks);

/// The one that a checked setup asks for.
std::unique_ptr<StokesSolver> make_solver(const FlowSetup& setup, const Grid& grid);

/// The pressure that takes up the divergence of a force density, whose ghosts are filled.
Field pressure_under(const Grid& grid, StokesSolver& solver, const VectorField& force);

inline constexpr const char* kNotFiniteMessage =
    "the flow diverged: the force on the fluid or its velocity is no longer finite";

}  // namespace sonodrop
