#include "stepping/stepper.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "case/drive.hpp"
#include "core/heuristics.hpp"
#include "core/packing.hpp"
#include "stepping/dampers.hpp"
#include "stepping/open_box.hpp"
#include "stepping/ripple_sweep.hpp"
#include "stepping/step_limits.hpp"

namespace sonodrop {
namespace {

using namespace heuristics;

/// Without a past to remember, the interior can afford the shape's whole degree where that is
/// cheap.
int member_degree(const DropletModel& model, const DropletState& droplet) {
  if (!model.has_interior()) return 0;
  const bool is_cheap = model.medium.density == 0 && droplet.symmetry == Symmetry::axial;
  return std::min(droplet.shape.degree(), is_cheap ? kHighestDegree : kCoupledDegree);
}

/// The speed that the rounding of the Laplace pressure can cause.
double rounding_speed(const Case& setup) {
  const double tension =
      std::ranges::max(setup.droplets, {}, &Droplet::surface_tension).surface_tension;
  return std::numeric_limits<double>::epsilon() * tension / setup.medium.viscosity;
}

/// Collective. Gives all ranks the sums that are reported, from the load that the droplet's own
/// rank finds.
void share_means(const Communicator& comm, std::span<DropletState> droplets, const auto& load_of) {
  const auto sums = share_out(comm, droplets.size(), [&](std::size_t i) {
    const InterfaceLoad load = load_of(i);
    const auto [x, y, z] = load.streaming_drag;
    return std::array{x, y, z, load.mean_traction};
  });
  for (std::size_t i = 0; i < droplets.size(); ++i) {
    const auto [x, y, z, traction] = sums[i];
    droplets[i].streaming_drag = {x, y, z};
    droplets[i].mean_traction = traction;
  }
}

}  // namespace

Stepper::Stepper(const Case& setup, State& state, Loads& loads, Monitor& monitor, StageClock& clock)
    : setup_(setup),
      state_(state),
      loads_(loads),
      monitor_(monitor),
      clock_(clock),
      comm_(state.flow->grid().comm()),
      drive_(setup),
      first_moment_(frozen_at(setup, 0)),
      first_trap_(first_moment_),
      tables_(wave_tables(setup)),
      references_(setup.droplets.size()) {
  for (const Droplet& droplet : setup.droplets) models_.push_back(model_of(setup, droplet));
}

void Stepper::load_present() {
  std::vector<DropletState>& droplets = state_.droplets;
  state_.contacts = loads_.contacts(droplets);
  loads_.weigh(droplets, state_.contacts);
  loads_.scatter_sound(droplets, state_.drive_time());
  share_means(comm_, droplets,
              [&](std::size_t i) { return loads_.on_surface(droplets[i], i, models_[i]); });
  Deal(comm_, droplets.size()).work_through([&](std::size_t i) {
    // How much of the load an interior passes on is known only after a step.
    const SurfaceField force =
        (models_[i].has_interior() ? 0 : 1) * loads_.on_surface(droplets[i], i, models_[i]).force;
    droplets[i].force.assign(force.data(), force.data() + force.size());
  });
}

void Stepper::seek_rest() {
  StepControl& control = state_.control;
  if (control.steps() >= kMostStepsToRest) {
    throw RunError(fmt::format("the droplets still move after {} steps", control.steps()));
  }
  step(control.time() + kLongestJump * control.wanted());
  if (!state_.rest.is_at_rest()) return;
  control.rewind(setup_.time);
  state_.rest.begin_at_rest();
  state_.is_seeking_rest = false;
  for (DropletState& droplet : state_.droplets) forget_motion(droplet);
}

void Stepper::step(double stop) {
  StepControl& control = state_.control;
  if (!(stop > control.time())) throw std::invalid_argument("a step's stop must lie ahead");
  if (!state_.is_seeking_rest) {
    stop = drive_.first_stop(control.time(), stop);
    if (drive_.jumps_at(control.time())) control.begin_anew();
  }
  if (const double limit = crowd_limit(state_.droplets); limit < control.wanted()) {
    give_way(limit, "the droplets move too fast against each other");
  }
  for (;;) {
    Trial trial = plan(stop);
    attempt(trial);
    if (trial.is_collision) {
      give_way(trial.weights.dt / 2, trial.fault);
    } else if (!trial.fault.empty()) {
      control.reject(trial.weights, std::max(trial.error, 2 * kRejectedError), trial.fault);
    } else if (!control.passes(trial.error)) {
      control.reject(trial.weights, trial.error, monitor_.step_failure(state_));
    } else {
      return commit(trial, stop);
    }
  }
}

void Stepper::attempt(Trial& trial) {
  extrapolate(trial);
  find_contacts(trial);
  if (!trial.fault.empty()) return;
  scatter_sound(trial);
  model_droplets(trial);
  start_flow(trial);
  solve_surfaces(trial);
  if (!trial.fault.empty()) return;
  follow_springs(trial);
  move_droplets(trial);
  if (trial.fault.empty()) settle_shapes(trial);
  if (trial.fault.empty()) find_contacts(trial);
}

Stepper::Trial Stepper::plan(double stop) const {
  const StepWeights weights = state_.control.plan(next_length(), stop);
  if (state_.is_seeking_rest) return {weights, 0};
  const double time = state_.control.time();
  return {weights, std::min(time + weights.dt, drive_.next_corner(time))};
}

double Stepper::next_length() const {
  if (!state_.control.is_adaptive()) return state_.control.wanted();
  double length = std::min(state_.control.wanted(), advective_limit(setup_, state_));
  if (!state_.is_seeking_rest)
    length = std::min(length, drive_.longest_step(state_.control.time()));
  return state_.masses ? state_.springs.allowed_step(length) : length;
}

void Stepper::give_way(double length, const std::string& cause) {
  state_.control.give_way(length, cause);
  if (!state_.control.is_adaptive()) monitor_.note_shortened_step(state_.control.time(), cause);
}

void Stepper::extrapolate(Trial& trial) {
  trial.droplets = std::exchange(spare_droplets_, {});
  trial.droplets.resize(models_.size());
  for (std::size_t i = 0; i < models_.size(); ++i) {
    const DropletState& now = state_.droplets[i];
    const double tension = setup_.droplets[i].surface_tension;
    const RippleSweep sweep(models_[i], now, tension, trial.weights.tau);
    extrapolate_droplet(now, trial.weights, shape_time(models_[i], tension), sweep.foresight,
                        trial.droplets[i]);
  }
  trial.anchor = anchor_of(setup_, trial.droplets);
  trial.grid_velocity = rate_towards(trial.anchor, state_.place.anchor, trial.weights);
}

// The repulsion is steep, so an accurate step lets no gap shrink by much.
void Stepper::find_contacts(Trial& trial) const {
  trial.contacts = loads_.contacts(trial.droplets);
  const double factor = state_.control.is_adaptive() ? kMostGapClosing : kMostGapClosingIfFixed;
  if (const Contact* contact = closing_too_fast(trial.contacts, state_.contacts, factor)) {
    trial.is_collision = true;
    trial.fault =
        Monitor::collision(state_, contact->first, contact->second) + ", and close in too fast";
  }
}

void Stepper::scatter_sound(Trial& trial) {
  const auto timer = clock_.measure(Stage::acoustics);
  try {
    loads_.scatter_sound(trial.droplets, trial.drive_time);
  } catch (const RunError& error) {
    throw RunError(fmt::format("at t = {:.6g} s, {}", state_.control.time(),
                               monitor_.sound_failure(state_, error.what())));
  }
}

void Stepper::model_droplets(Trial& trial) {
  const auto timer = clock_.measure(Stage::loads);
  loads_.weigh(trial.droplets, trial.contacts);
  trial.members.resize(models_.size());
  std::vector<double> contact_stiffness(models_.size());
  for (const Contact& contact : trial.contacts) {
    for (const std::size_t i : {contact.first, contact.second})
      contact_stiffness[i] += contact.stiffness;
  }
  share_means(comm_, trial.droplets, [&](std::size_t i) {
    const DropletModel& model = models_[i];
    const DropletState& droplet = trial.droplets[i];
    DropletMemory memory = state_.memories[i];
    memory.reference = ReferenceKey::near(droplet.shape, model.radius, droplet.symmetry,
                                          member_degree(model, droplet), memory.reference);
    if (!references_[i] || references_[i]->key != memory.reference) {
      references_[i] = std::make_unique<ReferenceShape>(memory.reference, model, tables_);
    }
    const Droplet& kind = setup_.droplets[i];
    InterfaceLoad load = loads_.on_surface(droplet, i, model);
    SurfaceSolve::Member& member = trial.members[i];
    member.coasting = coasting_to(droplet, state_.droplets[i], trial.weights, model.parts);
    LinearLoad linear{load.force, tension_stiffness(droplet, kind, model.parts), member.coasting,
                      load.outer_slip, load.inner_slip};
    linear.damping =
        RippleSweep(model, state_.droplets[i], kind.surface_tension, trial.weights.tau).damping;
    if (state_.is_seeking_rest && setup_.flow.model != FlowModel::stokes) {
      linear.damping += critical_damping(setup_, first_trap_, kind, droplet.centre[0],
                                         linear.stiffness, contact_stiffness[i]);
    }
    member.response.emplace(model, *references_[i], tables_.ball, std::move(memory), trial.weights,
                            linear);
    return load;
  });
}

void Stepper::start_flow(const Trial& trial) {
  const auto timer = clock_.measure(Stage::advect);
  keep_box_around(trial.droplets, trial.anchor, setup_, state_);
  const Vec3 corner = trial.anchor + state_.place.offset;
  state_.flow->begin_step(trial.weights, trial.grid_velocity,
                          reach_of(trial.droplets, corner, setup_.domain.spacing),
                          is_creeping(setup_, state_));

  const auto laying = clock_.measure(Stage::spread);
  const PlacedGrid placed(state_.flow->grid(), corner);
  markers_.lay(placed, marked_surfaces(setup_, trial.droplets));
  routes_ = SurfaceRoutes(comm_, markers_.held());
  if (!state_.masses) return;
  state_.masses->begin_step(placed, mass_hosts(setup_, trial.droplets), trial.weights,
                            state_.springs.stiffness(trial.weights.tau));
}

void Stepper::solve_surfaces(Trial& trial) {
  const auto timer = clock_.measure(Stage::loads);
  const CentreStiffness stiffness = loads_.centre_stiffness(trial.droplets, trial.contacts);
  const SurfaceSolve solve(comm_, setup_.domain.dimension, trial.weights.tau, trial.members,
                           stiffness);
  trial.solution =
      solve.solve([&](const SurfaceFields& forces,
                      bool with_past) { return grid_response(trial, forces, with_past); },
                  kSolveOverTolerance * path_tolerance(setup_), rounding_speed(setup_),
                  trial.weights.tau < trial.weights.dt);
  if (!trial.solution.has_converged) {
    trial.fault = "the solve for the surfaces' forces does not converge";
    return;
  }
  trial.motions = share_out(comm_, models_.size(), [&](std::size_t i) {
    return SurfaceMotion(setup_.domain.dimension, trial.solution.velocities[i]);
  });
}

SurfaceFields Stepper::grid_response(Trial& trial, const SurfaceFields& forces, bool with_past) {
  AmbientFlow& flow = *state_.flow;
  const auto advecting = clock_.measure(Stage::advect);
  VectorField& density = flow.begin_solve(with_past);
  const auto spreading = clock_.measure(Stage::spread);
  SurfaceFields held = routes_.to_holders(forces);
  markers_.spread(flow.grid(), held, with_past, density);
  if (with_past && state_.masses) state_.masses->spread(flow.grid(), density);
  const auto solving = clock_.measure(Stage::solve);
  const VectorField& velocity = flow.solve();
  ++flow_solves_;
  const auto sampling = clock_.measure(Stage::interpolate);
  trial.leaks = markers_.sample(flow.grid(), velocity, held);
  return routes_.from_holders(std::move(held));
}

void Stepper::follow_springs(Trial& trial) {
  if (!state_.masses) return;
  const auto timer = clock_.measure(Stage::interpolate);
  for (const SurfaceMotion& motion : trial.motions) {
    trial.host_velocities.push_back(translation_of(setup_.domain.dimension, motion.normal));
  }
  const MassMarkers::Extremes extremes =
      state_.masses->sample(state_.flow->grid(), state_.flow->short_waves().trial_velocity(),
                            mass_hosts(setup_, trial.droplets, trial.host_velocities));
  state_.springs.observe(extremes);
  if (extremes.extension > state_.springs.longest_extension()) {
    trial.fault = "the penalty springs stretch beyond a tenth of a cell";
  }
}

void Stepper::move_droplets(Trial& trial) {
  const auto timer = clock_.measure(Stage::update);
  comm_.sum(trial.leaks);
  for (std::size_t i = 0; i < models_.size(); ++i) {
    DropletState& next = trial.droplets[i];
    advance(next, state_.droplets[i], trial.weights, trial.motions[i]);
    const SurfaceField& force = trial.solution.forces[i];
    next.force.assign(force.data(), force.data() + force.size());
    next.volume_drift += trial.leaks[i] * trial.weights.dt / next.measures.volume;
  }
  trial.surface_speed = state_.speeds.surface;
  trial.error = step_error(setup_, trial.weights, can_ring(setup_) && !state_.is_seeking_rest,
                           state_.droplets, trial.droplets, trial.surface_speed);
}

void Stepper::settle_shapes(Trial& trial) {
  const auto timer = clock_.measure(Stage::update);
  std::vector<SettledShape> shapes = share_out(comm_, models_.size(), [&](std::size_t i) {
    return settle(trial.droplets[i], setup_, setup_.droplets[i], tables_.grids);
  });
  for (std::size_t i = 0; i < models_.size(); ++i) {
    if (std::optional<std::string> failure =
            monitor_.shape_failure(state_, i, shapes[i], trial.weights)) {
      // If an accurate step has led here, no shorter one will avoid it.
      if (state_.control.is_adaptive() && trial.error <= kRejectedError) {
        throw RunError(fmt::format("at t = {:.6g} s, {}", state_.control.time(), *failure));
      }
      trial.fault = std::move(*failure);
      return;
    }
    adopt(std::move(shapes[i]), setup_, setup_.droplets[i], trial.droplets[i]);
  }
}

void Stepper::commit(Trial& trial, double stop) {
  const auto timer = clock_.measure(Stage::update);
  monitor_.refuse_lost_droplets(state_.control.time(), trial.droplets);
  const double fluid_speed = state_.flow->peak_speed();
  if (!std::isfinite(fluid_speed)) {
    throw RunError(fmt::format("at t = {:.6g} s, the flow has diverged", state_.control.time()));
  }
  const SurfaceSolution& solution = trial.solution;
  for (std::size_t i = 0; i < models_.size(); ++i) {
    if (const auto& response = trial.members[i].response) {
      state_.memories[i] =
          response->advanced(solution.forces[i], solution.defects[i], solution.velocities[i]);
    }
  }
  watch_for_rest(trial);
  state_.flow->accept();
  spare_droplets_ = std::exchange(state_.droplets, std::move(trial.droplets));
  state_.contacts = std::move(trial.contacts);
  state_.place.anchor = {trial.anchor, state_.place.anchor[0]};
  state_.speeds = {fluid_speed, norm(trial.grid_velocity), trial.surface_speed};
  if (state_.masses) {
    const std::vector<MassHost> hosts = mass_hosts(setup_, state_.droplets, trial.host_velocities);
    state_.masses->accept(hosts);
    state_.masses->even_out(state_.placed(), hosts, state_.flow->velocity());
  }
  state_.control.accept(trial.weights, trial.error, stop);
  monitor_.raise_doubts(state_);
}

void Stepper::watch_for_rest(const Trial& trial) {
  const double begin = state_.control.time();
  const double end = begin + trial.weights.dt;
  if (!state_.is_seeking_rest && drive_.changes(begin, trial.drive_time)) {
    return state_.rest.disturb(end);
  }
  std::vector<Stride> strides;
  double peak_speed = trial.surface_speed;
  for (std::size_t i = 0; i < models_.size(); ++i) {
    strides.push_back(stride_to(trial.droplets[i], state_.droplets[i], models_[i].radius));
    peak_speed = std::max(peak_speed, trial.droplets[i].stirring_speed);
  }
  state_.rest.observe(strides, end, trial.weights.dt,
                      std::max(kRestingSpeed * peak_speed, kRoundings * rounding_speed(setup_)));
}

}  // namespace sonodrop
