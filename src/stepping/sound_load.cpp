#include "stepping/sound_load.hpp"

#include <cmath>
#include <utility>

#include "case/drive.hpp"
#include "core/packing.hpp"
#include "sonodrop/surface/geometry.hpp"

namespace sonodrop {

SoundLoader::SoundLoader(const Case& setup, Communicator comm, bool reuse)
    : setup_(&setup), comm_(comm) {
  if (!setup.sound) return;
  solver_.emplace(setup.acoustic_medium(), *setup.sound, comm, reuse);
  for (const Droplet& droplet : setup.droplets) {
    scatterers_.push_back({{}, {}, setup.acoustic_fluid(droplet), droplet.surface_tension});
  }
}

void SoundLoader::describe(RadiationSolver& solver, std::span<const DropletState> droplets,
                           double time) {
  if (is_driven(*setup_)) solver.set_waves(waves_at(*setup_, time));
  for (std::size_t i = 0; i < droplets.size(); ++i) {
    const Shape& shape = droplets[i].shape;
    scatterers_[i].centre = droplets[i].centre[0];
    scatterers_[i].shape = shape.dimension() == 3 ? shape : body_of_revolution(shape, grids_);
    if (!setup_->sound.value().viscous || shape.dimension() != 3) continue;
    // An extrapolated shape's volume wavers, and each new volume costs new viscous tables.
    const double volume = enclosed_volume(shape, exact_grid(grids_, 3, shape.degree()));
    const double scale = std::cbrt(volume_of(*setup_, setup_->droplets[i]) / volume);
    for (double& term : scatterers_[i].shape.coefficients()) term *= scale;
  }
}

std::vector<Vec3> SoundLoader::lagrangian_excess(std::span<const DropletState> droplets,
                                                 double time, std::span<const Vec3> points) {
  RadiationSolver& solver = solver_.value();
  describe(solver, droplets, time);
  solver.solve(scatterers_);
  return solver.lagrangian_excess(points);
}

void SoundLoader::load(std::span<DropletState> droplets, double time) {
  if (!solver_) return;
  describe(*solver_, droplets, time);
  std::vector<int> degrees;
  for (const DropletState& droplet : droplets) {
    degrees.push_back(droplet.shape.degree() + 2);  // Cartesian components reach higher
  }
  std::vector<RadiationLoad> loads = solver_->solve_for_loads(scatterers_, degrees);
  // The smooth coupling's markers carry the tangential traction, and a contour's force is its sum.
  if (setup_->coupling() == Coupling::smooth || setup_->domain.dimension == 2)
    share_hands(comm_, loads);
  for (std::size_t i = 0; i < droplets.size(); ++i) {
    const Shape& shape = droplets[i].shape;
    droplets[i].sound = shape.dimension() == 3 ? std::move(loads[i]) : on_contour(loads[i], shape);
  }
}

RadiationLoad SoundLoader::on_contour(const RadiationLoad& load, const Shape& contour) {
  const AngularGrid& circle = exact_grid(grids_, 2, contour.degree());
  HarmonicValues harmonics(3, circle.degree());
  std::vector<double> normal;
  std::array<std::vector<double>, 3> tangential;
  for (const SphericalFrame& frame : circle.frames()) {
    harmonics.evaluate(spherical_frame(3, frame.radial));
    normal.push_back(harmonic_sum(load.normal, harmonics.value()));
    for (const int axis : {0, 2}) {
      tangential[axis].push_back(harmonic_sum(load.tangential[axis], harmonics.value()));
    }
  }

  SurfaceGeometry geometry;
  geometry.sample(contour, circle);
  RadiationLoad planar;
  for (std::size_t i = 0; i < circle.size(); ++i) {
    planar.force += geometry.area[i] *
                    (normal[i] * geometry.normal[i] + Vec3{tangential[0][i], 0, tangential[2][i]});
  }
  const auto expand = [&](const std::vector<double>& values) {
    Series series(harmonic_count(2, circle.degree()));
    circle.analyze(values, series);
    return series;
  };
  planar.normal = expand(normal);
  for (const int axis : {0, 2}) {
    if (!load.tangential[axis].empty()) planar.tangential[axis] = expand(tangential[axis]);
  }
  return planar;
}

std::vector<std::string> SoundLoader::take_warnings() {
  return solver_ ? solver_->take_warnings() : std::vector<std::string>{};
}

}  // namespace sonodrop
