#include "acoustics/viscous/mean_products.hpp"

namespace sonodrop {
namespace {

constexpr Complex kI{0, 1};

/// Its real part is the mean of the product over a period.
Complex mean(Complex a, Complex b) { return 0.5 * a * std::conj(b); }

/// Minus the eigenvalue of the Laplacian on the unit sphere.
double eigenvalue(int l) { return l * (l + 1); }

VectorFactor normal_part(Complex value) { return {value, 0, 0}; }

}  // namespace

// Each follows from integrating by parts on the sphere.
MeanProducts::MeanProducts(const Triad& triad) : triad_(triad) {
  const double first = eigenvalue(triad.first);
  const double second = eigenvalue(triad.second);
  const double product = eigenvalue(triad.product);
  gradients_ = (first + second - product) / 2;
  along_first_ = Eigen::Vector3d(0, (product + first - second) / 2, 1) / product;
  along_second_ = Eigen::Vector3d(0, (product + second - first) / 2, -1) / product;
  advection_ =
      (Eigen::Vector3d(0, gradients_, 1) + first * along_second_ - second * along_first_) / 2;
}

Complex MeanProducts::dot(const WaveFactors& a, const WaveFactors& b) const {
  return mean(a.normal, b.normal) + gradients_ * mean(a.tangential, b.tangential);
}

/// The first wave's velocity times a scalar of the second.
VectorFactor MeanProducts::velocity_times(const WaveFactors& a, Complex scalar) const {
  return normal_part(mean(a.normal, scalar)) + mean(a.tangential, scalar) * along_first_;
}

VectorFactor MeanProducts::drift(const WaveFactors& a, const WaveFactors& b, double r) const {
  const Complex across = kI * a.normal;
  const Complex along = kI * a.tangential / r;
  return normal_part(mean(across, b.normal_slope) +
                     gradients_ * mean(along, b.normal - b.tangential)) +
         mean(across, b.tangential_slope) * along_second_ + mean(along, b.normal) * along_first_ +
         mean(along, b.tangential) * advection_;
}

MeanSource MeanProducts::layer_source(const ViscousWave& a, const ViscousWave& b,
                                      const ScaledFluid& fluid) const {
  const Complex k2 = fluid.wavenumber_squared();
  const Complex vorticity = b.shear.vorticity;
  const VectorFactor vortex_force =
      normal_part(gradients_ * mean(a.compressional.tangential + a.shear.tangential, vorticity)) -
      mean(a.compressional.normal + a.shear.normal, vorticity) * along_second_;
  return {fluid.density * (vortex_force + velocity_times(a.shear, k2 * b.compressional.potential)),
          -std::conj(kI * k2) * dot(a.shear, b.compressional)};
}

MeanSource MeanProducts::absorption_source(const WaveFactors& a, const WaveFactors& b,
                                           const ScaledFluid& fluid) const {
  const double absorption = fluid.wavenumber_squared().imag();
  return {fluid.density * absorption * velocity_times(a, kI * b.potential), absorption * dot(a, b)};
}

VectorFactor MeanProducts::surface_stress(const WaveFactors& a, const WaveFactors& b,
                                          const ScaledFluid& fluid) const {
  const Complex k2 = fluid.wavenumber_squared();
  const Complex lagrangian = 0.5 * (k2.real() * mean(a.potential, b.potential) - dot(a, b));
  const VectorFactor flux = normal_part(lagrangian) + velocity_times(a, b.normal);

  // xi_n S_tt is `even` Y Y' I plus `uneven` Y grad grad Y'.
  const double eta = fluid.viscosity;
  const Complex lift = kI * a.normal;
  const Complex even =
      mean(lift, (2 * eta * k2 - kI * fluid.density) * b.potential + 2 * eta * b.normal);
  const Complex uneven = mean(lift, 2 * eta * b.tangential);
  const double second = eigenvalue(triad_.second);
  const VectorFactor divergence = normal_part(second * uneven - 2.0 * even) +
                                  even * (along_first_ + along_second_) +
                                  uneven * (advection_ + (1 - second) * along_second_);
  return -fluid.density * flux - divergence;
}

VectorFactor MeanProducts::capillary_stress(const WaveFactors& a, const WaveFactors& b) const {
  const Complex lifts = mean(a.normal, b.normal);
  // From a fixed origin, a sphere that oscillates bodily has a prolate mean radius. That is no
  // deformation, so shapes refer to the oscillating centre, and the blur's tension is a load.
  const double blur = triad_.first != 1 ? 0 : (triad_.second == 1 ? -0.5 : -1) * gradients_;
  return normal_part(lifts * (2 - (eigenvalue(triad_.product) - 2) * blur)) +
         lifts * (eigenvalue(triad_.first) - 2) * along_second_;
}

}  // namespace sonodrop
