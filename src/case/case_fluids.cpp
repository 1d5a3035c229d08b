#include "case/case_fluids.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "case/validation_rules.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

Fluid resolve_fluid(const std::string& key, const FluidEntry& entry) {
  const Material material = entry.material ? *entry.material : Material{};
  Fluid fluid{entry.density.value_or(material.density),
              entry.sound_speed.value_or(material.sound_speed)};
  if (entry.compressibility) {
    require_positive(key + ".density", fluid.density, "kg/m^3");
    require_positive(key + ".compressibility", *entry.compressibility, "1/Pa");
    fluid.sound_speed = 1 / std::sqrt(fluid.density * *entry.compressibility);
  }
  return fluid;
}

std::optional<double> resolve_viscosity(const FluidEntry& entry) {
  if (entry.viscosity || entry.material == nullptr) return entry.viscosity;
  return entry.material->viscosity;
}

/// For a droplet that gives none, and so has a material.
double tension_of_pair(const std::string& key, const Material& droplet, const Material* medium) {
  if (medium == nullptr) {
    throw InputError(key, "missing; it depends on both fluids, so give it, or a medium.material");
  }
  if (const std::optional<double> tension = tension_between(droplet, *medium)) return *tension;
  throw InputError(key, fmt::format("missing; the table of materials has none for {} in {}",
                                    droplet.name, medium->name));
}

}  // namespace

Medium resolve_medium(const FluidEntry& entry) {
  return {resolve_fluid("medium", entry), resolve_viscosity(entry).value_or(0)};
}

Droplet resolve_droplet(const std::string& key, const DropletEntry& given, const FluidEntry& medium,
                        Purpose purpose) {
  Droplet droplet = given.group.droplet;
  if (given.diameter) {
    require_positive(key + ".diameter", *given.diameter, "m");
    droplet.radius = *given.diameter / 2;
  }
  if (given.volume) {
    require_positive(key + ".volume", *given.volume, "m^3");
    droplet.radius = std::cbrt(3 * *given.volume / (4 * std::numbers::pi));
  }
  droplet.fluid = resolve_fluid(key, given.fluid);
  droplet.viscosity = resolve_viscosity(given.fluid);
  const Material* inner = given.fluid.material;
  const Material* outer = medium.material;
  if (given.surface_tension) {
    droplet.surface_tension = *given.surface_tension;
  } else if (inner != nullptr &&
             (purpose == Purpose::run || (outer != nullptr && tension_between(*inner, *outer)))) {
    droplet.surface_tension = tension_of_pair(key + ".surface_tension", *inner, outer);
  }
  return droplet;
}

}  // namespace sonodrop
