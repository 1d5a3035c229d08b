#include "held_droplets.hpp"

#include <cmath>
#include <utility>

#include "sonodrop/core/error.hpp"
#include "sonodrop/simulation/advice.hpp"

namespace sonodrop::app {
namespace {

using Solver = std::variant<RadiationSolver, SpheroidSolver>;

Solver solve(const Case& setup, const std::string& name, const Communicator& comm) try {
  const Sound& sound = setup.sound.value();
  if (sound.scattering == Scattering::spheroid) {
    const Droplet& droplet = setup.droplets.front();
    return SpheroidSolver(setup.medium.fluid, sound, droplet.fluid, droplet.position,
                          droplet.radius, droplet.aspect_ratio);
  }
  std::vector<Scatterer> scatterers;
  for (const Droplet& droplet : setup.droplets) {
    scatterers.push_back({droplet.position, Shape::spheroid(droplet.radius, droplet.aspect_ratio),
                          setup.acoustic_fluid(droplet), droplet.surface_tension});
  }
  RadiationSolver solver(setup.acoustic_medium(), sound, comm, false);
  solver.solve(scatterers);
  return solver;
} catch (const InputError& error) {
  throw InputError(name, error.what());
}

}  // namespace

HeldDroplets::HeldDroplets(const Case& setup, std::string name, const Communicator& comm)
    : name_(std::move(name)), solver_(solve(setup, name_, comm)) {}

std::vector<Vec3> HeldDroplets::forces() {
  if (auto* group = std::get_if<RadiationSolver>(&solver_)) return group->held_forces();
  return {std::get<SpheroidSolver>(solver_).force()};
}

std::vector<Traction> HeldDroplets::tractions(std::size_t droplet,
                                              std::span<const Vec3> directions) const {
  if (directions.empty()) return {};
  if (const auto* spheroid = std::get_if<SpheroidSolver>(&solver_)) {
    return spheroid->tractions(directions);
  }
  return field().tractions(droplet, directions);
}

std::vector<std::complex<double>> HeldDroplets::far_field(std::span<const Vec3> directions) const {
  return std::visit([&](const auto& solver) { return solver.far_field(directions); }, solver_);
}

const RadiationSolver& HeldDroplets::field() const {
  if (const auto* group = std::get_if<RadiationSolver>(&solver_)) return *group;
  throw InputError(name_,
                   R"(sound.scattering: "spheroid" gives no pressure field; use "tmatrix" for it)");
}

std::vector<std::string> HeldDroplets::take_warnings() {
  auto* group = std::get_if<RadiationSolver>(&solver_);
  return group != nullptr ? group->take_warnings() : std::vector<std::string>{};
}

std::vector<std::string> doubts_before_solving(const Case& setup) {
  return setup.sound.value().viscous ? std::vector<std::string>{} : force_warnings(setup);
}

double finite(double value) {
  if (!std::isfinite(value)) throw RunError("the acoustic solution is not finite");
  return value + 0.0;
}

}  // namespace sonodrop::app
