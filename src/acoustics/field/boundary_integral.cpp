// Near the surface the integrand is almost singular. So a known solution, which has the pressure
// and the gradient of the nearby surface point, is taken from the field. What is left is bounded.

#include "acoustics/field/boundary_integral.hpp"

#include <algorithm>

#include "acoustics/scattering/nodal_sound.hpp"

namespace sonodrop {

BoundaryIntegral::BoundaryIntegral(const Body& body, const Fluid& medium, double omega)
    : body_(&body),
      outer_wavenumber_(omega / medium.sound_speed),
      inner_wavenumber_(omega / body.fluid.sound_speed),
      density_ratio_(body.fluid.density / medium.density),
      harmonics_(3, std::max(body.degree, body.boundary.degree())) {
  constexpr int kLeastRings = 48;  // the error beside the surface falls as the cube of their number
  const int degree = std::max(body.degree, body.boundary.degree());
  const double waves = std::max(outer_wavenumber_, inner_wavenumber_) * body.enclosing_radius;
  const AngularGrid grid(3, degree, kLeastRings + degree + static_cast<int>(waves));
  geometry_.sample(body.boundary, grid);
  NodalSound sound;
  sound.synthesize(grid, body.surface);
  for (std::size_t i = 0; i < grid.size(); ++i) {
    pressure_.emplace_back(sound.pressure[0][i], sound.pressure[1][i]);
    slope_.push_back(Complex(sound.flux[0][i], sound.flux[1][i]) *
                     (body.radius() * grid.weights()[i] / geometry_.area[i]));
  }
}

/// The pressure and its gradient along a direction, on the side whose flux is `flux_factor` times
/// that outside.
std::pair<Complex, BoundaryIntegral::Gradient> BoundaryIntegral::on_surface(
    const SphericalFrame& frame, double flux_factor) {
  harmonics_.evaluate(frame);
  const std::span<const double> shape = body_->boundary.coefficients();
  const double r = harmonic_sum(shape, harmonics_.value());
  const Vec3 first = r * frame.polar + harmonic_sum(shape, harmonics_.polar()) * frame.radial;
  const Vec3 second =
      r * frame.azimuthal + harmonic_sum(shape, harmonics_.azimuthal()) * frame.radial;
  const Vec3 area = cross(first, second);
  const Angular pressure = sum_harmonics(body_->pressure(), harmonics_, 0, body_->degree);
  const Complex flux = flux_factor * body_->radius() *
                       sum_harmonics(body_->flux(), harmonics_, 0, body_->degree).value;
  Gradient gradient;
  for (int axis = 0; axis < 3; ++axis) {
    gradient[axis] = (pressure.polar * cross(second, area)[axis] +
                      pressure.azimuthal * cross(area, first)[axis] + flux * area[axis]) /
                     dot(area, area);
  }
  return {pressure.value, gradient};
}

Complex BoundaryIntegral::at(const Vec3& offset, bool is_inside) {
  const double k = is_inside ? inner_wavenumber_ : outer_wavenumber_;
  const double flux_factor = is_inside ? density_ratio_ : 1;
  const SphericalFrame frame = spherical_frame(3, norm(offset) > 0 ? offset : Vec3{0, 0, 1});
  const std::pair<Complex, Gradient> nearby = on_surface(frame, flux_factor);
  const Vec3 foot = harmonic_sum(body_->boundary.coefficients(), harmonics_.value()) * frame.radial;

  // Three standing waves, one along each axis: their sum, and its slope along `normal`.
  const auto known = [&](const Vec3& x, const Vec3& normal) {
    const Complex third = nearby.first / 3.0;
    std::pair<Complex, Complex> sum;
    for (int axis = 0; axis < 3; ++axis) {
      const Complex turn = std::polar(1.0, k * (x[axis] - foot[axis]));
      sum.first += third * turn.real() + nearby.second[axis] * (turn.imag() / k);
      sum.second += normal[axis] * (nearby.second[axis] * turn.real() - third * (k * turn.imag()));
    }
    return sum;
  };

  Complex integral;
  for (std::size_t i = 0; i < pressure_.size(); ++i) {
    const Vec3 reach = geometry_.position[i] - offset;
    const double distance = norm(reach);
    if (distance < 1e-8 * body_->radius()) continue;  // what is left is only rounding there
    const auto [value, slope] = known(geometry_.position[i], geometry_.normal[i]);
    const Complex green = std::polar(geometry_.area[i] / distance, k * distance);
    const Complex log_slope =
        Complex(-1 / distance, k) * (dot(reach, geometry_.normal[i]) / distance);
    integral += green * ((pressure_[i] - value) * log_slope - (flux_factor * slope_[i] - slope));
  }
  integral /= full_angle(3);
  return is_inside ? known(offset, {}).first - integral : integral;
}

}  // namespace sonodrop
