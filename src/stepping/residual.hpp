#pragma once

// The slow problem at the end of one implicit step, written once as x = G(x).
//
// x holds each droplet's Unknowns and, where it is advected, the grid's flow. G takes the sound,
// the contacts and the advection at x, and solves the linear two-fluid problem that is left, with
// tension, trap and contacts as springs about x. So x - G(x) is the residual of the step's
// equations under that preconditioner, and an estimate of what x still lacks.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/deal.hpp"
#include "droplet/advection_newton.hpp"
#include "droplet/shape_upkeep.hpp"
#include "model/loads.hpp"
#include "model/monitor.hpp"
#include "sonodrop/flow/stages.hpp"
#include "stepping/nonlinear_solver.hpp"
#include "stepping/surface_mobility.hpp"
#include "stepping/surface_solve.hpp"

namespace sonodrop {

struct StepProblem {
  StepScheme scheme{1};
  double drive_time = 0;  ///< whose sound acts at its end
  Accuracy accuracy;
  double advection = 1;  ///< the share of that term
  bool is_timed = true;  ///< it is a step of the run, and not one towards rest
};

/// Why a step cannot stand, whatever its error.
struct Fault {
  std::string cause;
  bool is_numerical = true;     ///< a shorter step is sure to cure it
  bool is_unconverged = false;  ///< nothing is wrong but that the iteration has stalled
};

/// The state stays one that the run can go on from until `commit`. Members that do work are
/// collective.
class Residual final : public NonlinearSolver::Problem {
 public:
  /// All arguments must outlive this.
  Residual(const Case& setup, State& state, Loads& loads, const Monitor& monitor,
           StageClock& clock);

  /// Sets the loads of the present instant, for its output.
  void load_present();

  /// Builds the step's matrices, and sets x by extrapolation.
  void pose(const StepProblem& problem);
  [[nodiscard]] const StepProblem& problem() const { return problem_; }
  void predict();

  /// Finds G(x), with its linear part converged. It says whether it could; see `fault`.
  [[nodiscard]] bool evaluate(Contraction& linear);
  [[nodiscard]] double size();  ///< of x - G(x), in the norm
  void adopt();                 ///< G(x) as x

  // For the NonlinearSolver, in units of what is allowed. Its G has one or two iterations of the
  // linear part. The first says whether it has taken slopes at this x, which go stale as x moves.
  bool write_start(std::vector<double>& x, std::vector<double>& f);
  std::optional<double> evaluate(std::span<const double> x, std::span<double> f) override;

  // Once x has converged. `distance` is from the extrapolation, and `error` is the part that lasts.
  [[nodiscard]] double distance();
  [[nodiscard]] double error();
  /// Moves the droplets, and says whether they can stand so.
  [[nodiscard]] bool conclude();
  [[nodiscard]] std::span<const DropletState> droplets() const { return droplets_; }
  [[nodiscard]] std::span<const Contact> contacts() const { return contacts_; }
  void commit();

  [[nodiscard]] const Fault& fault() const { return fault_; }
  /// What to say if the iteration does not converge.
  [[nodiscard]] Fault unsolved() const;
  /// N/m, by droplet, but only for this rank's.
  [[nodiscard]] std::span<const double> traps() const { return traps_; }
  [[nodiscard]] std::int64_t flow_solves() const { return mobility_.flow_solves(); }

 private:
  /// One of this rank's droplets in G(x).
  struct Motion {
    Vec3 centre;
    Vec3 velocity;
    Vec3 spin;
    SettledShape shape;
    double quadrupole = 0;  ///< these two are as in DropletState
    double stirring_speed = 0;
  };

  [[nodiscard]] bool refuse(std::string cause, bool is_numerical = true);
  [[nodiscard]] DropletVector guess(std::size_t droplet) const;
  [[nodiscard]] bool place_droplets();
  [[nodiscard]] bool find_contacts();
  [[nodiscard]] bool scatter_sound();
  void lay_markers();
  [[nodiscard]] std::vector<Eigen::Matrix3d> centre_stiffness();
  [[nodiscard]] bool iterate_once();
  void move_droplets();
  void take_spins_from_grid();
  [[nodiscard]] bool shapes_hold();
  void advance_droplet(std::size_t droplet, int least_degree, double leak);
  void share_droplets();
  [[nodiscard]] std::vector<DropletVector> misses(std::span<const DropletVector> from) const;
  [[nodiscard]] double flow_miss();
  [[nodiscard]] std::vector<DropletVector> misses_of_guess();
  void write(std::span<const DropletVector> droplets, const FlowLevel& flow,
             std::span<double> vector) const;
  void write_image(std::span<double> vector) const;

  const Case& setup_;
  State& state_;
  Loads& loads_;
  const Monitor& monitor_;
  StageClock& clock_;
  Communicator comm_;
  Deal deal_;
  SharedTables tables_;
  std::vector<std::unique_ptr<ReferenceShape>> references_;  ///< of this rank's droplets
  SurfaceMobility mobility_;

  // The step under way.
  StepProblem problem_;
  std::vector<SurfaceSolve::Droplet> responses_;
  std::vector<Eigen::Matrix3d> trap_matrices_;
  std::vector<double> traps_;
  std::optional<ErrorNorm> norm_;  ///< from the first solution
  double flow_unit_ = 0;           ///< what the grid's flow is allowed, if it is advected
  bool solves_for_flow_ = false;   ///< in the NonlinearSolver
  bool solves_twice_ = false;      ///< likewise, the linear part
  Fault fault_;

  // x, and what follows from it.
  std::vector<DropletVector> iterate_;
  bool is_guess_ = false;
  std::vector<DropletState> droplets_;
  Vec3 anchor_;
  Vec3 frame_;  ///< the grid's velocity
  std::vector<NarrowGap> gaps_;
  std::vector<Contact> contacts_;
  std::vector<double> contact_stiffness_;

  // G(x).
  std::optional<SurfaceSolve> solve_;
  SurfaceSolution solution_;
  std::vector<Motion> motions_;
  std::vector<DropletVector> image_;
  std::vector<std::optional<AdvectionNewton>> newtons_;  ///< in the NonlinearSolver
  std::optional<double> flow_miss_;
};

}  // namespace sonodrop
