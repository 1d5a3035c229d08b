#include "stepping/residual.hpp"

#include <fmt/format.h>

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/delivery.hpp"
#include "core/first_dealt.hpp"
#include "core/heuristics.hpp"
#include "core/packing.hpp"
#include "droplet/spin.hpp"
#include "model/advection_share.hpp"
#include "model/least_degrees.hpp"
#include "model/open_box.hpp"

namespace sonodrop {
namespace {

using namespace stepping;

/// The moments of the velocity that ends a step at that centre and shape.
SurfaceField coasting_to(const DropletState& next, const DropletState& now,
                         const StepScheme& scheme, const DropletModel& model) {
  SurfaceField moments = SurfaceField::Zero(model.parts, now.series[0].size());
  moments.row(kNormal) =
      (as_vector(next.shape.coefficients()) - now.series.sum(scheme.past)) / scheme.tau;
  moments(kNormal, 0) = 0;
  const Vec3 velocity = (next.centre[0] - now.centre.sum(scheme.past)) / scheme.tau;
  set_translation(model.dimension, translation_scale(model.dimension) * velocity, moments);
  return moments;
}

/// From a centre's extrapolation to where its extrapolated velocity would take it. That is nearer
/// by one order in the step. It fades out unless it is small beside the path's bend, since a series
/// whose terms do not fall gains nothing from another.
Vec3 lead_of(const DropletState& now, const Vec3& velocity, const StepScheme& scheme) {
  const Vec3 guess = now.centre.sum(scheme.guess);
  const Vec3 lead = now.centre.sum(scheme.past) + scheme.tau * velocity - guess;
  const double bend = 2 * norm(guess - now.centre[0] - scheme.dt * now.velocity);  // dt^2 d2x/dt2
  return bend > 0 ? lead / (1 + square(norm(lead) / bend)) : Vec3{};
}

void follow_swings(DropletState& droplet) {
  using heuristics::kFading;
  DropletScales& scales = droplet.scales;
  auto mean_shape = Vector::Map(scales.mean_shape.data(), std::ssize(scales.mean_shape));
  const Vec3 centre = droplet.centre[0] - scales.mean_centre;
  const Vector shape = droplet.series[0] - mean_shape;
  scales.centre_swing = std::max(kFading * scales.centre_swing, norm(centre));
  scales.shape_swing =
      std::max(kFading * scales.shape_swing, shape_change(droplet.shape.dimension(), shape));
  scales.mean_centre += (1 - kFading) * centre;
  mean_shape += (1 - kFading) * shape;
}

}  // namespace

Residual::Residual(const Case& setup, State& state, Loads& loads, const Monitor& monitor,
                   StageClock& clock)
    : setup_(setup),
      state_(state),
      loads_(loads),
      monitor_(monitor),
      clock_(clock),
      comm_(state.comm()),
      deal_(comm_, state.models.size()),
      tables_(wave_tables(setup, *state.coupling), complete_degree(setup)),
      references_(state.models.size()),
      mobility_(setup, state, clock),
      responses_(state.models.size()),
      iterate_(state.models.size()),
      motions_(state.models.size()),
      image_(state.models.size()),
      newtons_(state.models.size()) {
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    state.memories[i].launch(state.models[i], tables_.ball);
  });
}

void Residual::load_present() {
  std::vector<DropletState>& droplets = state_.droplets;
  gaps_ = loads_.gaps(droplets);
  state_.contacts = contacts_in(gaps_);
  loads_.scatter_sound(droplets, state_.clock.time);
  const std::vector<InterfaceLoad> loads = loads_.on_surfaces(droplets, gaps_);
  share_hands(comm_, droplets, Loads::visit_results);
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    // How much of the load an interior passes on is known only after a step.
    const SurfaceField force = (state_.models[i].has_interior() ? 0 : 1) * loads[i].force;
    droplets[i].force.assign(force.data(), force.data() + force.size());
  });
}

bool Residual::refuse(std::string cause, bool is_numerical) {
  fault_ = {std::move(cause), is_numerical};
  return false;
}

Fault Residual::unsolved() const {
  return {.cause = monitor_.step_failure(state_, "the step's equations do not converge"),
          .is_unconverged = true};
}

void Residual::pose(const StepProblem& problem) {
  const auto timer = clock_.measure(Stage::loads);
  problem_ = problem;
  problem_.advection *= advection_share(setup_, state_);
  norm_.reset();
  flow_unit_ = 0;
  const StepScheme& scheme = problem.scheme;
  droplets_ = state_.droplets;
  for (DropletState& droplet : droplets_) droplet.centre[0] = droplet.centre.sum(scheme.guess);
  trap_matrices_ = loads_.traps(droplets_, problem.drive_time);
  traps_.resize(droplets_.size());

  deal_.work_through([&](std::size_t i) {
    traps_[i] = trap_matrices_[i].trace();
    const Vector series = droplets_[i].series.sum(scheme.guess);
    std::ranges::copy(series, droplets_[i].shape.coefficients().begin());
    const DropletModel& model = state_.models[i];
    DropletMemory& memory = state_.memories[i];
    memory.reference = ReferenceKey::near(droplets_[i].shape, series - droplets_[i].series[0],
                                          droplets_[i].symmetry, model, memory.reference);
    memory.fit(model, tables_.ball);
    if (!references_[i] || references_[i]->key != memory.reference ||
        references_[i]->size_class != WaveTables::size_class(model.cells_per_radius)) {
      references_[i] = std::make_unique<ReferenceShape>(memory.reference, model, tables_);
    }
    responses_[i].response.emplace(model, *references_[i], tables_.ball, memory, scheme,
                                   tension_stiffness(droplets_[i], model), problem_.advection);
  });

  keep_box_around(droplets_, anchor_of(setup_, droplets_), setup_, state_);
  const double reynolds = problem_.advection * state_.reynolds_number();
  const bool is_creeping = reynolds < state_.models.front().shortcuts.creeping();
  state_.flow->begin_step(scheme, is_creeping ? 0 : problem_.advection);
  solves_for_flow_ = reynolds > kWeakAdvection;
  predict();
}

DropletVector Residual::guess(std::size_t droplet) const {
  const LevelWeights& weights = problem_.scheme.guess;
  const DropletState& now = state_.droplets[droplet];
  const DropletMemory& memory = state_.memories[droplet];
  const auto& [real, twin] = responses_[droplet].response.value().expected_interiors();
  SurfaceField velocity = memory.velocity.sum(weights);
  if (!problem_.is_timed) velocity.row(kNormal).setZero();  // as the guess is to stay
  return {as_column(now.centre.sum(weights)),
          now.series.sum(weights),
          velocity.reshaped(),
          memory.defect.sum(weights).reshaped(),
          real,
          twin};
}

void Residual::predict() {
  const auto timer = clock_.measure(Stage::advect);
  const StepScheme& scheme = problem_.scheme;
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    iterate_[i] = guess(i);
    if (!problem_.is_timed || scheme.levels < kLevels) return;
    const Vec3 velocity =
        translation_of(setup_.domain.dimension, state_.memories[i].velocity.sum(scheme.guess));
    iterate_[i][kCentre] += as_column(lead_of(state_.droplets[i], velocity, scheme));
  });
  if (state_.flow->is_advected()) state_.flow->predict();
  is_guess_ = true;
}

void Residual::adopt() {
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    // The same defect again leaves a change that is all the nonlinear terms'.
    image_[i][kDefect] = iterate_[i][kDefect];
    iterate_[i] = image_[i];
  });
  if (state_.flow->is_advected()) state_.flow->adopt();
  is_guess_ = false;
}

bool Residual::place_droplets() {
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    const Vector& centre = iterate_[i][kCentre];
    droplets_[i].centre[0] = {centre[0], centre[1], centre[2]};
    std::ranges::copy(iterate_[i][kShape], droplets_[i].shape.coefficients().begin());
  });
  share_hands(comm_, droplets_, [](Packing& io, DropletState& droplet) {
    io("centre", droplet.centre[0])("shape", droplet.shape);
  });
  const LevelWeights& weights = problem_.scheme.guess;
  const auto strays = [&](std::size_t i) {
    const DropletState& now = state_.droplets[i];
    const Vector bulge = as_vector(droplets_[i].shape.coefficients()) - now.series.sum(weights);
    const double phase =
        loads_.wavenumber() * norm(droplets_[i].centre[0] - now.centre.sum(weights));
    const double change = shape_change(setup_.domain.dimension, bulge) / state_.models[i].radius;
    return !(std::max(phase, change) <= kLongestMove);
  };
  if (!is_guess_ && first_dealt(comm_, droplets_.size(), strays)) {
    return refuse(monitor_.step_failure(state_, "the step's iteration strays"));
  }
  anchor_ = anchor_of(setup_, droplets_);
  frame_ = (anchor_ - state_.place.anchor.sum(problem_.scheme.past)) / problem_.scheme.tau;
  return true;
}

bool Residual::find_contacts() {
  gaps_ = loads_.gaps(droplets_);
  contacts_ = contacts_in(gaps_);
  const Contact* contact = closing_too_fast(contacts_, state_.contacts, kMostGapClosing);
  return contact == nullptr || refuse(Monitor::collision(state_, contact->first, contact->second) +
                                      ", and close in too fast");
}

// Where an accurate extrapolation has led to such a shape, no shorter step will avoid it.
bool Residual::scatter_sound() {
  const auto timer = clock_.measure(Stage::acoustics);
  try {
    loads_.scatter_sound(droplets_, problem_.drive_time);
    return true;
  } catch (const RunError& error) {
    const std::string cause = monitor_.sound_failure(state_, error.what());
    if (!is_guess_) return refuse(cause);
    throw RunError(fmt::format("at t = {:.6g} s, {}", state_.clock.time, cause));
  }
}

void Residual::lay_markers() {
  const auto timer = clock_.measure(Stage::advect);
  const Vec3 corner = anchor_ + state_.place.offset;
  state_.flow->advect(frame_, reach_of(droplets_, corner, state_.spacing));

  const auto laying = clock_.measure(Stage::spread);
  const StepScheme& scheme = problem_.scheme;
  mobility_.lay({droplets_, responses_, references_, corner, scheme.fluid_tau, problem_.advection});
  const StepWeights weights(scheme.dt, scheme.levels > 1 ? state_.clock.last_steps[0] : 0);
  state_.coupling->lay({state_.flow->grid(), corner}, droplets_,
                       problem_.is_timed ? std::optional(weights) : std::nullopt);
}

// Some forces are known only so well, and where nothing else holds a droplet, a long step would
// turn their error into any distance. A spring about x, under which that error moves the droplet by
// just what it is allowed, keeps it out of the norm. It changes no solution.
std::vector<Eigen::Matrix3d> Residual::centre_stiffness() {
  std::vector<Eigen::Matrix3d> stiffness = trap_matrices_;
  contact_stiffness_.assign(droplets_.size(), 0);
  for (const Contact& contact : contacts_) {
    for (const std::size_t i : {contact.first, contact.second}) {
      contact_stiffness_[i] += contact.stiffness;
    }
  }
  // The flow's error pushes through its advection, by about Re / 10 of its drag.
  const double pushing = std::min(problem_.advection * state_.reynolds_number() / 10, 1.0);
  if (!setup_.sound) return stiffness;
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    const DropletState& now = state_.droplets[i];
    const DropletModel& model = state_.models[i];
    const double swing = std::max(now.scales.centre_swing, norm(now.centre[0] - now.centre[1]));
    const double allowed = std::max(least_place(problem_.accuracy, setup_, state_, i, traps_[i],
                                                contact_stiffness_[i], problem_.scheme.tau),
                                    problem_.accuracy.of_motion * std::min(swing, model.radius));
    // The force that a contact bears is the sound's.
    Eigen::Matrix3d noise =
        setup_.sound->tolerance * droplets_[i].film_force * Eigen::Matrix3d::Identity();
    // Fast streaming pushes on a droplet, and is solved only to a share of its speed. Where a trap
    // acts, that solve must go on instead: a small bead's weight is less than this push.
    if (solves_for_flow_ || !problem_.is_timed) {
      const double push =
          Oscillator::of_centre(model, 0).drag * false_drift(now, setup_.time.tolerance);
      Eigen::Matrix3d free = Eigen::Matrix3d::Identity();
      // The trap's own differences make a free direction seem this stiff.
      if (const double faint = kLeastCentreSwing * traps_[i]; faint > 0) {
        free = (Eigen::Matrix3d::Identity() + trap_matrices_[i] / faint).inverse();
      }
      noise += (problem_.is_timed ? pushing : 1) * push / kConverged * free * free;
    }
    stiffness[i] += noise / allowed;
  });
  return stiffness;
}

bool Residual::iterate_once() {
  flow_miss_.reset();
  if (!place_droplets() || !find_contacts() || !scatter_sound()) return false;
  lay_markers();

  const auto timer = clock_.measure(Stage::loads);
  const std::vector<InterfaceLoad> loads = loads_.on_surfaces(droplets_, gaps_);
  SurfaceFields defects(droplets_.size());
  deal_.work_through([&](std::size_t i) {
    auto& [response, coasting, is_round] = responses_[i];
    is_round = references_[i]->is_spherical();
    coasting = coasting_to(droplets_[i], state_.droplets[i], problem_.scheme, state_.models[i]);
    response.value().load(loads[i], coasting, {iterate_[i][kInterior], iterate_[i][kTwin]});
    defects[i] = iterate_[i][kDefect].reshaped(coasting.rows(), coasting.cols());
  });
  solve_.emplace(comm_, setup_.domain.dimension, problem_.scheme.tau, responses_,
                 Links(gaps_, state_.droplets, state_.models, comm_), centre_stiffness(),
                 [this](const SurfaceFields& forces) { return mobility_.velocities(forces); });
  solution_ = solve_->iterate(std::move(defects));
  if (!norm_) {
    norm_.emplace(
        problem_.accuracy, setup_, state_, problem_.scheme,
        ErrorNorm::Sample{solution_.velocities, loads, iterate_, traps_, contact_stiffness_});
  }
  return true;
}

void Residual::move_droplets() {
  const auto timer = clock_.measure(Stage::update);
  const StepScheme& scheme = problem_.scheme;
  const int dimension = setup_.domain.dimension;
  const int first = harmonic_count(dimension, 1);
  deal_.work_through([&](std::size_t i) {
    const DropletState& now = state_.droplets[i];
    const SurfaceField& velocity = solution_.velocities[i];
    Motion& motion = motions_[i] = {};
    motion.velocity = translation_of(dimension, velocity);
    motion.centre = now.centre.sum(scheme.past) + scheme.tau * motion.velocity;
    const Vector series =
        now.series.sum(scheme.past) + scheme.tau * velocity.row(kNormal).transpose();
    Shape shape = droplets_[i].shape;
    std::copy(series.begin() + first, series.end(), shape.coefficients().begin() + first);
    motion.shape = settle(std::move(shape), state_.models[i], tables_.grids);

    if (velocity.rows() > 1) {
      motion.spin = spin_of(velocity, droplets_[i].shape, state_.models[i].radius, tables_.grids);
      // The basis field is dP_2/dtheta times sqrt(5 / (24 pi)).
      motion.quadrupole =
          velocity(kPoloidal, harmonic_index(2, 0)) * std::sqrt(5 / (6 * full_angle(3)));
    }
    SurfaceField relative = velocity;
    remove_translation(dimension, relative);
    motion.stirring_speed = relative.norm() / std::sqrt(full_angle(dimension));

    auto [real, twin] = responses_[i].response.value().drive_interiors(velocity);
    image_[i] = {as_column(motion.centre), as_vector(motion.shape.shape.coefficients()),
                 velocity.reshaped(),      solution_.defects[i].reshaped(),
                 std::move(real),          std::move(twin)};
    iterate_[i][kDefect] = solution_.tried[i].reshaped();
  });
}

bool Residual::evaluate(Contraction& linear) {
  if (!iterate_once()) return false;
  const auto timer = clock_.measure(Stage::loads);
  if (!solve_.value().converge(solution_, norm_.value(), linear)) {
    return refuse("the solve for the surfaces' forces does not converge");
  }
  move_droplets();
  return true;
}

std::vector<DropletVector> Residual::misses(std::span<const DropletVector> from) const {
  std::vector<DropletVector> all(image_.size());
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    for (int unknown = 0; unknown < kUnknowns; ++unknown) {
      all[i][unknown] = image_[i][unknown] - from[i][unknown];
    }
  });
  return all;
}

double Residual::flow_miss() {
  AmbientFlow& flow = *state_.flow;
  if (!flow.is_advected()) return 0;
  if (flow_miss_) return *flow_miss_;
  const auto timer = clock_.measure(Stage::advect);
  const auto [whole, difference] = flow.coordinates().lengths(flow.solution(), flow.iterate());
  // A first solution may be wild, where a long step magnifies the error of its advection.
  if (flow_unit_ == 0) {
    const FlowLevel& start = flow.iterate();
    flow_unit_ = norm_.value().allowed_flow(
        difference < whole / 2 ? whole : flow.coordinates().lengths(start, start).whole);
  }
  return flow_miss_.emplace(difference / flow_unit_);
}

double Residual::size() { return norm_.value().of(misses(iterate_), flow_miss()); }

void Residual::write(std::span<const DropletVector> droplets, const FlowLevel& flow,
                     std::span<double> vector) const {
  double* next = vector.data();
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    for (int unknown = 0; unknown < kUnknowns; ++unknown) {
      const Vector& allowed = norm_.value().allowed(i)[unknown];
      Vector::Map(std::exchange(next, next + allowed.size()), allowed.size()) =
          droplets[i][unknown].cwiseQuotient(allowed);
    }
  });
  if (solves_for_flow_) {
    state_.flow->coordinates().write(flow, flow_unit_, vector.subspan(next - vector.data()));
  }
}

void Residual::write_image(std::span<double> vector) const {
  std::vector<DropletVector> image = image_;
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    const Vector& interior = iterate_[i][kInterior];
    image[i][kInterior] =
        interior + newtons_[i].value().change_from(image[i][kInterior] - interior);
  });
  write(image, state_.flow->solution(), vector);
}

// After one iteration of the linear part, the grid's flow has answered the advection, but not yet
// the surfaces, which hold most of that answer back. A sphere's model is all but exact, so a second
// one ends that lag, and the acceleration needs under half of the evaluations. On other shapes it
// overshoots.
bool Residual::write_start(std::vector<double>& x, std::vector<double>& f) {
  std::size_t count = solves_for_flow_ ? state_.flow->coordinates().size() : 0;
  for (const DropletVector& droplet : iterate_) {
    for (const Vector& unknown : droplet) count += unknown.size();
  }
  x.resize(count);
  f.resize(count);
  const auto is_deformed = [&](std::size_t i) { return !responses_[i].is_round; };
  solves_twice_ = solves_for_flow_ && !first_dealt(comm_, responses_.size(), is_deformed);
  bool has_slopes = false;
  deal_.work_through([&](std::size_t i) {
    has_slopes |=
        newtons_[i]
            .emplace(responses_[i].response.value(), responses_[i].coasting, iterate_[i][kInterior])
            .has_slope();
  });
  write(iterate_, state_.flow->iterate(), x);
  write_image(f);
  std::ranges::transform(x, f, f.begin(), std::minus());
  return comm_.max(has_slopes ? 1 : 0) > 0;
}

std::optional<double> Residual::evaluate(std::span<const double> x, std::span<double> f) {
  const ErrorNorm& norm = norm_.value();
  const double* next = x.data();
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    for (int unknown = 0; unknown < kUnknowns; ++unknown) {
      const Vector& allowed = norm.allowed(i)[unknown];
      iterate_[i][unknown] = Vector::Map(std::exchange(next, next + allowed.size()), allowed.size())
                                 .cwiseProduct(allowed);
    }
  });
  const auto flow = x.subspan(next - x.data());
  if (solves_for_flow_) state_.flow->coordinates().read(flow, flow_unit_, state_.flow->iterate());
  is_guess_ = false;
  if (!iterate_once()) return std::nullopt;
  if (solves_twice_) solution_ = solve_.value().iterate(std::move(solution_.defects));
  move_droplets();
  write_image(f);
  auto residual = Vector::Map(f.data(), std::ssize(f));
  residual = Vector::Map(x.data(), std::ssize(x)) - residual;
  const double of_flow = std::sqrt(comm_.sum(residual.tail(std::ssize(flow)).squaredNorm()));
  return std::max(norm.of(misses(iterate_), of_flow), solve_.value().size_of(solution_, norm));
}

std::vector<DropletVector> Residual::misses_of_guess() {
  if (!is_guess_) {
    if (state_.flow->is_advected()) state_.flow->predict();
    flow_miss_.reset();
    is_guess_ = true;
  }
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) { iterate_[i] = guess(i); });
  return misses(iterate_);
}

double Residual::distance() {
  const std::vector<DropletVector> all = misses_of_guess();
  return norm_.value().of(all, flow_miss());
}

double Residual::error() {
  const ErrorNorm& norm = norm_.value();
  std::vector<DropletVector> all = misses_of_guess();
  std::vector<Vec3> centres(all.size());
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    centres[i] = motions_[i].centre - state_.droplets[i].centre.sum(problem_.scheme.guess);
  });
  const std::vector<Vec3> lasting = solve_.value().links().lasting(centres);
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) { norm.keep_lasting(i, lasting[i], all[i]); });
  return problem_.scheme.evenness * norm.of(all, norm.lasting_flow() * flow_miss());
}

// A droplet without tangential parts turns with the medium's flow, at half its mean vorticity.
void Residual::take_spins_from_grid() {
  const auto lacks_parts = [](const DropletModel& model) { return model.parts == 1; };
  if (std::ranges::none_of(state_.models, lacks_parts)) return;
  const std::vector<Vec3> spins = mobility_.spins();
  for (std::size_t i = 0; i < motions_.size(); ++i) {
    if (lacks_parts(state_.models[i])) motions_[i].spin = spins[i];
  }
}

bool Residual::shapes_hold() {
  const double dt = problem_.scheme.dt;
  const auto failure_of = [&](std::size_t i, const SettledShape& shape) {
    return monitor_.shape_failure(state_, i, shape, dt);
  };
  const std::optional<std::size_t> failed = first_dealt(comm_, motions_.size(), [&](std::size_t i) {
    return failure_of(i, motions_[i].shape).has_value();
  });
  if (!failed) return true;
  const SettledShape shape =
      deliver(comm_, {&*failed, 1}, [&](std::size_t i) { return motions_[i].shape; }).front();
  // No error estimate limits the search's steps, so a long one may have overshot.
  const double spread =
      shape.measures.outer_radius / state_.droplets[*failed].measures.outer_radius - 1;
  return refuse(failure_of(*failed, shape).value(),
                !problem_.is_timed && std::abs(spread) > kConverged);
}

void Residual::advance_droplet(std::size_t droplet, int least_degree, double leak) {
  const double dt = problem_.scheme.dt;
  const DropletState& now = state_.droplets[droplet];
  const DropletModel& model = state_.models[droplet];
  Motion& motion = motions_[droplet];
  DropletState& next = droplets_[droplet];
  next.centre[0] = motion.centre;
  next.spin = motion.spin;
  next.series.advance({});
  next.spreading = (motion.shape.measures.outer_radius - now.measures.outer_radius) / dt;
  sonodrop::adopt(std::move(motion.shape), model, next);
  if (const int degree = fitting_degree(next, model, least_degree); degree != next.shape.degree()) {
    next.shape.set_degree(degree);
    sonodrop::adopt(settle(next.shape, model, tables_.grids), model, next);
  }
  next.surface_quadrupole = motion.quadrupole;
  next.stirring_speed = motion.stirring_speed;
  const SurfaceField& force = solution_.forces[droplet];
  next.force.assign(force.data(), force.data() + force.size());
  if (!problem_.is_timed) return;
  next.volume_drift += leak * dt / next.measures.volume;
  follow_swings(next);
}

// See DropletState for what stays behind. It is dropped elsewhere, so that nothing reads it stale.
void Residual::share_droplets() {
  share_hands(comm_, droplets_, [](Packing& io, DropletState& droplet) {
    io("centre", droplet.centre[0])("spin", droplet.spin)("shape", droplet.shape);
    io("measures", droplet.measures)("symmetry", droplet.symmetry)("rings", droplet.rings);
    io("stirring_speed", droplet.stirring_speed)("quadrupole", droplet.surface_quadrupole);
    io("volume_drift", droplet.volume_drift);
    Loads::visit_results(io, droplet);
  });
  state_.coupling->share_sound(comm_, droplets_);
  for (std::size_t i = 0; i < droplets_.size(); ++i) {
    DropletState& droplet = droplets_[i];
    const Vec3 centre = std::exchange(droplet.centre, state_.droplets[i].centre)[0];
    droplet.centre.advance(centre);
    if (droplet.series[0].size() == 0 || Deal::rank_of(comm_, i) == comm_.rank()) continue;
    droplet.series = {};
    droplet.scales = {};
  }
}

bool Residual::conclude() {
  const auto timer = clock_.measure(Stage::update);
  take_spins_from_grid();
  deal_.for_hand_of(comm_.rank(),
                    [&](std::size_t i) { droplets_[i].velocity = motions_[i].velocity; });
  share_hands(comm_, droplets_,
              [](Packing& io, DropletState& droplet) { io("velocity", droplet.velocity); });
  if (problem_.is_timed) {
    std::string cause = state_.coupling->follow(*state_.flow, droplets_);
    if (!cause.empty()) return refuse(std::move(cause));
  }
  if (!shapes_hold()) return false;
  const std::vector<double> leaks = mobility_.leaks();
  const std::vector<int> degrees = least_degrees(setup_, state_.models, droplets_, comm_);
  deal_.work_through([&](std::size_t i) { advance_droplet(i, degrees[i], leaks[i]); });
  share_droplets();
  return find_contacts();
}

void Residual::commit() {
  const auto timer = clock_.measure(Stage::update);
  monitor_.refuse_lost_droplets(state_, droplets_);
  const double fluid_speed = state_.flow->peak_speed();
  if (!std::isfinite(fluid_speed)) {
    throw RunError(fmt::format("at t = {:.6g} s, the flow has diverged", state_.clock.time));
  }
  deal_.for_hand_of(comm_.rank(), [&](std::size_t i) {
    responses_[i].response.value().advance(solution_.forces[i], solution_.defects[i],
                                           solution_.velocities[i], state_.memories[i]);
  });
  state_.flow->accept();
  std::swap(state_.droplets, droplets_);
  state_.contacts = std::move(contacts_);
  state_.place.anchor.advance(anchor_);
  state_.speeds = {fluid_speed, norm(frame_)};
  if (problem_.is_timed) state_.coupling->accept(state_.placed(), *state_.flow, state_.droplets);
}

}  // namespace sonodrop
