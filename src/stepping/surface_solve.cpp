#include "stepping/surface_solve.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "core/packing.hpp"
#include "stepping/anderson.hpp"

namespace sonodrop {
namespace {

using namespace stepping;

Vector joined(const SurfaceFields& fields) {
  std::vector<double> all;
  for (const SurfaceField& field : fields) {
    all.insert(all.end(), field.data(), field.data() + field.size());
  }
  return as_vector(all);
}

/// Into fields of the sizes that they have.
SurfaceFields split(const Vector& all, SurfaceFields fields) {
  const double* next = all.data();
  for (SurfaceField& field : fields) {
    std::copy_n(std::exchange(next, next + field.size()), field.size(), field.data());
  }
  return fields;
}

}  // namespace

SurfaceSolve::SurfaceSolve(Communicator comm, int dimension, double tau,
                           std::span<const Droplet> droplets, CentreStiffness stiffness,
                           GridResponse grid)
    : comm_(comm),
      dimension_(dimension),
      tau_(tau),
      droplets_(droplets),
      grid_(std::move(grid)),
      pushed_(droplets.size()),
      centres_(dimension, tau, find_mobilities(), std::move(stiffness)) {}

void SurfaceSolve::for_own(
    const std::function<void(std::size_t, const DropletResponse&)>& visit) const {
  for (std::size_t i = 0; i < droplets_.size(); ++i) {
    if (const auto& response = droplets_[i].response) visit(i, *response);
  }
}

std::vector<Eigen::Matrix3d> SurfaceSolve::find_mobilities() {
  std::vector<Eigen::Matrix3d> mobilities(droplets_.size(), Eigen::Matrix3d::Zero());
  for_own([&](std::size_t i, const DropletResponse& own) {
    for (int axis = 0; axis < 3; ++axis) {
      Vec3 unit;
      unit[axis] = 1 / translation_scale(dimension_);
      SurfaceField load = 0 * droplets_[i].coasting;
      set_translation(dimension_, unit, load);
      pushed_[i][axis] = own.passed_on(load);
      mobilities[i].col(axis) =
          as_column(translation_of(dimension_, own.velocity_change(pushed_[i][axis])));
    }
  });
  share_hands(comm_, mobilities);
  return mobilities;
}

/// The models' forces, with the trap and the contacts.
SurfaceFields SurfaceSolve::forces_from(const SurfaceFields& defects) const {
  SurfaceFields forces(droplets_.size());
  SurfaceFields slips(droplets_.size());
  for_own([&](std::size_t i, const DropletResponse& own) {
    forces[i] = own.force(defects[i]);
    slips[i] = (own.velocity(forces[i], defects[i]) - droplets_[i].coasting).row(kNormal);
  });
  const std::vector<Vec3> further = centres_.forces(slips, comm_);
  for_own([&](std::size_t i, const DropletResponse& /*own*/) {
    for (int axis = 0; axis < 3; ++axis) forces[i] += further[i][axis] * pushed_[i][axis];
  });
  return forces;
}

// The velocities belong to the forces that come back, so they balance every load exactly.
SurfaceSolution SurfaceSolve::iterate(SurfaceFields defects) const {
  SurfaceSolution solution{std::move(defects), {}, {}, {}, {}};
  solution.forces = forces_from(solution.tried);
  solution.defects = grid_(solution.forces);
  for_own([&](std::size_t i, const DropletResponse& own) {
    solution.defects[i] = own.defect(solution.defects[i], solution.forces[i]);
  });
  solution.corrections = solution.velocities = forces_from(solution.defects);
  for_own([&](std::size_t i, const DropletResponse& own) {
    solution.velocities[i] = own.velocity(solution.velocities[i], solution.defects[i]);
    solution.corrections[i] =
        solution.velocities[i] - own.velocity(solution.forces[i], solution.tried[i]);
  });
  return solution;
}

/// A column for the velocity, and one for the defect, which stands for the medium's flow.
SurfaceFields SurfaceSolve::residuals_of(const SurfaceSolution& solution,
                                         const ErrorNorm& norm) const {
  SurfaceFields residuals(droplets_.size());
  for_own([&](std::size_t i, const DropletResponse& /*own*/) {
    const DropletVector& allowed = norm.allowed(i);
    residuals[i].resize(allowed[kVelocity].size(), 2);
    residuals[i].col(0) = solution.corrections[i].reshaped().cwiseQuotient(allowed[kVelocity]);
    residuals[i].col(1) =
        (solution.defects[i] - solution.tried[i]).reshaped().cwiseQuotient(allowed[kDefect]);
  });
  return residuals;
}

double SurfaceSolve::size_of(const SurfaceSolution& solution, const ErrorNorm& norm) const {
  double worst = 0;
  for (const SurfaceField& residual : residuals_of(solution, norm)) {
    const double size = residual.norm();
    worst = std::isnan(size) ? std::numeric_limits<double>::infinity() : std::max(worst, size);
  }
  return comm_.max(worst);
}

bool SurfaceSolve::converge(SurfaceSolution& solution, const ErrorNorm& norm,
                            Contraction& contraction) const {
  Anderson anderson(comm_);
  double size = size_of(solution, norm);
  for (int iteration = 0; contraction.remainder(tau_) * size > kConverged; ++iteration) {
    if (iteration == kMostSecants || !std::isfinite(size)) return false;
    const Vector next =
        anderson.next(joined(solution.defects), joined(residuals_of(solution, norm)));
    solution = iterate(split(next, std::move(solution.defects)));
    const double before = std::exchange(size, size_of(solution, norm));
    if (iteration == 0) contraction.observe(size / before, tau_);  // the one plain iteration
  }
  return true;
}

}  // namespace sonodrop
