#include "sonodrop/simulation/simulation.hpp"

#include <algorithm>
#include <utility>

#include "case/box.hpp"
#include "case/drive.hpp"
#include "simulation/close_view.hpp"
#include "simulation/observer.hpp"
#include "simulation/state_archive.hpp"
#include "sonodrop/simulation/validation.hpp"
#include "stepping/stepper.hpp"

namespace sonodrop {
namespace {

double peak_energy_density(const Case& setup, const Trap& trap) {
  double peak = 0;
  for (const Droplet& droplet : setup.droplets) {
    peak = std::max(peak, trap.energy_density(droplet.position));
  }
  return peak;
}

}  // namespace

/// The parts of a run. Each refers only to those above it.
class Simulation::Implementation {
 public:
  Implementation(Case given, Communicator comm)
      : setup(std::move(given)), state(initial_state(setup, comm)) {}

  /// Says whether the search goes on.
  bool seek_rest() {
    if (stepper.rest().search().is_on) stepper.seek_rest();
    return stepper.rest().search().is_on;
  }

  /// With that search behind it.
  Implementation& started() {
    while (seek_rest()) {
    }
    return *this;
  }

  const Case setup;
  const Case strongest = frozen_extremes(setup).front();
  const Trap trap{strongest};
  StageClock clock;
  State state;
  Loads loads{setup, state};
  Monitor monitor{setup, trap};
  Stepper stepper{setup, state, loads, monitor, clock, peak_energy_density(setup, trap)};
  Observer observer{setup, state};
};

Simulation::Simulation(const Case& setup, Communicator comm) {
  validate(setup);
  implementation_ = std::make_unique<Implementation>(with_box(setup), comm);
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

bool Simulation::seek_rest() { return implementation_->seek_rest(); }
std::optional<RestProgress> Simulation::rest_progress() const {
  const Rest::Search& search = implementation_->stepper.rest().search();
  if (!search.is_on) return std::nullopt;
  return RestProgress{search.steps, search.distance, search.advection};
}
bool Simulation::at_rest() const { return implementation_->stepper.rest().is_reached(); }
bool Simulation::is_dry() const { return implementation_->stepper.drying().is_dry(); }
bool Simulation::in_contact() const { return !implementation_->state.contacts.empty(); }
void Simulation::step(double stop) { implementation_->started().stepper.step(stop); }
double Simulation::time() const { return implementation_->state.clock.time; }
std::int64_t Simulation::steps() const { return implementation_->state.clock.steps; }
double Simulation::last_step_size() const { return implementation_->state.clock.last_steps[0]; }
std::int64_t Simulation::flow_solves() const { return implementation_->stepper.flow_solves(); }
SolverKind Simulation::solver() const { return implementation_->state.flow->setup().flow.solver; }
const StageClock& Simulation::stages() const { return implementation_->clock; }
Vec3 Simulation::grid_corner() const { return implementation_->state.place.corner(); }
double Simulation::grid_spacing() const { return implementation_->state.spacing; }
std::array<int, 3> Simulation::grid_cells() const {
  return implementation_->state.flow->grid().cells();
}
std::optional<CellLattice> Simulation::close_lattice() const {
  return sonodrop::close_lattice(implementation_->setup, implementation_->state);
}

std::array<CellBlock, 3> Simulation::close_cells() {
  static_cast<void>(close_lattice().value());
  std::vector<CellBlock> cells = sample_flow({}).cells;
  return {std::move(cells[0]), std::move(cells[1]), std::move(cells[2])};
}

FlowSample Simulation::sample_flow(std::span<const Vec3> points) {
  return implementation_->started().observer.sample(points);
}

std::vector<DropletReport> Simulation::droplets() {
  std::vector<DropletReport> reports = implementation_->started().observer.droplets();
  implementation_->stepper.drying().add_to(reports);
  return reports;
}
FlowReport Simulation::flow() { return implementation_->started().observer.flow(); }
CellBlock Simulation::cells(CellQuantity quantity) {
  return implementation_->started().observer.cells(quantity);
}
std::vector<Vec3> Simulation::velocity_at(std::span<const Vec3> points) {
  return implementation_->started().observer.velocity_at(points);
}
std::vector<double> Simulation::vapour_at(std::span<const Vec3> points) {
  return implementation_->started().stepper.drying().vapour_at(points);
}
std::vector<SurfaceMesh> Simulation::surfaces() {
  return implementation_->started().observer.surfaces();
}

std::vector<double> Simulation::volume_drifts() const {
  std::vector<double> drifts(implementation_->state.droplets.size());
  std::ranges::transform(implementation_->state.droplets, drifts.begin(),
                         &DropletState::volume_drift);
  return drifts;
}

std::vector<std::string> Simulation::take_warnings() {
  std::vector<std::string> warnings = implementation_->monitor.take_warnings();
  std::ranges::move(implementation_->loads.take_warnings(), std::back_inserter(warnings));
  std::ranges::move(implementation_->stepper.drying().take_warnings(),
                    std::back_inserter(warnings));
  return warnings;
}

void Simulation::exchange_state(Archive& archive) {
  Implementation& own = *implementation_;
  sonodrop::exchange_state(archive, own.setup, own.state, own.stepper);
}

}  // namespace sonodrop
