#include "droplet/interface_load.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace sonodrop {
namespace {

/// The tangential fields are nearly orthogonal on any shape, so a few iterations do.
constexpr int kMostProjections = 20;
constexpr double kProjectionTolerance = 1e-8;

Vec3 sum_of(const std::vector<Vec3>& forces) {
  return std::accumulate(forces.begin(), forces.end(), Vec3{});
}

}  // namespace

InterfaceLoad InterfaceLoader::load(const DropletState& droplet, const DropletModel& model) {
  const Shape& shape = droplet.shape;
  const int dimension = shape.dimension();
  const AngularGrid& grid = exact_grid(grids_, dimension, shape.degree());
  geometry_.sample_with_curvature(shape, grid);
  traction_.assign(grid.size(), 0);
  const std::span<const double> sound = droplet.sound.normal;
  grid.synthesize(
      sound.first(std::min<std::size_t>(sound.size(), harmonic_count(dimension, grid.degree()))),
      traction_);

  // The sphere's curvature is taken out first, so that its rounding stays out of the other degrees.
  const double round_curvature = (dimension - 1) / shape.mean_radius();
  double push = 0;
  double area = 0;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    traction_[i] -= model.surface_tension * (geometry_.curvature[i] - round_curvature);
    push += (traction_[i] + dot(droplet.body_force, geometry_.position[i])) * geometry_.area[i];
    area += geometry_.area[i];
  }
  InterfaceLoad load{SurfaceField::Zero(model.parts, std::ssize(shape.coefficients())),
                     push / area - model.surface_tension * round_curvature};
  set_shape_forces(grid, load.force);

  // The net force can be a millionth of the tractions, so it is set exactly, and not summed.
  Vec3 net = droplet.sound.force + droplet.body_force * droplet.measures.volume;
  if (!droplet.sound.tangential[0].empty()) {
    net -= add_tangential(droplet, model.radius, grid, load.force);
  }
  set_translation(dimension, net / translation_scale(dimension), load.force);
  if (model.has_slip) add_slips(droplet, model, grid, load);
  return load;
}

// By the reciprocal theorem, the force on a held drop is the work of f and of both slips on the
// flow of Hadamard and Rybczynski, per unit speed.
void InterfaceLoader::add_slips(const DropletState& droplet, const DropletModel& model,
                                const AngularGrid& grid, InterfaceLoad& load) {
  const std::vector<Vec3> shear = cartesian_values(droplet.sound.tangential, grid);
  const std::vector<Vec3> outer = cartesian_values(droplet.sound.outer_slip, grid);
  const std::vector<Vec3> inner = cartesian_values(droplet.sound.inner_slip, grid);
  load.outer_slip = load.inner_slip = load.force;
  basis_.moments(outer, load.outer_slip, scratch_);
  basis_.moments(inner, load.inner_slip, scratch_);

  const double ratio = model.own.viscosity / model.medium.viscosity;
  const double stress = 3 * model.medium.viscosity / model.radius;
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const Vec3& normal = geometry_.normal[i];
    const Vec3 across = dot(2 * outer[i] + 3 * ratio * inner[i], normal) * normal;
    load.streaming_drag -= geometry_.area[i] / (2 + 2 * ratio) *
                           (shear[i] + stress * (ratio * (outer[i] - inner[i]) + across));
  }
}

// The traction is p + b . x + the sum of force Y / r^2. The pressure p and the body force b are
// those that leave no degree 0 or 1 in that sum.
void InterfaceLoader::set_shape_forces(const AngularGrid& grid, SurfaceField& force) {
  const int dimension = grid.dimension();
  const double scale = geometry_.radius.front();
  const auto shell = [&](std::size_t i) {
    return dimension == 3 ? square(geometry_.radius[i]) : geometry_.radius[i];
  };
  const auto linear = [](const Vec3& x) { return Eigen::Vector4d(1, x.x, x.y, x.z); };
  Eigen::Matrix4d moments = Eigen::Matrix4d::Zero();
  Eigen::Vector4d sums = Eigen::Vector4d::Zero();
  for (std::size_t i = 0; i < grid.size(); ++i) {
    const Eigen::Vector4d test = grid.weights()[i] * shell(i) * linear(grid.frames()[i].radial);
    moments += test * linear(geometry_.position[i] / scale).transpose();
    sums += test * traction_[i];
  }
  if (dimension == 2) moments(2, 2) = 1;
  const Eigen::Vector4d balance = Lu(moments).solve(sums);
  for (std::size_t i = 0; i < grid.size(); ++i) {
    traction_[i] = shell(i) * (traction_[i] - balance.dot(linear(geometry_.position[i] / scale)));
  }
  Series series(force.cols());
  grid.analyze(traction_, series);
  std::copy(series.begin() + 1, series.end(), force.row(kNormal).begin() + 1);
}

Vec3 InterfaceLoader::add_tangential(const DropletState& droplet, double radius,
                                     const AngularGrid& grid, SurfaceField& force) {
  std::vector<Vec3> nodal = cartesian_values(droplet.sound.tangential, grid);
  if (force.rows() == 1) {
    for (std::size_t i = 0; i < grid.size(); ++i) nodal[i] *= geometry_.area[i];
    return sum_of(nodal);
  }

  // The least-squares fit, by conjugate gradients.
  basis_.lay(droplet.shape, radius, grid);
  const auto tangential_moments = [&] {
    SurfaceField moments(force.rows(), force.cols());
    basis_.moments(nodal, moments, scratch_);
    moments.row(kNormal).setZero();
    return moments;
  };
  SurfaceField residual = tangential_moments();
  SurfaceField search = residual;
  SurfaceField fitted = SurfaceField::Zero(force.rows(), force.cols());
  const double target = kProjectionTolerance * residual.norm();
  for (int iteration = 0; iteration < kMostProjections && residual.norm() > target; ++iteration) {
    basis_.forces(search, nodal, scratch_);
    for (std::size_t i = 0; i < grid.size(); ++i) nodal[i] *= 1 / geometry_.area[i];
    const SurfaceField response = tangential_moments();
    const double size = residual.squaredNorm();
    const double length = size / search.cwiseProduct(response).sum();
    fitted += length * search;
    residual -= length * response;
    search = residual + residual.squaredNorm() / size * search;
  }
  force += fitted;
  basis_.forces(fitted, nodal, scratch_);
  return sum_of(nodal);
}

SurfaceField tension_stiffness(const DropletState& droplet, const DropletModel& model) {
  const int dimension = droplet.shape.dimension();
  const double tension = dimension == 3 ? model.surface_tension
                                        : model.surface_tension / droplet.measures.inner_radius;
  SurfaceField stiffness =
      SurfaceField::Zero(model.parts, std::ssize(droplet.shape.coefficients()));
  for (int term = harmonic_count(dimension, 1); term < stiffness.cols(); ++term) {
    const int l = harmonic_degree(dimension, term);
    stiffness(kNormal, term) = tension * (l - 1) * (l + dimension - 1);
  }
  return stiffness;
}

}  // namespace sonodrop
