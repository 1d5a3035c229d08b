#include "model/coupling_scheme.hpp"

#include <utility>

#include "model/paper_coupling.hpp"

namespace sonodrop {

std::unique_ptr<CouplingScheme> CouplingScheme::of(const Case& setup) {
  if (setup.coupling() == Coupling::smooth) return std::make_unique<PaperCoupling>(setup);
  return std::make_unique<CouplingScheme>();
}

void CouplingScheme::load_sound(SoundLoader& sound, std::span<DropletState> droplets, double time) {
  std::vector<RadiationLoad> loads = sound.loads(droplets, time);
  for (std::size_t i = 0; i < loads.size(); ++i) droplets[i].sound = std::move(loads[i]);
}

FieldMarkers::Surface CouplingScheme::marked(const DropletState& droplet, double radius) const {
  return {droplet.centre[0], &droplet.shape, radius, droplet.rings};
}

}  // namespace sonodrop
