#include "model/springs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "case/droplet_models.hpp"
#include "math/roots.hpp"
#include "sonodrop/simulation/mobility.hpp"

namespace sonodrop {

double Springs::needed_stiffness() const {
  return 2 * std::max(pull_, setup_->domain.gravity) / longest_extension();
}

double Springs::stable_stiffness(double tau) const {
  // The excess mass over the fluid's effective mass, which viscosity raises in a long step.
  const double crowd = std::pow(static_cast<double>(setup_->droplets.size()), 2.0 / 3);
  double loading = 0;
  for (const Droplet& droplet : setup_->droplets) {
    const double excess = excess_density(*setup_, droplet);
    double ratio = 1.5 * crowd * excess * volume_of(*setup_, droplet) *
                   translation_mobility(*setup_, droplet.radius, tau) / tau;
    if (setup_->flow.model == FlowModel::navier_stokes) {
      ratio = std::min(ratio, excess / setup_->medium.fluid.density);
    }
    loading = std::max(loading, ratio);
  }
  // The first mode to grow changes sign at each step. It needs k tau^2 (3.6 loading - 0.14) > 1,
  // and this stays a factor of two from that.
  const double excess_gain = 4 * loading - 0.07;
  if (excess_gain <= 0) return std::numeric_limits<double>::infinity();
  return 0.5 / (excess_gain * tau * tau);
}

double Springs::stiffness(double tau) const {
  return std::min(stable_stiffness(tau), std::max(1 / square(tau), 4 * needed_stiffness()));
}

double Springs::allowed_step(double length) const {
  const double longest_move = heuristics::kLongestTracerMove * setup_->domain.spacing;
  if (drift_ * length > longest_move) length = longest_move / drift_;
  // BDF2's tau is about two thirds of the step. A vanishing step bears any stiffness.
  const auto shortfall = [&](double step) {
    return step > 0 ? needed_stiffness() / stable_stiffness(0.7 * step) - 1 : -1;
  };
  constexpr double kPrecision = 1e-6;  // of the step asked for
  return shortfall(length) > 0 ? root_between(shortfall, 0, length, kPrecision * length) : length;
}

void Springs::observe(const MassMarkers::Extremes& extremes) {
  pull_ = extremes.pull;
  drift_ = extremes.drift;
}

}  // namespace sonodrop
