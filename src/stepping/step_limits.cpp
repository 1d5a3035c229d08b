#include "stepping/step_limits.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "core/heuristics.hpp"

namespace sonodrop {
namespace {

using namespace heuristics;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

double stable_step(double speed, double spacing, double diffusivity) {
  return std::max(kCourant * spacing / speed, kDiffusiveSteps * diffusivity / square(speed));
}

// Of degree 2, to within a few tens of percent: Taylor's relaxation and Lamb's oscillation.
double relaxation_time(const DropletModel& model, double surface_tension) {
  return (model.own.viscosity + model.medium.viscosity) * model.radius / surface_tension;
}

double ringing_time(const DropletModel& model, double surface_tension) {
  const double density = 3 * model.own.density + 2 * model.medium.density;
  return std::sqrt(density * cube(model.radius) / (24 * surface_tension));
}

/// The mean flow acts on the longest wave of the box; the peak acts only over the droplets' size.
struct ReynoldsNumbers {
  double box;
  double droplets;

  ReynoldsNumbers(const Case& setup, const Grid& grid, const Speeds& speeds) {
    const double diffusivity = setup.medium.viscosity / setup.medium.fluid.density;
    const double radius = std::ranges::max(setup.droplets, {}, &Droplet::radius).radius;
    const double cluster = radius * std::sqrt(static_cast<double>(setup.droplets.size()));
    const double longest = std::ranges::max(grid.cells()) * grid.spacing() / (2 * std::numbers::pi);
    box = speeds.grid * longest / diffusivity;
    droplets = speeds.fluid * cluster / diffusivity;
  }
};

double grid_limit(const Case& setup, const Grid& grid, const Speeds& speeds) {
  const ReynoldsNumbers reynolds(setup, grid, speeds);
  if (reynolds.box < kStableBoxReynolds && reynolds.droplets < kStableDropletReynolds) {
    return kInfinity;
  }
  const double diffusivity = setup.medium.viscosity / setup.medium.fluid.density;
  return stable_step(speeds.fluid, grid.spacing(), diffusivity);
}

double interior_limit(const DropletModel& model, double speed) {
  const double diffusivity = std::min(model.own.viscosity / model.own.density,
                                      model.medium.viscosity / model.medium.density);
  if (!model.has_interior() || speed * model.radius < kStableDropletReynolds * diffusivity) {
    return kInfinity;
  }
  return stable_step(speed, model.radius / kCompleteDegree, diffusivity);
}

}  // namespace

double first_step(const Case& setup, double energy_density) {
  double fastest = setup.time.end;
  for (const Droplet& droplet : setup.droplets) {
    const DropletModel model = model_of(setup, droplet);
    const double density = std::max(model.medium.density, model.own.density);
    const double weight =
        std::abs(excess_density(setup, droplet)) * setup.domain.gravity * droplet.radius;
    const double stress = droplet.surface_tension / droplet.radius + energy_density + weight;
    fastest = std::min(fastest, std::max(setup.medium.viscosity / stress,
                                         droplet.radius * std::sqrt(density / stress)));
  }
  return kFirstStepShare * fastest;
}

double shape_time(const DropletModel& model, double surface_tension) {
  return std::max(relaxation_time(model, surface_tension), ringing_time(model, surface_tension));
}

double starting_time(const DropletModel& model, double surface_tension) {
  return model.medium.density > 0 ? ringing_time(model, surface_tension)
                                  : relaxation_time(model, surface_tension);
}

double advective_limit(const Case& setup, const State& state) {
  if (setup.flow.model == FlowModel::stokes) return kInfinity;
  double limit = grid_limit(setup, state.flow->grid(), state.speeds);
  for (std::size_t i = 0; i < state.droplets.size(); ++i) {
    limit = std::min(limit, interior_limit(model_of(setup, setup.droplets[i]),
                                           state.droplets[i].stirring_speed));
  }
  return limit;
}

bool is_creeping(const Case& setup, const State& state) {
  const ReynoldsNumbers reynolds(setup, state.flow->grid(), state.speeds);
  return std::max(reynolds.box, reynolds.droplets) < kCreepingReynolds;
}

double crowd_limit(std::span<const DropletState> droplets) {
  Vec3 common;
  for (const DropletState& droplet : droplets) common += droplet.velocity[0];
  common = common / static_cast<double>(droplets.size());
  double limit = kInfinity;
  for (const DropletState& droplet : droplets) {
    const double speed = norm(droplet.velocity[0] - common);
    if (speed > 0)
      limit = std::min(limit, kMostRelativeMove * droplet.measures.inner_radius / speed);
  }
  return limit;
}

}  // namespace sonodrop
