#include "stepping/surface_solve.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/heuristics.hpp"
#include "core/packing.hpp"
#include "stepping/gmres.hpp"

namespace sonodrop {

using namespace heuristics;

SurfaceSolve::SurfaceSolve(Communicator comm, int dimension, double tau,
                           std::span<const Member> droplets, const CentreStiffness& stiffness)
    : comm_(comm),
      dimension_(dimension),
      droplets_(droplets),
      speed_per_force_(droplets.size()),
      pushed_(droplets.size()),
      centres_(dimension, tau, find_mobilities(), stiffness) {
  for_own([&](std::size_t i, const DropletResponse& own) {
    speed_per_force_[i] = own.speed_per_force();
  });
}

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

/// The greatest share of a net force on any droplet that reaches the medium within the step.
double SurfaceSolve::passed_share() const {
  double share = 0;
  for_own([&](std::size_t i, const DropletResponse& /*own*/) {
    for (const SurfaceField& push : pushed_[i]) {
      share = std::max(share, norm(translation_of(dimension_, push)));
    }
  });
  return square(translation_scale(dimension_)) * comm_.max(share);
}

/// The models' forces, with the trap and the contacts. For a change, only the linear part.
SurfaceFields SurfaceSolve::forces_from(const SurfaceFields& defects, bool is_change) const {
  SurfaceFields forces(droplets_.size());
  SurfaceFields slips(droplets_.size());
  for_own([&](std::size_t i, const DropletResponse& own) {
    forces[i] = is_change ? own.force_change(defects[i]) : own.force(defects[i]);
    const SurfaceField slip =
        is_change ? SurfaceField(own.velocity_change(forces[i]) + defects[i])
                  : SurfaceField(own.velocity(forces[i], defects[i]) - droplets_[i].coasting);
    slips[i] = slip.row(kNormal);
  });
  const std::vector<Vec3> further = centres_.forces(slips, comm_);
  for_own([&](std::size_t i, const DropletResponse& /*own*/) {
    for (int axis = 0; axis < 3; ++axis) forces[i] += further[i][axis] * pushed_[i][axis];
  });
  return forces;
}

/// The velocities belong to the changed forces, so they balance every load exactly.
SurfaceSolve::Trip SurfaceSolve::round_trip(const GridResponse& grid,
                                            const SurfaceFields& forces) const {
  SurfaceSolution solution{forces, SurfaceFields(forces.size()), grid(forces, true)};
  for_own([&](std::size_t i, const DropletResponse& own) {
    solution.defects[i] = own.defect(solution.defects[i], forces[i]);
  });
  SurfaceFields change = forces_from(solution.defects, false);
  for_own([&](std::size_t i, const DropletResponse& own) {
    solution.velocities[i] = own.velocity(change[i], solution.defects[i]);
    change[i] -= forces[i];
  });
  return {std::move(solution), std::move(change)};
}

/// Changes only the trip's forces, and says whether their residual has fallen by that factor.
bool SurfaceSolve::improve(const GridResponse& grid, double reduction, Trip& trip) const {
  const auto less_its_round_trip = [&](std::span<double> speeds) {
    const SurfaceFields change = as_forces(speeds);
    SurfaceFields defects = grid(change, false);
    for_own([&](std::size_t i, const DropletResponse& own) {
      defects[i] = own.defect_change(defects[i], change[i]);
    });
    std::ranges::transform(speeds, as_speeds(forces_from(defects, true)), speeds.begin(),
                           std::minus());
  };
  std::vector<double> residual = as_speeds(trip.change);
  const bool has_converged =
      solve_gmres(comm_, less_its_round_trip, residual, reduction, kMostIterations);
  const SurfaceFields change = as_forces(residual);
  for_own(
      [&](std::size_t i, const DropletResponse& /*own*/) { trip.solution.forces[i] += change[i]; });
  return has_converged;
}

SurfaceSolution SurfaceSolve::solve(const GridResponse& grid, double tolerance, double floor,
                                    bool has_history) const {
  SurfaceFields expected(droplets_.size());
  for_own([&](std::size_t i, const DropletResponse& own) { expected[i] = own.expected_defect(); });
  Trip first = round_trip(grid, forces_from(expected, false));
  const Allowance allowed = allowance_for(first.solution.velocities, tolerance, floor);
  return refined(grid, std::move(first), allowed, has_history);
}

SurfaceSolve::Allowance SurfaceSolve::allowance_for(const SurfaceFields& velocities,
                                                    double tolerance, double floor) const {
  std::array<double, 2> squares{};
  for_own([&](std::size_t i, const DropletResponse& /*own*/) {
    squares[0] += velocities[i].row(kNormal).squaredNorm();
    squares[1] += velocities[i].row(kNormal).head(harmonic_count(dimension_, 1)).squaredNorm();
  });
  comm_.sum(squares);
  const double normal = std::sqrt(squares[0]);
  // An error in the medium's flow moves a heavy droplet only by the share that it would pass on.
  const double weight = 1 / std::min(passed_share(), 1.0);
  // A slow drift must not drown in the error that a fast change of shape allows.
  return {std::min(weight, 1 / kSolveOverTolerance) * std::max(tolerance * normal, floor),
          weight * std::max({kCentreLeniency * tolerance * std::sqrt(squares[1]),
                             kLeastDrift * normal, floor})};
}

// The surfaces move with the best blend of the trips, but the grid keeps the flow of the last one.
// So that one must be nearly as good. A residual is that of the forces that went out, while the
// velocities belong to those that came back, and are better by what one trip gains.
SurfaceSolution SurfaceSolve::refined(const GridResponse& grid, Trip first,
                                      const Allowance& allowed, bool has_history) const {
  TripBlend blend(comm_);
  blend.add(residual_of(first.change, allowed));
  const double excess = blend.excess();
  first.solution.has_converged = std::isfinite(excess + allowed.whole);
  if (!first.solution.has_converged || excess <= 1) return std::move(first.solution);

  const double goal =
      std::max(std::clamp(kUnsolvedShare * excess, 1.0, has_history ? kMostLeniency : 1),
               kSolveReduction * excess);
  std::vector<Trip> trips;
  Trip best = trips.emplace_back(std::move(first));
  while (trips.size() < kMostBlendedTrips) {
    const double before = blend.excess();
    SurfaceFields& forces = best.solution.forces;
    for_own([&](std::size_t i, const DropletResponse& /*own*/) { forces[i] += best.change[i]; });
    blend.add(residual_of(trips.emplace_back(round_trip(grid, forces)).change, allowed));
    best = blended(trips, blend.shares());
    best.solution.has_converged = std::isfinite(blend.excess());
    if (!best.solution.has_converged) return std::move(best.solution);
    const double contraction = has_history ? std::min(1.0, blend.last_excess() / before) : 1;
    if (contraction * blend.excess() <= goal && blend.last_excess() <= kGridLeniency * goal) {
      best.solution.forces = std::move(trips.back().solution.forces);
      return std::move(best.solution);
    }
  }
  // A blend can cancel the centres' residual while other parts still drive it. A true trip cannot.
  if (!improve(grid, goal / std::max(blend.excess(), blend.last_excess()), best)) {
    best.solution.has_converged = false;
    return std::move(best.solution);
  }
  return round_trip(grid, best.solution.forces).solution;
}

SurfaceSolve::Trip SurfaceSolve::blended(std::span<const Trip> trips, const Vector& shares) const {
  // As changes of the last trip, which keeps what all trips agree on exact.
  const Trip& last = trips.back();
  Trip sum = last;
  for (std::size_t n = 0; n + 1 < trips.size(); ++n) {
    const double share = shares[static_cast<Eigen::Index>(n)];
    for_own([&](std::size_t i, const DropletResponse& /*own*/) {
      sum.change[i] += share * (trips[n].change[i] - last.change[i]);
      for (const auto part :
           {&SurfaceSolution::forces, &SurfaceSolution::velocities, &SurfaceSolution::defects}) {
        (sum.solution.*part)[i] +=
            share * ((trips[n].solution.*part)[i] - (last.solution.*part)[i]);
      }
    });
  }
  return sum;
}

TripBlend::Residual SurfaceSolve::residual_of(const SurfaceFields& change,
                                              const Allowance& allowed) const {
  const std::vector<double> whole = as_speeds(change);
  std::vector<double> centres;
  for_own([&](std::size_t i, const DropletResponse& /*own*/) {
    for (int term = 0; term < harmonic_count(dimension_, 1); ++term) {
      centres.push_back(change[i](kNormal, term) * speed_per_force_[i](kNormal, term));
    }
  });
  return {Vector::Map(whole.data(), std::ssize(whole)) / allowed.whole,
          Vector::Map(centres.data(), std::ssize(centres)) / allowed.centres};
}

std::vector<double> SurfaceSolve::as_speeds(const SurfaceFields& forces) const {
  std::vector<double> speeds;
  for_own([&](std::size_t i, const DropletResponse& /*own*/) {
    const SurfaceField own = forces[i].cwiseProduct(speed_per_force_[i]);
    speeds.insert(speeds.end(), own.data(), own.data() + own.size());
  });
  return speeds;
}

SurfaceFields SurfaceSolve::as_forces(std::span<const double> speeds) const {
  SurfaceFields forces(droplets_.size());
  for_own([&](std::size_t i, const DropletResponse& /*own*/) {
    const SurfaceField& scale = speed_per_force_[i];
    forces[i] =
        Eigen::Map<const Matrix>(speeds.data(), scale.rows(), scale.cols()).cwiseQuotient(scale);
    speeds = speeds.subspan(scale.size());
  });
  return forces;
}

}  // namespace sonodrop
