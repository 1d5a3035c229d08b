#include "droplet/response.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>
#include <utility>

#include "core/heuristics.hpp"
#include "coupling/wave_spectrum.hpp"
#include "droplet/fluid_interior.hpp"
#include "droplet/rigid_interior.hpp"
#include "math/product.hpp"

namespace sonodrop {
namespace {

Impedance impedance_of(const DropletModel& model, const DropletModel::Liquid& liquid, double tau) {
  const double mass = liquid.density * std::pow(model.radius, model.dimension);
  const double length = std::pow(model.radius, model.dimension - 2);
  return {mass / tau, liquid.viscosity * length,
          heuristics::kRigidDrag * model.medium.viscosity * length, mass / model.radius};
}

/// Polynomials resist the short ripples on a flat shape too much. Where the twin's resistance is
/// the larger one, the difference could then outweigh the medium's, so those ripples are left
/// unmatched.
int matched_degree(const DropletModel& model, const ReferenceShape& shape) {
  const bool is_light =
      model.own.density < model.medium.density || model.own.viscosity < model.medium.viscosity;
  if (!is_light || shape.is_spherical()) return shape.key.degree;
  return std::max(2, static_cast<int>(std::lround(shape.key.member_degree * shape.roundness)));
}

void fit_series(History<Matrix>& history, Eigen::Index rows, Eigen::Index columns) {
  for (Matrix& series : history.levels) {
    if (series.size() == 0) series.resize(rows, 0);
    set_columns(series, columns);
  }
}

/// That many lumps, with `parts` rows each. Those that follow their force are as 1 / k^2, which
/// halves from one to the next.
Matrix with_lumps(Matrix lumps, Eigen::Index parts, Eigen::Index count) {
  const Eigen::Index given = lumps.rows();
  lumps.conservativeResize(parts * count, Eigen::NoChange);
  for (Eigen::Index term = 0; term < lumps.cols(); ++term) {
    for (Eigen::Index row = given; row < lumps.rows(); ++row) {
      lumps(row, term) = lumps(row - parts, term) / 2;
    }
  }
  return lumps;
}

/// The scheme's sum of their past.
Matrix past_lumps(const History<Matrix>& lumps, const LevelWeights& weights, Eigen::Index parts) {
  const auto [fewest, most] = std::minmax({lumps[0].rows(), lumps[1].rows(), lumps[2].rows()});
  if (fewest == most) return lumps.sum(weights);
  History<Matrix> alike = lumps;
  for (Matrix& level : alike.levels) level = with_lumps(std::move(level), parts, most / parts);
  return alike.sum(weights);
}

// To a short ripple the surface is flat, and the fluid on either side gives half of the resistance.
void resist_ripples(const DropletModel& model, const ReferenceShape& shape,
                    const FluidInterior& twin, BlockMatrix& resistance) {
  const BlockMatrix steady =
      shape.waves.mobility(&WaveTable::whole, WaveTables::squared_wavenumbers().cwiseInverse());
  const double excess = (model.own.viscosity - model.medium.viscosity) * model.radius / 2;
  for (std::size_t b = 0; b < resistance.size(); ++b) {
    const auto& [slots, of_velocity] = twin.ripples()[b];
    if (slots.empty()) continue;
    const Matrix both_sides = excess * Cholesky(steady[b]).inverse()(slots, slots);
    add_product(of_velocity.transpose(), product(both_sides, of_velocity), resistance[b]);
  }
}

/// The twin's resistance is taken away.
double sign_of(std::size_t interior) { return interior == 0 ? 1 : -1; }

}  // namespace

// The medium is at rest, and must be given the potential flow about the droplet at once. The twin's
// momentum counts against the droplet's, so it carries the impulse of that added mass.
void DropletMemory::launch(const DropletModel& model, BallModes& ball) {
  if (model.launch == Vec3{}) return;
  SurfaceField moments = SurfaceField::Zero(3, harmonic_count(3, 1));
  set_translation(3, translation_scale(3) * model.launch, moments);
  moments.row(kPoloidal) = std::sqrt(2.0) * moments.row(kNormal);
  velocity.levels.fill(moments);
  real.levels.fill(InteriorFlow::rigid(moments, ball));
  twin.levels.fill(InteriorFlow::rigid(-moments / 2, ball));
}

Matrix DropletMemory::all_lumps(const DropletModel& model) const {
  return lumps[0].size() == 0 ? Matrix() : with_lumps(lumps[0], model.parts, WaveTables::kLumps);
}

void DropletMemory::fit(const DropletModel& model, BallModes& ball) {
  const int terms = harmonic_count(model.dimension, reference.degree);
  fit_series(velocity, model.parts, terms);
  fit_series(defect, model.parts, terms);
  if (model.medium.density > 0) fit_series(lumps, model.parts, terms);
  for (std::size_t age = 0; age < kLevels && model.has_interior(); ++age) {
    real[age].fit(reference, ball);
    twin[age].fit(reference, ball);
  }
}

DropletResponse::DropletResponse(const DropletModel& model, const ReferenceShape& shape,
                                 BallModes& ball, const DropletMemory& memory,
                                 const StepScheme& scheme, const SurfaceField& stiffness,
                                 double advection)
    : shape_(&shape), lumps_(&memory.lumps), past_(scheme.past), tension_(scheme.tau * stiffness) {
  recall_short_waves(model, scheme);
  resistance_.reserve(shape.blocks->size());
  for (const Block& block : *shape.blocks) {
    Matrix& own = resistance_.emplace_back(Matrix::Zero(block.size(), block.size()));
    for (Eigen::Index i = 0; i < block.size(); ++i) own(i, i) = tension_(block.index(i, 0));
  }
  if (model.has_interior()) fill(model, ball, memory, scheme, advection);
  factorise(model);
}

void DropletResponse::recall_short_waves(const DropletModel& model, const StepScheme& scheme) {
  const Impedance medium = impedance_of(model, model.medium, scheme.fluid_tau);
  const ShortWaves& waves = shape_->waves;
  lump_compliance_ =
      (medium.inertia + medium.viscous * WaveTables::squared_wavenumbers().array()).inverse();
  mobility_ = waves.mobility(&WaveTable::whole, lump_compliance_);
  grid_mobility_ = waves.mobility(&WaveTable::grid, lump_compliance_);
  remembered_ = grid_history_ = SurfaceField::Zero(model.parts, tension_.cols());
  if (medium.inertia == 0) return;

  lump_memory_ = medium.inertia * lump_compliance_;
  const auto lagging = (lump_memory_.array() > model.shortcuts.steadiness()).count();
  kept_lumps_ = std::min(static_cast<int>(lagging) + 1, WaveTables::kLumps);
  auto [whole, grid] = waves.velocities(coasting_lumps(WaveTables::kLumps));
  remembered_ = std::move(whole);
  grid_history_ = std::move(grid);
}

Matrix DropletResponse::coasting_lumps(int count) const {
  const Eigen::Index parts = tension_.rows();
  Matrix lumps = with_lumps(past_lumps(*lumps_, past_, parts), parts, count);
  const Vector by_row = lump_memory_.head(count).transpose().replicate(parts, 1).reshaped();
  lumps.array().colwise() *= by_row.array();
  return lumps;
}

Matrix DropletResponse::remembered_forces(const DropletModel& model, int first, int count) const {
  const Eigen::Index parts = model.parts;
  const Eigen::Index terms = tension_.cols();
  Matrix forces = Matrix::Zero(parts, count * terms);
  for (std::size_t age = 0; age < kLevels; ++age) {
    const Matrix& level = (*lumps_)[age];
    const auto last = static_cast<int>(level.rows() / parts) - 1;
    double* force = forces.data();
    for (int lump = first; lump < first + count; ++lump) {
      // Beyond the last lump that is kept, each has the same drag.
      const int kept = std::min(lump, last);
      const double factor = model.medium.viscosity * model.radius *
                            std::ldexp(square(kLongestLump), kept) * lump_memory_[lump] *
                            past_[age];
      const double* velocity = &level(kept * parts, 0);
      for (Eigen::Index term = 0; term < terms; ++term, velocity += level.rows()) {
        for (Eigen::Index part = 0; part < parts; ++part) *force++ += factor * velocity[part];
      }
    }
  }
  return forces;
}

void DropletResponse::fill(const DropletModel& model, BallModes& ball, const DropletMemory& memory,
                           const StepScheme& scheme, double advection) {
  const int matched = matched_degree(model, *shape_);
  const auto fluid = [&](const DropletModel::Liquid& liquid, const History<InteriorFlow>& flows) {
    Impedance own = impedance_of(model, liquid, scheme.fluid_tau);
    own.advective *= advection;
    const int radial = radial_functions_for(*shape_, own, flows[0], model.shortcuts);
    auto interior = std::make_unique<FluidInterior>(
        *shape_, ball, own, sum_of(flows, scheme.past, radial, ball), matched);
    if (may_be_advected(*shape_, own, flows[0], model.shortcuts)) {
      interior->expect(flows[0], sum_of(flows, scheme.guess, radial, ball),
                       memory.velocity.sum(scheme.guess), model.shortcuts);
    }
    return interior;
  };
  if (model.is_rigid) {
    interiors_.push_back(std::make_unique<RigidInterior>(
        *shape_, ball, impedance_of(model, model.own, scheme.fluid_tau),
        sum_of(memory.real, scheme.past, 1, ball)));
  } else {
    interiors_.push_back(fluid(model.own, memory.real));
  }
  std::unique_ptr<FluidInterior> twin = fluid(model.medium, memory.twin);
  for (std::size_t b = 0; b < resistance_.size(); ++b) {
    resistance_[b] += interiors_[0]->resistance()[b] - twin->resistance()[b];
  }
  if (matched < shape_->key.degree) resist_ripples(model, *shape_, *twin, resistance_);
  interiors_.push_back(std::move(twin));
}

// In the motions that are not free, the equation is u = 0, scaled like the others.
void DropletResponse::factorise(const DropletModel& model) {
  const bool is_bound = !interiors_.empty() && !interiors_[0]->freedom().empty();
  for (std::size_t b = 0; b < resistance_.size(); ++b) {
    Matrix& resistance = resistance_[b];
    Matrix system = Matrix::Identity(resistance.rows(), resistance.cols());
    if (is_bound) {
      const Matrix& free = interiors_[0]->freedom()[b];
      resistance =
          product(free, resistance) + model.medium.viscosity * model.radius * (system - free);
      system = free;
    }
    add_product(resistance, mobility_[b], system);
    if (!shape_->is_spherical()) {
      factors_.emplace_back(std::move(system));
    } else if (system.size() == 1) {
      inverses_.emplace_back(system.cwiseInverse());
    } else {
      inverses_.emplace_back(Eigen::Matrix3d(system).inverse());
    }
  }
}

InteriorCoordinates DropletResponse::expected_interiors() const {
  if (interiors_.empty()) return {};
  return {interiors_[0]->expected(), interiors_[1]->expected()};
}

void DropletResponse::load(const InterfaceLoad& load, const SurfaceField& coasting,
                           const InteriorCoordinates& interiors) {
  history_ = remembered_;
  if (load.outer_slip.size() > 0) history_ -= load.outer_slip;
  drive_ = load.force + tension_.cwiseProduct(coasting);
  for (std::size_t n = 0; n < interiors_.size(); ++n) {
    const SurfaceField& slip = n == 0 ? load.inner_slip : load.outer_slip;
    drive_ += sign_of(n) * interiors_[n]->push(slip, interiors[n], coasting);
  }
  drive_ = unborne(std::move(drive_));
}

SurfaceField DropletResponse::defect(const SurfaceField& on_grid, const SurfaceField& force) const {
  return on_grid - multiply(*shape_->blocks, grid_mobility_, force) - grid_history_;
}

SurfaceField DropletResponse::force(const SurfaceField& defect) const {
  return solve(drive_ - multiply(*shape_->blocks, resistance_, history_ + defect));
}

SurfaceField DropletResponse::velocity(const SurfaceField& force,
                                       const SurfaceField& defect) const {
  return velocity_change(force) + history_ + defect;
}

SurfaceField DropletResponse::carried(const SurfaceField& change) const {
  return change - velocity_change(solve(multiply(*shape_->blocks, resistance_, change)));
}

SurfaceField DropletResponse::velocity_change(const SurfaceField& force) const {
  return multiply(*shape_->blocks, mobility_, force);
}

SurfaceField DropletResponse::passed_on(const SurfaceField& load) const {
  return solve(unborne(load));
}

SurfaceField DropletResponse::unborne(SurfaceField load) const {
  if (interiors_.empty() || interiors_[0]->freedom().empty()) return load;
  return multiply(*shape_->blocks, interiors_[0]->freedom(), load);
}

SurfaceField DropletResponse::solve(const SurfaceField& load) const {
  if (factors_.empty()) return multiply(*shape_->blocks, inverses_, load);
  SurfaceField force = SurfaceField::Zero(load.rows(), load.cols());
  for (std::size_t b = 0; b < factors_.size(); ++b) {
    const Block& block = (*shape_->blocks)[b];
    const Matrix own = block.gather(load);
    if (!own.isZero(0)) block.add_to(force, factors_[b].solve(own));
  }
  return force;
}

InteriorCoordinates DropletResponse::drive_interiors(const SurfaceField& velocity) {
  InteriorCoordinates coordinates;
  for (std::size_t n = 0; n < interiors_.size(); ++n) {
    coordinates[n] = interiors_[n]->follow(velocity);
  }
  return coordinates;
}

std::vector<Eigen::Index> DropletResponse::stiff_coordinates() const {
  return interiors_.empty() ? std::vector<Eigen::Index>() : interiors_[0]->stiff_coordinates();
}

Vector DropletResponse::stirred_alone(const Vector& coordinates, const SurfaceField& coasting) {
  Interior& real = *interiors_.at(0);
  SurfaceField velocity = velocity_change(passed_on(real.push({}, coordinates, coasting)));
  remove_translation(3, velocity);
  return real.follow(velocity);
}

void DropletResponse::advance(const SurfaceField& force, const SurfaceField& defect,
                              const SurfaceField& velocity, DropletMemory& memory) {
  memory.velocity.advance(velocity);
  memory.defect.advance(defect);
  if (kept_lumps_ > 0) {
    Matrix lumps = coasting_lumps(kept_lumps_);
    for (Eigen::Index term = 0; term < force.cols(); ++term) {
      for (Eigen::Index part = 0; part < force.rows(); ++part) {
        lumps.col(term)(Eigen::seqN(part, kept_lumps_, force.rows())) +=
            force(part, term) * lump_compliance_.head(kept_lumps_);
      }
    }
    memory.lumps.advance(std::move(lumps));
  }
  for (std::size_t n = 0; n < interiors_.size(); ++n) {
    (n == 0 ? memory.real : memory.twin).advance(interiors_[n]->finish(velocity));
  }
}

}  // namespace sonodrop
