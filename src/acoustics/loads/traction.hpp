#pragma once

// The mean traction of sound on an interface, from the momentum flux
// Pi = (kappa <p^2> - rho <u^2>) I / 2 + rho <u u>, with u = grad p / (i omega rho).

#include <complex>

#include "sonodrop/acoustics/radiation.hpp"

namespace sonodrop {

/// The sound on one side of a surface, as complex amplitudes.
struct SurfaceSound {
  std::complex<double> pressure;         ///< Pa
  std::complex<double> normal_gradient;  ///< Pa/m, along the outward normal
  std::complex<double> first_gradient;   ///< along the first of two orthonormal tangents
  std::complex<double> second_gradient;  ///< along the second
};

/// n . Pi . n in the fluid that carries `sound`.
inline double normal_flux(const SurfaceSound& sound, const Fluid& fluid, double omega) {
  const double anisotropy = std::norm(sound.normal_gradient) - std::norm(sound.first_gradient) -
                            std::norm(sound.second_gradient);
  return (std::norm(sound.pressure) * square(omega / fluid.sound_speed) + anisotropy) /
         (4 * fluid.density * square(omega));
}

/// The sound just across an interface. Pressure and normal velocity are continuous.
inline SurfaceSound across_interface(SurfaceSound sound, const Fluid& from, const Fluid& to) {
  sound.normal_gradient *= to.density / from.density;
  return sound;
}

/// -Pi_0 . n, from the sound in the medium.
inline Traction outer_traction(const SurfaceSound& outside, const Fluid& medium, double omega,
                               const Vec3& first_tangent, const Vec3& second_tangent) {
  const auto shear = [&](std::complex<double> gradient) {
    const std::complex<double> normal = outside.normal_gradient;
    return -(gradient.real() * normal.real() + gradient.imag() * normal.imag()) /
           (2 * medium.density * square(omega));
  };
  return {-normal_flux(outside, medium, omega),
          shear(outside.first_gradient) * first_tangent +
              shear(outside.second_gradient) * second_tangent};
}

/// -(Pi_0 - Pi_1) . n. The boundary conditions make the shear the same on both sides.
inline Traction jump_traction(const SurfaceSound& outside, const Fluid& medium,
                              const SurfaceSound& inside, const Fluid& droplet, double omega) {
  return {normal_flux(inside, droplet, omega) - normal_flux(outside, medium, omega), {}};
}

}  // namespace sonodrop
