#include "droplet/response.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/heuristics.hpp"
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

/// The twin's resistance is taken away.
double sign_of(std::size_t interior) { return interior == 0 ? 1 : -1; }

}  // namespace

void DropletMemory::fit(const DropletModel& model, BallModes& ball) {
  const int terms = harmonic_count(model.dimension, reference.degree);
  fit_series(velocity, model.parts, terms);
  fit_series(defect, model.parts, terms);
  if (model.medium.density > 0) fit_series(lumps, model.parts * WaveTables::kLumps, terms);
  for (std::size_t age = 0; age < kLevels && model.has_interior(); ++age) {
    real[age].fit(reference, ball);
    twin[age].fit(reference, ball);
  }
}

DropletResponse::DropletResponse(const DropletModel& model, const ReferenceShape& shape,
                                 BallModes& ball, const DropletMemory& memory,
                                 const StepScheme& scheme, const SurfaceField& stiffness,
                                 double advection)
    : shape_(&shape), tension_(scheme.tau * stiffness) {
  recall_short_waves(model, memory, scheme);
  for (const Block& block : *shape.blocks) {
    resistance_.emplace_back(block.gather(tension_).col(0).cwiseAbs().asDiagonal());
  }

  const int matched = matched_degree(model, shape);
  for (std::size_t n = 0; n < 2 && model.has_interior(); ++n) {
    const History<InteriorFlow>& history = n == 0 ? memory.real : memory.twin;
    Impedance fluid = impedance_of(model, n == 0 ? model.own : model.medium, scheme.fluid_tau);
    fluid.advective *= advection;
    interiors_.push_back({InteriorStep(shape, ball, fluid, history.sum(scheme.past), matched)});
    InteriorStep& step = interiors_.back().step;
    for (std::size_t b = 0; b < resistance_.size(); ++b) {
      resistance_[b] += sign_of(n) * step.resistance()[b];
    }
    if (fluid.advective > 0) {
      expected_[n] = step.expect(history.sum(scheme.guess), memory.velocity.sum(scheme.guess),
                                 model.shortcuts);
    }
    if (n == 1 && matched < shape.key.degree) resist_ripples(model, step.ripples());
  }

  factors_.reserve(resistance_.size());
  for (std::size_t b = 0; b < resistance_.size(); ++b) {
    Matrix system = product(resistance_[b], mobility_[b]);
    system.diagonal().array() += 1;
    factors_.emplace_back(std::move(system));
  }
}

void DropletResponse::recall_short_waves(const DropletModel& model, const DropletMemory& memory,
                                         const StepScheme& scheme) {
  const Impedance medium = impedance_of(model, model.medium, scheme.fluid_tau);
  const ShortWaves& waves = shape_->waves;
  lump_compliance_ =
      (medium.inertia + medium.viscous * WaveTables::squared_wavenumbers().array()).inverse();
  mobility_ = waves.mobility(&WaveTable::whole, lump_compliance_);
  grid_mobility_ = waves.mobility(&WaveTable::grid, lump_compliance_);
  remembered_ = grid_history_ = SurfaceField::Zero(model.parts, tension_.cols());
  if (medium.inertia == 0) return;

  coasting_lumps_ = memory.lumps.sum(scheme.past);
  for (int j = 0; j < WaveTables::kLumps; ++j) {
    coasting_lumps_.middleRows(j * model.parts, model.parts) *=
        medium.inertia * lump_compliance_[j];
  }
  remembered_ = waves.velocity(&WaveTable::whole, coasting_lumps_);
  grid_history_ = waves.velocity(&WaveTable::grid, coasting_lumps_);
}

// To a short ripple the surface is flat, and the fluid on either side gives half of the resistance.
void DropletResponse::resist_ripples(const DropletModel& model,
                                     const std::vector<InteriorStep::Ripples>& ripples) {
  const BlockMatrix steady =
      shape_->waves.mobility(&WaveTable::whole, WaveTables::squared_wavenumbers().cwiseInverse());
  const double excess = (model.own.viscosity - model.medium.viscosity) * model.radius / 2;
  for (std::size_t b = 0; b < resistance_.size(); ++b) {
    const auto& [slots, of_velocity] = ripples[b];
    if (slots.empty()) continue;
    const Matrix both_sides = excess * Cholesky(steady[b]).inverse()(slots, slots);
    add_product(of_velocity.transpose(), product(both_sides, of_velocity), resistance_[b]);
  }
}

void DropletResponse::load(const InterfaceLoad& load, const SurfaceField& coasting,
                           const InteriorCoordinates& interiors) {
  const bool has_slip = load.outer_slip.size() > 0;
  history_ = remembered_;
  if (has_slip) history_ -= load.outer_slip;
  drive_ = load.force + tension_.cwiseProduct(coasting);
  for (std::size_t n = 0; n < interiors_.size(); ++n) {
    auto& [step, slip, flow] = interiors_[n];
    slip.setZero(coasting.rows(), coasting.cols());
    if (has_slip) slip = n == 0 ? load.inner_slip : load.outer_slip;
    step.advect(interiors[n], coasting);
    drive_ += sign_of(n) * multiply(*shape_->blocks, step.resistance(), step.coasting() - slip);
  }
}

SurfaceField DropletResponse::defect(const SurfaceField& on_grid, const SurfaceField& force) const {
  return on_grid - multiply(*shape_->blocks, grid_mobility_, force) - grid_history_;
}

SurfaceField DropletResponse::force(const SurfaceField& defect) const {
  return passed_on(drive_ - multiply(*shape_->blocks, resistance_, history_ + defect));
}

SurfaceField DropletResponse::velocity(const SurfaceField& force,
                                       const SurfaceField& defect) const {
  return velocity_change(force) + history_ + defect;
}

SurfaceField DropletResponse::velocity_change(const SurfaceField& force) const {
  return multiply(*shape_->blocks, mobility_, force);
}

SurfaceField DropletResponse::passed_on(const SurfaceField& load) const {
  SurfaceField force = SurfaceField::Zero(load.rows(), load.cols());
  for (std::size_t b = 0; b < factors_.size(); ++b) {
    const Block& block = (*shape_->blocks)[b];
    block.add_to(force, factors_[b].solve(block.gather(load)));
  }
  return force;
}

InteriorCoordinates DropletResponse::drive_interiors(const SurfaceField& velocity) {
  InteriorCoordinates coordinates;
  for (std::size_t n = 0; n < interiors_.size(); ++n) {
    auto& [step, slip, flow] = interiors_[n];
    flow.reset();  // one that no iteration needs is found only at the end
    if (expected_[n].size() == 0) continue;
    coordinates[n] = step.coordinates(flow.emplace(step.driven_to(velocity + slip)));
  }
  return coordinates;
}

void DropletResponse::advance(const SurfaceField& force, const SurfaceField& defect,
                              const SurfaceField& velocity, DropletMemory& memory) {
  memory.velocity.advance(velocity);
  memory.defect.advance(defect);
  if (coasting_lumps_.size() > 0) {
    for (int j = 0; j < WaveTables::kLumps; ++j) {
      coasting_lumps_.middleRows(j * force.rows(), force.rows()) += lump_compliance_[j] * force;
    }
    memory.lumps.advance(std::move(coasting_lumps_));
  }
  for (std::size_t n = 0; n < interiors_.size(); ++n) {
    auto& [step, slip, flow] = interiors_[n];
    (n == 0 ? memory.real : memory.twin)
        .advance(flow ? std::move(*flow) : step.driven_to(velocity + slip));
  }
}

}  // namespace sonodrop
