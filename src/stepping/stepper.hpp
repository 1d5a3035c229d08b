#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "sonodrop/flow/stages.hpp"
#include "stepping/drive_clock.hpp"
#include "stepping/loads.hpp"
#include "stepping/monitor.hpp"
#include "stepping/motion.hpp"
#include "stepping/state.hpp"
#include "stepping/surface_routes.hpp"
#include "stepping/surface_solve.hpp"

namespace sonodrop {

/// Advances a state by variable-step BDF2 on the flow and the droplets together.
class Stepper {
 public:
  /// All arguments must outlive this.
  Stepper(const Case& setup, State& state, Loads& loads, Monitor& monitor, StageClock& clock);

  /// Collective. Sets the loads of the present instant, for its output.
  void load_present();

  /// Collective. Takes one step that ends no later than `stop`.
  void step(double stop);

  /// Collective. One step of the search for the resting state. The last one starts the clock.
  void seek_rest();

  [[nodiscard]] std::int64_t flow_solves() const { return flow_solves_; }

 private:
  /// A step under way. Until it is committed, the state stays one that the run can go on from.
  struct Trial {
    Trial(const StepWeights& step, double time) : weights(step), drive_time(time) {}

    StepWeights weights;
    double drive_time;                   ///< whose sound acts at its end
    std::vector<DropletState> droplets;  ///< extrapolated at first, then advanced
    Vec3 anchor;
    Vec3 grid_velocity;
    std::vector<Contact> contacts;
    std::vector<SurfaceSolve::Member> members;
    SurfaceSolution solution;
    std::vector<SurfaceMotion> motions;
    std::vector<double> leaks;          ///< m^3/s, by droplet
    std::vector<Vec3> host_velocities;  ///< of the centroids, as the mass markers see them
    double surface_speed = 0;
    double error = 0;           ///< in units of the tolerance
    std::string fault;          ///< why the step cannot stand, whatever its error
    bool is_collision = false;  ///< that fault is a gap that closes too fast
  };

  [[nodiscard]] Trial plan(double stop) const;
  [[nodiscard]] double next_length() const;
  void give_way(double length, const std::string& cause);
  void attempt(Trial& trial);
  void extrapolate(Trial& trial);
  void find_contacts(Trial& trial) const;
  void scatter_sound(Trial& trial);
  void model_droplets(Trial& trial);
  void start_flow(const Trial& trial);
  void solve_surfaces(Trial& trial);
  SurfaceFields grid_response(Trial& trial, const SurfaceFields& forces, bool with_past);
  void follow_springs(Trial& trial);
  void move_droplets(Trial& trial);
  void settle_shapes(Trial& trial);
  void commit(Trial& trial, double stop);
  void watch_for_rest(const Trial& trial);

  const Case& setup_;
  State& state_;
  Loads& loads_;
  Monitor& monitor_;
  StageClock& clock_;
  Communicator comm_;
  DriveClock drive_;
  const Case first_moment_;
  Trap first_trap_;
  std::vector<DropletModel> models_;
  SharedTables tables_;
  std::vector<std::unique_ptr<ReferenceShape>> references_;  ///< of this rank's droplets
  std::vector<DropletState> spare_droplets_;                 ///< only their storage is of use
  FieldMarkers markers_;
  SurfaceRoutes routes_;
  std::int64_t flow_solves_ = 0;
};

}  // namespace sonodrop
