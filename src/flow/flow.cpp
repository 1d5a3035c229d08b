#include "sonodrop/flow/flow.hpp"

#include <stdexcept>
#include <utility>

#include "momentum.hpp"
#include "rows.hpp"
#include "stokes_solver.hpp"

namespace sonodrop {
namespace {

void clear(VectorField& field) {
  for (Field& component : field) component.fill(0);
}

}  // namespace

Flow::Flow(const FlowSetup& setup, Communicator comm)
    : setup_(checked(setup, comm.size())),
      grid_(comm, setup_.dimension, setup_.cells, setup_.spacing, setup_.solver, setup_.cuts),
      solver_(make_solver(setup_, grid_)) {
  comm.together([&] {
    for (VectorField* field : {&velocity_, &previous_, &work_}) *field = grid_.make_vector_field();
  });
}

Flow::~Flow() = default;

void Flow::leave_phase(Phase expected) {
  if (std::exchange(phase_, Phase::idle) != expected) {
    throw std::logic_error("the parts of a flow step were called out of order");
  }
}

void Flow::put_past(const StepWeights& weights, const Vec3& frame, bool keeps_force) {
  extrapolation_ = weights.extrapolation;
  const std::array history{mass_ * weights.history[0], mass_ * weights.history[1]};
  const OldForce old = keeps_force ? OldForce::keep : OldForce::replace;
  if (setup_.model == FlowModel::stokes) {
    if (!keeps_force) clear(work_);
  } else if (is_creeping_) {
    set_history_terms(grid_, {velocity_, previous_, history}, work_, old);
  } else {
    set_momentum_terms(grid_, setup_.density, {velocity_, previous_, extrapolation_}, history,
                       frame, planes_, work_, old);
  }
}

void Flow::begin_step(const StepWeights& weights, const Vec3& grid_velocity) {
  mass_ = setup_.model == FlowModel::stokes ? 0 : setup_.density / weights.tau;
  put_past(weights, grid_velocity, false);
  is_gathered_ = false;
  phase_ = Phase::step;
}

void Flow::begin_response(const StepWeights& weights) {
  mass_ = setup_.model == FlowModel::stokes ? 0 : setup_.density / weights.tau;
  extrapolation_ = {};
  clear(work_);
  is_gathered_ = false;
  phase_ = Phase::step;
}

void Flow::add_past(const StepWeights& weights, const Vec3& grid_velocity) {
  leave_phase(Phase::step);
  put_past(weights, grid_velocity, true);
  phase_ = Phase::step;
}

void Flow::gather_force() {
  if (!std::exchange(is_gathered_, true)) grid_.add_ghosts(work_);
  grid_.fill_ghosts(work_);
}

void Flow::gather_force_nearby() {
  if (setup_.solver != SolverKind::fft) return gather_force();  // through the DMDA
  if (!std::exchange(is_gathered_, true)) grid_.add_ghosts(work_);
  grid_.fill_nearest_ghosts(work_);
}

void Flow::solve() {
  leave_phase(Phase::step);
  iterations_ = solver_->solve_stokes(work_, is_gathered_ ? Ghosts::ignore : Ghosts::add, mass_,
                                      setup_.viscosity, {velocity_, previous_, extrapolation_});
  phase_ = Phase::trial;
}

void Flow::accept() {
  leave_phase(Phase::trial);
  std::swap(previous_, velocity_);
  std::swap(velocity_, work_);
}

void Flow::begin_pressure() {
  // The grid's motion adds W . grad u, which has no divergence and so no part in the pressure.
  if (setup_.model == FlowModel::stokes) {
    clear(work_);
  } else {
    set_momentum_terms(grid_, setup_.density, {velocity_, previous_, {1, 0}}, {0, 0}, {}, planes_,
                       work_);
  }
  is_gathered_ = false;
  phase_ = Phase::pressure;
}

Field Flow::solve_pressure() {
  leave_phase(Phase::pressure);
  gather_force();
  return pressure_under(grid_, *solver_, work_);
}

void Flow::set_velocity(const std::function<Vec3(const Vec3&)>& velocity) {
  const IndexBox& owned = grid_.owned();
  for (const int axis : grid_.axes()) {
    for_each_row(owned, [&](int j, int k) {
      for (int i = owned.begin[0]; i < owned.end[0]; ++i) {
        Vec3 face{i + 0.5, grid_.dimension() == 2 ? 0 : j + 0.5, k + 0.5};
        face[axis] -= 0.5;
        velocity_[axis][grid_.index(i, j, k)] = velocity(face * grid_.spacing())[axis];
      }
    });
  }
  previous_ = velocity_;
  restored();
}

std::vector<Flow::NamedField> Flow::state() {
  std::vector<NamedField> fields;
  for (const int axis : grid_.axes()) {
    const std::string name = std::string("velocity_") + "xyz"[axis];
    fields.push_back({name, &velocity_[axis]});
    fields.push_back({"previous_" + name, &previous_[axis]});
  }
  return fields;
}

void Flow::restored() {
  grid_.fill_ghosts(velocity_);
  grid_.fill_ghosts(previous_);
  phase_ = Phase::idle;
}

}  // namespace sonodrop
