// The formulas are those of docs/streaming.md. Tangent vectors and tensors are components along a
// node's two orthonormal tangents.

#include "acoustics/viscous/thin_layer.hpp"

#include <algorithm>
#include <utility>

#include "acoustics/viscous/inviscid_sphere.hpp"
#include "acoustics/viscous/vector_series.hpp"
#include "acoustics/waves/packs.hpp"

namespace sonodrop {
namespace {

using Derivative = AngularGrid::Derivative;

constexpr Complex kI{0, 1};

/// A vector along a surface, at a batch of nodes.
struct Along {
  Reals first;
  Reals second;

  friend Along operator+(const Along& a, const Along& b) {
    return {a.first + b.first, a.second + b.second};
  }
  friend Along operator-(const Along& a, const Along& b) {
    return {a.first - b.first, a.second - b.second};
  }
  friend Along operator*(const Reals& factor, const Along& a) {
    return {factor * a.first, factor * a.second};
  }
  friend Along operator*(double factor, const Along& a) {
    return {factor * a.first, factor * a.second};
  }
  friend Reals operator*(const Along& a, const Along& b) {
    return a.first * b.first + a.second * b.second;
  }
};

/// A tensor of the same kind, by its rows.
struct Tensor {
  Along first;
  Along second;

  friend Tensor operator-(const Tensor& a, const Tensor& b) {
    return {a.first - b.first, a.second - b.second};
  }
  friend Tensor operator*(const Reals& factor, const Tensor& a) {
    return {factor * a.first, factor * a.second};
  }
  friend Along operator*(const Tensor& a, const Along& b) { return {a.first * b, a.second * b}; }
  [[nodiscard]] Reals trace() const { return first.first + second.second; }
};

/// A real function and its first two derivatives.
struct Jet {
  Reals value;
  Along gradient;
  Tensor hessian;
};

/// A real series and its covariant derivatives on the unit sphere, at a grid's nodes.
class NodalJet {
 public:
  NodalJet(const SectorGrid& grid, std::vector<double> series, bool needs_hessian)
      : stride_(grid.size() + kBatch), values_(kRows * stride_) {
    const auto fill = [&](int row, Derivative derivative) {
      grid.synthesize(series, {&values_[row * stride_], grid.size()}, derivative);
    };
    fill(0, Derivative::none);
    std::fill_n(&values_[grid.size()], kBatch, values_[0]);  // idle lanes need a radius
    fill(1, Derivative::polar);
    fill(2, Derivative::azimuthal);
    if (!needs_hessian) return;
    fill(3, Derivative::polar_polar);
    fill(4, Derivative::polar_azimuthal);
    for (int l = 0; l * l < std::ssize(series); ++l) {
      for (int i = l * l; i < (l + 1) * (l + 1); ++i) series[i] *= -l * (l + 1);
    }
    fill(5, Derivative::none);
  }

  /// The batch that starts at a node.
  [[nodiscard]] Jet at(std::size_t node) const {
    const auto row = [&](int index) { return Reals::from(&values_[index * stride_ + node]); };
    return {row(0), {row(1), row(2)}, {{row(3), row(4)}, {row(4), row(5) - row(3)}}};
  }

 private:
  static constexpr int kRows = 6;

  std::size_t stride_;
  std::vector<double> values_;
};

/// The real and the imaginary part of a series times -i `factor`.
std::array<NodalJet, 2> jets_of(const SectorGrid& grid, std::span<const Complex> series,
                                double factor, bool needs_hessian) {
  std::vector<double> real(series.size());
  std::vector<double> imaginary(series.size());
  for (std::size_t i = 0; i < series.size(); ++i) {
    real[i] = factor * series[i].imag();
    imaginary[i] = -factor * series[i].real();
  }
  return {NodalJet(grid, std::move(real), needs_hessian),
          NodalJet(grid, std::move(imaginary), needs_hessian)};
}

/// A vector with a part along the radius or the normal, and a part across it.
struct Spatial {
  Reals radial;
  Along across;

  [[nodiscard]] Vec3 at(int lane) const {
    return {radial[lane], across.first[lane], across.second[lane]};
  }
};

/// Turns derivatives on the unit sphere into derivatives along the surface r(theta, phi).
struct Chart {
  explicit Chart(const Jet& radius) {
    const auto& [r, slope, bend] = radius;
    const Reals one = Reals::all(1);
    const Reals per_length = one / root(r * r + slope * slope);
    normal = {per_length * r, (-1 * per_length) * slope};
    const Along mirror = (one / (one + normal.radial)) * normal.across;
    tangents = {Spatial{-1 * normal.across.first, Along{one, {}} - normal.across.first * mirror},
                Spatial{-1 * normal.across.second, Along{{}, one} - normal.across.second * mirror}};

    // The first and second derivatives of the position, along a unit vector.
    const auto first = [&radius](const Spatial& unit) {
      return radius.value * unit.across + unit.radial * radius.gradient;
    };
    const Tensor relative = bend - Tensor{{r, {}}, {{}, r}};
    const auto second = [&radius, &relative](const Spatial& unit) {
      const Along& own = radius.gradient;
      return Tensor{
          unit.radial * relative.first + own.first * unit.across + unit.across.first * own,
          unit.radial * relative.second + own.second * unit.across + unit.across.second * own};
    };
    const Along a = first(tangents[0]);
    const Along b = first(tangents[1]);
    area = a.first * b.second - a.second * b.first;
    inverse = (one / area) * Tensor{{b.second, -1 * b.first}, {-1 * a.second, a.first}};
    turning = {second(tangents[0]), second(tangents[1])};
    curvature = Reals::all(-1) * on_surface(second(normal));
  }

  /// Of a symmetric tensor.
  [[nodiscard]] Tensor on_surface(const Tensor& on_sphere) const {
    return {inverse * (on_sphere * inverse.first), inverse * (on_sphere * inverse.second)};
  }

  [[nodiscard]] Jet on_surface(const Jet& on_sphere) const {
    const Along gradient = inverse * on_sphere.gradient;
    return {
        on_sphere.value, gradient,
        on_surface(on_sphere.hessian - gradient.first * turning[0] - gradient.second * turning[1])};
  }

  /// A density and its gradient, from its amount per solid angle.
  [[nodiscard]] Jet per_area(const Jet& amount) const {
    const Reals per_area = Reals::all(1) / area;
    const Along log_area_gradient = turning[0] * inverse.first + turning[1] * inverse.second;
    return {per_area * amount.value,
            per_area * (inverse * (amount.gradient - amount.value * log_area_gradient)),
            {}};
  }

  Spatial normal;
  std::array<Spatial, 2>
      tangents;  ///< the sphere's, turned by the least angle that takes r_hat to the normal
  Reals area;    ///< per solid angle
  Tensor inverse;
  std::array<Tensor, 2> turning;
  Tensor curvature;  ///< K = grad n
};

/// The means of products that the formulas need. Every tangential velocity in them is a real
/// multiple of G = grad_s p / (i omega), and w is the normal velocity.
template <class Tangent, class Scalar>
struct Means {
  Tangent pressure;        ///< <G, p>
  Tangent divergence;      ///< <G, div G>
  Tangent divergence_lag;  ///< <G, i div G>
  Tangent advection;       ///< <G . grad G>
  Tangent advection_lag;   ///< <G . grad i G>
  Tangent swollen_lift;    ///< H <G, i w>
  Tangent bent_lift;       ///< K <G, i w>
  Tangent lift_slope;      ///< <grad w, i w>
  Scalar lift_pressure;    ///< <w, p>
  Scalar lift_spread;      ///< <w, i div G> - <G . grad i w>
};

/// The two layers on a surface, which share the mismatch D = V_1 - V_0 by their impedances.
class Layers {
 public:
  Layers(const Fluid& medium, const Fluid& fluid, double omega) : omega_(omega) {
    const double share =
        1 / (1 + std::sqrt(medium.density * medium.viscosity / (fluid.density * fluid.viscosity)));
    const double mismatch = 1 / fluid.density - 1 / medium.density;
    shear_ = medium.density * layer_thickness(medium, omega) * share * square(mismatch) / 2;
    sides_ = {Layer{1 / medium.density, omega * medium.compressibility(), share * mismatch},
              Layer{1 / fluid.density, omega * fluid.compressibility(), (share - 1) * mismatch}};
  }

  /// The power per area, over |G|^2.
  [[nodiscard]] double absorption() const { return omega_ * shear_ / 2; }

  template <class Tangent, class Scalar>
  [[nodiscard]] Tangent traction(const Means<Tangent, Scalar>& means) const {
    return shear_ * (means.advection - means.divergence_lag);
  }

  template <class Tangent, class Scalar>
  [[nodiscard]] Scalar slip_across(const Means<Tangent, Scalar>& means, Side side) const {
    const Layer& own = sides_[side];
    return (-1 / omega_) * (own.squeeze * means.lift_pressure + own.flow * means.lift_spread);
  }

  template <class Tangent, class Scalar>
  [[nodiscard]] Tangent slip_along(const Means<Tangent, Scalar>& means, Side side) const {
    const auto [flow, squeeze, shear] = sides_[side];
    const Tangent of_layer = shear * (squeeze * means.pressure +
                                      2 * flow * (means.divergence_lag + means.advection_lag) +
                                      2 * (means.swollen_lift + means.bent_lift)) -
                             square(shear) * (means.divergence - 0.5 * means.divergence_lag +
                                              0.5 * means.advection - means.advection_lag);
    const Tangent drift =
        means.lift_slope - square(flow) * means.advection_lag - 2 * flow * means.bent_lift;
    return (1 / omega_) * (of_layer - drift);
  }

 private:
  struct Layer {
    double flow;     // V = flow G
    double squeeze;  // div v = i squeeze p
    double shear;    // A = shear G
  };

  double omega_;
  double shear_;
  std::array<Layer, 2> sides_{};
};

/// The part of a series up to a degree.
template <class Number>
std::span<const Number> up_to(int degree, std::span<const Number> series) {
  return series.first(std::min<std::size_t>(series.size(), harmonic_count(3, degree)));
}

Fluid unscaled(const ScaledFluid& fluid) {
  return {fluid.density, fluid.sound_speed, fluid.viscosity};
}

Complex mean(Complex a, Complex b) { return 0.5 * a * std::conj(b); }

/// On the unit sphere, as factors on a triad's basic product.
Means<VectorFactor, Complex> means_of(const MeanProducts& products, const InviscidAnswer& a,
                                      const InviscidAnswer& b) {
  const double order = products.triad().second * (products.triad().second + 1);
  const VectorFactor along = products.along_first().cast<Complex>();
  const VectorFactor advection = products.advection().cast<Complex>();
  const Complex pressures = mean(a.pressure, b.pressure);
  const Complex lift = -kI * mean(a.pressure, b.flux);
  const Complex lift_pressure = -kI * mean(a.flux, b.pressure);
  return {-kI * pressures * along,
          -order * pressures * along,
          kI * order * pressures * along,
          pressures * advection,
          -kI * pressures * advection,
          2.0 * lift * along,
          lift * along,
          -kI * mean(a.flux, b.flux) * along,
          lift_pressure,
          -order * lift_pressure - products.gradients() * lift};
}

/// `potential` is p / (i omega), whose gradient is G, and `lift` is w. Each has its real and its
/// imaginary part.
Means<Along, Reals> means_of(const std::array<Jet, 2>& potential, const std::array<Jet, 2>& lift,
                             const Tensor& curvature, double omega) {
  const auto& [q, q_lag] = potential;
  const auto& [w, w_lag] = lift;
  const Reals spread = q.hessian.trace();
  const Reals spread_lag = q_lag.hessian.trace();
  const Along carried = 0.5 * (w.value * q_lag.gradient - w_lag.value * q.gradient);
  return {0.5 * omega * (q.value * q_lag.gradient - q_lag.value * q.gradient),
          0.5 * (spread * q.gradient + spread_lag * q_lag.gradient),
          0.5 * (spread * q_lag.gradient - spread_lag * q.gradient),
          0.5 * (q.hessian * q.gradient + q_lag.hessian * q_lag.gradient),
          0.5 * (q.hessian * q_lag.gradient - q_lag.hessian * q.gradient),
          curvature.trace() * carried,
          curvature * carried,
          0.5 * (w.value * w_lag.gradient - w_lag.value * w.gradient),
          0.5 * omega * (q.value * w_lag.value - q_lag.value * w.value),
          0.5 * (spread * w_lag.value - spread_lag * w.value - w.gradient * q_lag.gradient +
                 w_lag.gradient * q.gradient)};
}

/// The shape and the sound of a body, at a grid's nodes.
struct NodalBody {
  NodalJet radius;
  std::array<NodalJet, 2> potential;
  std::array<NodalJet, 2> flux;  ///< w times the area per solid angle
};

SONODROP_WIDE_VECTORS void fill_nodes(const NodalBody& body, const Fluid& medium,
                                      const Fluid& fluid, double omega, const SectorGrid& grid,
                                      ThinLayer& layer) {
  const Layers layers(medium, fluid, omega);
  const double softening = square(omega) * (fluid.compressibility() - medium.compressibility());
  for (std::size_t start = 0; start < grid.size(); start += kBatch) {
    const Jet radius = body.radius.at(start);
    const Chart chart(radius);
    const std::array potential{chart.on_surface(body.potential[0].at(start)),
                               chart.on_surface(body.potential[1].at(start))};
    const std::array lift{chart.per_area(body.flux[0].at(start)),
                          chart.per_area(body.flux[1].at(start))};
    const Means means = means_of(potential, lift, chart.curvature, omega);

    const auto power = [](const std::array<Jet, 2>& parts, auto member) {
      return parts[0].*member * parts[0].*member + parts[1].*member * parts[1].*member;
    };
    const Reals speeds = power(potential, &Jet::gradient);
    const Reals jump = 0.25 * (softening * power(potential, &Jet::value) +
                               (fluid.density - medium.density) * power(lift, &Jet::value) -
                               (1 / fluid.density - 1 / medium.density) * speeds);
    const std::array fields{
        Spatial{jump, layers.traction(means)},
        Spatial{layers.slip_across(means, kOutside), layers.slip_along(means, kOutside)},
        Spatial{layers.slip_across(means, kInside), layers.slip_along(means, kInside)}};

    for (int lane = 0; lane < kBatch && start + lane < grid.size(); ++lane) {
      const std::size_t i = start + lane;
      const SphericalFrame& sphere = grid.frames()[i];
      const SphericalFrame& frame =
          layer.frames[i] = {vector_from(sphere, chart.normal.at(lane)),
                             vector_from(sphere, chart.tangents[0].at(lane)),
                             vector_from(sphere, chart.tangents[1].at(lane))};
      layer.positions[i] = radius.value[lane] * sphere.radial;
      const double area = layer.areas[i] = grid.weights()[i] * chart.area[lane];
      const Vec3& traction = layer.drive.traction[i] = fields[0].at(lane);
      for (const Side side : kSides) layer.drive.slip[side][i] = fields[1 + side].at(lane);
      layer.shear_force += area * (traction.y * frame.polar + traction.z * frame.azimuthal);
      layer.absorbed_power += area * layers.absorption() * speeds[lane];
    }
  }
}

}  // namespace

double thin_absorption_on_sphere(const Fluid& medium, const Fluid& fluid, double omega,
                                 std::span<const Complex> pressure) {
  double slopes = 0;
  for (int l = 1; l * l < std::ssize(pressure); ++l)
    slopes += l * (l + 1) * degree_power(pressure, l);
  return Layers(medium, fluid, omega).absorption() * slopes / square(omega);
}

SurfaceDrive<VectorFactor> thin_drive_on_sphere(const SphereKind& kind, const Triad& triad) {
  SurfaceDrive<VectorFactor> drive{VectorFactor::Zero(),
                                   {VectorFactor::Zero(), VectorFactor::Zero()}};
  if (kind.fluids[kInside].is_solid()) return drive;
  const Fluid medium = unscaled(kind.fluids[kOutside]);
  const Fluid fluid = unscaled(kind.fluids[kInside]);
  const Layers layers(medium, fluid, 1);
  const InviscidAnswer first = inviscid_answers(medium, fluid, 1, triad.first).back();
  const InviscidAnswer second = inviscid_answers(medium, fluid, 1, triad.second).back();
  const BothOrders both(triad);
  drive.traction = both(first, second, [&](const MeanProducts& products, auto& a, auto& b) {
    const auto momentum = [&](const Fluid& own) {
      const double stiffness = 1 / square(own.sound_speed) - products.gradients();
      return (stiffness / own.density * mean(a.pressure, b.pressure) +
              own.density * mean(a.flux, b.flux)) /
             2.0;
    };
    VectorFactor traction = layers.traction(means_of(products, a, b));
    traction[0] = momentum(fluid) - momentum(medium);
    return traction;
  });
  for (const Side side : kSides) {
    drive.slip[side] = both(first, second, [&](const MeanProducts& products, auto& a, auto& b) {
      const Means means = means_of(products, a, b);
      VectorFactor slip = layers.slip_along(means, side);
      slip[0] = layers.slip_across(means, side);
      return slip;
    });
  }
  return drive;
}

ThinLayer::ThinLayer(const Body& body, const Fluid& medium, double omega, const SectorGrid& grid,
                     int shape_degree, int sound_degree)
    : positions(grid.size()), areas(grid.size()), frames(grid.size()) {
  for (std::vector<Vec3>* field : drive.all()) field->resize(grid.size());
  const std::span<const double> shape = up_to(shape_degree, body.shape.coefficients());
  fill_nodes({NodalJet(grid, {shape.begin(), shape.end()}, true),
              jets_of(grid, up_to(sound_degree, body.pressure()), 1 / omega, true),
              jets_of(grid, up_to(sound_degree, body.flux()),
                      body.radius() / (omega * medium.density), false)},
             medium, body.fluid, omega, grid, *this);
}

}  // namespace sonodrop
