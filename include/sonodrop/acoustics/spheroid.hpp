#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

#include "sonodrop/acoustics/radiation.hpp"
#include "sonodrop/acoustics/sound.hpp"

namespace sonodrop {

/// The exact scattering of plane waves by one fluid spheroid with a vertical axis, as a series of
/// oblate or prolate spheroidal wave functions. It shares no approximation with the null-field
/// method, so each can check the other.
class SpheroidSolver {
 public:
  /// `radius` is that of the sphere of equal volume, and `aspect_ratio` is width over height.
  /// `sound.scattering` and `sound.tolerance` are not read: the series is summed to about 1e-8.
  /// Throws InputError for a piston, a reflector, or a size or shape beyond the reach of the
  /// series, and RunError if the series does not converge.
  SpheroidSolver(const Fluid& medium, const Sound& sound, const Fluid& fluid, const Vec3& centre,
                 double radius, double aspect_ratio);
  SpheroidSolver(SpheroidSolver&&) noexcept;
  SpheroidSolver& operator=(SpheroidSolver&&) noexcept;
  ~SpheroidSolver();

  /// The net radiation force (N), which is the same under both traction models.
  [[nodiscard]] Vec3 force() const;

  /// The tractions along directions from the centre, each of any nonzero length.
  [[nodiscard]] std::vector<Traction> tractions(std::span<const Vec3> directions) const;

  /// The far field f (Pa m) along nonzero directions: at a great distance r from the origin, the
  /// scattered pressure is f exp(i k r) / r.
  [[nodiscard]] std::vector<std::complex<double>> far_field(std::span<const Vec3> directions) const;

 private:
  class Implementation;
  std::unique_ptr<Implementation> implementation_;
};

}  // namespace sonodrop
