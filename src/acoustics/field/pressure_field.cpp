#include "acoustics/field/pressure_field.hpp"

#include <algorithm>

#include "acoustics/field/boundary_integral.hpp"

namespace sonodrop {
namespace {

/// Within this many enclosing radii, Green's formula is better than a deformed body's series.
constexpr double kNearField = 1.5;

/// The sound of one body.
class BodySound {
 public:
  BodySound(const Body& body, const IncidentField& field, ViscousLoad* viscous)
      : body_(&body), field_(&field), viscous_(viscous), harmonics_(3, body.degree) {}

  Complex scattered(const Vec3& offset) {
    const double distance = norm(offset);
    if (is_sphere() || distance > kNearField * body_->enclosing_radius) {
      return outgoing(body_->scattered, offset, distance);
    }
    // Viscosity's share is that of the sphere of equal volume.
    Series extra(body_->terms());
    body_->add_viscous_scattering(1, body_->incoming, extra);
    return integral().at(offset, false) +
           outgoing(extra, offset, std::max(distance, body_->radius()));
  }

  Complex inside(const Vec3& offset) {
    const Vec3 direction = norm(offset) > 0 ? offset : Vec3{0, 0, 1};
    const double omega = field_->angular_frequency();
    Complex pressure;
    if (is_sphere()) {
      if (interior_.empty()) interior_ = interior_series(*body_, field_->medium(), omega);
      RadialWaves<double> waves;
      regular_waves(omega / body_->fluid.sound_speed * body_->radius(),
                    norm(offset) / body_->radius(), body_->degree, waves);
      pressure = sum(interior_, waves.value, direction);
    } else {
      pressure = integral().at(offset, true);
    }
    if (viscous_ == nullptr) return pressure;
    const double depth = norm(offset) / ShapeProbe(body_->boundary).radius(direction);
    return pressure +
           sum(body_->incoming, viscous_->extra_inner_pressure(*body_, depth), direction);
  }

  /// With its phase counted from this body's centre.
  Complex far_field(const Vec3& direction) {
    Series factors{body_->radius()};
    for (int l = 1; l <= body_->degree; ++l) {
      factors.push_back(factors.back() * Complex(0, -size() / (2 * l - 1)));
    }
    return sum(body_->scattered, factors, direction);
  }

 private:
  [[nodiscard]] bool is_sphere() const { return body_->boundary.degree() == 0; }
  [[nodiscard]] double size() const { return field_->wavenumber() * body_->radius(); }

  BoundaryIntegral& integral() {
    if (!integral_) integral_.emplace(*body_, field_->medium(), field_->angular_frequency());
    return *integral_;
  }

  template <class Number>
  Complex sum(const Series& series, const std::vector<Number>& factors, const Vec3& direction) {
    harmonics_.evaluate(spherical_frame(3, direction));
    Complex total;
    for (int l = 0; l <= body_->degree; ++l) {
      total += factors[l] * sum_harmonics(series, harmonics_, l, l).value;
    }
    return total;
  }

  Complex outgoing(const Series& series, const Vec3& direction, double distance) {
    outgoing_waves(size(), distance / body_->radius(), body_->degree, waves_);
    return sum(series, waves_.value, direction);
  }

  const Body* body_;
  const IncidentField* field_;
  ViscousLoad* viscous_;
  HarmonicValues harmonics_;
  RadialWaves<Complex> waves_;
  Series interior_;
  std::optional<BoundaryIntegral> integral_;
};

}  // namespace

Series total_pressure(std::span<const Body> bodies, const IncidentField& field,
                      ViscousLoad* viscous, std::span<const Vec3> points) {
  const std::vector<std::optional<std::size_t>> hosts = hosts_of(points, bodies);
  const std::optional<Reflector>& reflector = field.reflector();
  Series pressure(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    if (!hosts[i]) pressure[i] = field.at(points[i]).pressure;
  }
  for (std::size_t index = 0; index < bodies.size(); ++index) {
    BodySound sound(bodies[index], field, viscous);
    const Vec3& centre = bodies[index].centre;
    for (std::size_t i = 0; i < points.size(); ++i) {
      if (hosts[i] == index) pressure[i] = sound.inside(points[i] - centre);
      if (hosts[i] || field.reflector_reached(points[i], 0)) continue;
      pressure[i] += sound.scattered(points[i] - centre);
      if (reflector) pressure[i] += sound.scattered(reflector->mirrored_point(points[i]) - centre);
    }
  }
  return pressure;
}

Series far_field_of(std::span<const Body> bodies, const IncidentField& field, Mirror& mirror,
                    std::span<const Vec3> directions) {
  const std::optional<Reflector>& reflector = field.reflector();
  Series amplitudes(directions.size());
  for (const Body& body : mirror.with_images(bodies)) {
    BodySound sound(body, field, nullptr);
    for (std::size_t i = 0; i < directions.size(); ++i) {
      if (reflector && dot(directions[i], reflector->normal) < 0) continue;
      const double lead = field.wavenumber() * dot(normalized(directions[i]), body.centre);
      amplitudes[i] += std::polar(1.0, -lead) * sound.far_field(directions[i]);
    }
  }
  return amplitudes;
}

}  // namespace sonodrop
