#pragma once

// Fast streaming carries a drop's own liquid round far sooner than viscosity could stop it. An
// iteration that lags that advection then has hundreds of growing modes. So the change of the
// interior's coordinates c is taken as Newton's: (1 - J)^-1 (G(c) - c), where J is the slope of G
// for this droplet alone.

#include <optional>
#include <vector>

#include "droplet/response.hpp"

namespace sonodrop {

class AdvectionNewton {
 public:
  /// About those coordinates. It leaves `response` to be loaded again.
  AdvectionNewton(DropletResponse& response, const SurfaceField& coasting,
                  const Vector& coordinates);

  [[nodiscard]] bool has_slope() const { return factors_.has_value(); }

  /// Turns G(c) - c into Newton's change.
  [[nodiscard]] Vector change_from(Vector miss) const;

 private:
  std::vector<Eigen::Index> stiff_;
  std::optional<Lu> factors_;
};

}  // namespace sonodrop
