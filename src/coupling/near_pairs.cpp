#include "coupling/near_pairs.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/deal.hpp"
#include "coupling/wave_tables.hpp"
#include "math/smooth_step.hpp"
#include "spheres/stokes_sphere.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;

constexpr Eigen::Index kTerms = SphereField::ColsAtCompileTime;

/// In a radius. A finer grid gets a round droplet's actual shape, and every degree.
constexpr double kMostCellsOfSphere = 1.7;

/// The k D of a pair's memory. With it, a sudden force drives nearly the flow of its dipole.
constexpr double kMemoryPhase = 2.8;
/// The k h of the memory where that is longer: the grid carries half of such a wave,
constexpr double kMemoryOnGrid = 1.5;
/// and all but 0.4% of this one.
constexpr double kLongestRestored = 0.5;
/// Between these k D the waves of the net force lose their own memories. Shorter ones cancel each
/// other, and the lumps lie too far apart to show that.
constexpr double kFullPhase = 5;
constexpr double kLastPhase = 12;

/// A spheroid's multipoles converge only outside its foci. Once two such ranges overlap, a pair's
/// higher degrees grow, and would let the flow feed itself. They are gone by then, and start to
/// fade at this share of the distance.
constexpr double kFadingFoci = 0.8;

double converging_degree(double foci_over_distance) {
  const double lost = std::clamp((foci_over_distance - kFadingFoci) / (1 - kFadingFoci), 0.0, 1.0);
  return std::lerp(kPairDegree, kLeastPairDegree, lost);
}

double sinc(double x) { return std::sin(x) / x; }

}  // namespace

std::optional<int> degree_on_grid(double cells_per_radius, double tolerance) {
  if (cells_per_radius > kMostCellsOfSphere) return std::nullopt;
  const double distance = 2 + (kPairReachInCells - 1) / cells_per_radius;
  return static_cast<int>(std::ceil(degree_between({1, 1}, distance, tolerance)));
}

NearPairs::Lumps NearPairs::lumps_of(double radius) const {
  const double cells = radius / setup_.spacing;
  const int last = static_cast<int>(lump_place(std::max(kMemoryPhase, kMemoryOnGrid * cells))) + 1;
  const int first =
      std::min(static_cast<int>(lump_place(kLongestRestored * cells)), WaveTables::kLumps - 2);
  return {first, std::min(last, WaveTables::kLumps - 1) - first + 1};
}

SphereField NearPairs::on_sphere(std::size_t droplet, const SurfaceField& force) const {
  if (const auto found = deformed_.find(droplet); found != deformed_.end()) {
    return found->second.force_of(force);
  }
  return sphere_field(force);
}

void NearPairs::lay(const Setup& setup, std::span<const Body> bodies, const Memory& memory) {
  setup_ = setup;
  std::vector<Ball> balls;
  balls.reserve(bodies.size());
  for (const Body& body : bodies) balls.push_back({body.centre, body.sphere_radius()});
  list_.find(balls, kPairReachInCells * setup.spacing, setup.period, comm_);
  is_idle_ = comm_.max(list_.pairs().empty() ? 0 : 1) == 0;
  if (is_idle_) return;

  radii_.resize(balls.size());
  std::ranges::transform(balls, radii_.begin(), &Ball::radius);
  spins_.assign(balls.size(), {});
  deformed_.clear();
  Deal(comm_, bodies.size()).for_hand_of(comm_.rank(), [&](std::size_t i) {
    const Body& body = bodies[i];
    if (body.shape == nullptr) return;
    deformed_.try_emplace(i, *body.shape, body.radius, body.sphere_radius(), tables_);
  });
  const double largest = std::ranges::max(balls, {}, &Ball::radius).radius;
  grid_.set_span(kPairReachInCells + 4 * largest / setup.spacing);
  gather_sources(bodies);
  if (setup.mass > 0) gather_pasts(bodies, memory);
  recalls_.resize(list_.pairs().size());
  for (std::size_t pair = 0; pair < list_.pairs().size(); ++pair) set_mobility(pair);
}

void NearPairs::gather_sources(std::span<const Body> bodies) {
  sources_.resize(list_.members().size());
  for (std::size_t n = 0; n < sources_.size(); ++n) {
    const Body& body = bodies[list_.members()[n]];
    Source& source = sources_[n];
    source.radius = body.radius;
    source.sphere_radius = body.sphere_radius();
    source.drag = body.drag;
    source.focal_radius =
        std::sqrt(std::max(square(body.outer_radius) - square(body.inner_radius), 0.0));
    source.lumps = lumps_of(body.radius);
    const std::optional<int> degree =
        body.shape == nullptr ? degree_on_grid(body.radius / setup_.spacing, setup_.tolerance)
                              : std::nullopt;
    source.transforms =
        grid_.transforms(source.sphere_radius / setup_.spacing, degree.value_or(kPairDegree));
  }
}

void NearPairs::gather_pasts(std::span<const Body> bodies, const Memory& memory) {
  std::vector<Matrix> pasts(bodies.size());
  Deal(comm_, bodies.size()).for_hand_of(comm_.rank(), [&](std::size_t i) {
    const auto [first, count] = lumps_of(bodies[i].radius);
    pasts[i] = memory(i, first, count);
    if (bodies[i].shape == nullptr && pasts[i].rows() == 3) return;
    const Matrix own = std::exchange(pasts[i], Matrix(3, count * kTerms));
    const Eigen::Index terms = own.cols() / count;
    for (int lump = 0; lump < count; ++lump) {
      pasts[i].middleCols<kTerms>(lump * kTerms) =
          on_sphere(i, own.middleCols(lump * terms, terms));
    }
  });
  pasts = list_.routes().to_holders(std::move(pasts));
  for (std::size_t n = 0; n < sources_.size(); ++n) {
    Source& source = sources_[n];
    source.pasts = std::move(pasts[list_.members()[n]]);
    source.bands.resize(source.lumps.count);
    const Eigen::Index terms = source.pasts.cols() / source.lumps.count;
    const Vector& widths = grid_.restored_widths(source.radius / setup_.spacing);
    for (int lump = 0; lump < source.lumps.count; ++lump) {
      const double k = lump_wavenumber(source.lumps.first + lump) / source.radius;
      const double width = widths[source.lumps.first + lump] / source.radius;
      source.bands[lump] = {
          k, width * sinc(k * source.sphere_radius) / (2 * pi * pi * setup_.viscosity),
          1 / (1 + setup_.mass / (setup_.viscosity * k * k)),
          net_force(source.pasts.middleCols<harmonic_count(3, 1)>(lump * terms))};
    }
  }
}

void NearPairs::set_mobility(std::size_t index) {
  SpherePair& pair = list_.pairs()[index];
  const Source& first = sources_[pair.spheres[0]];
  const Source& second = sources_[pair.spheres[1]];
  const std::array radii{first.sphere_radius, second.sphere_radius};
  const double distance = norm(pair.separation);
  const double gap = distance - radii[0] - radii[1];
  // The top degree and the whole pair fade out, so that no step meets a jump.
  const double degree =
      std::min(degree_between(radii, distance, setup_.tolerance),
               converging_degree((first.focal_radius + second.focal_radius) / distance));
  const double weight = smooth_step(kPairReachInCells - gap / setup_.spacing);
  pair.degree = static_cast<int>(std::ceil(degree));
  exact_.set_exact(radii, pair);
  grid_.subtract(first.transforms, second.transforms, setup_.spacing, pair);
  pair.scale(weight / setup_.viscosity, smooth_step(degree + 1 - pair.degree));
  if (setup_.mass == 0) return;
  recalls_[index] = {recall(first, second, pair.separation, weight),
                     recall(second, first, pair.separation, weight)};
}

NearPairs::Recall NearPairs::recall(const Source& source, const Source& target,
                                    const Vec3& separation, double weight) const {
  const double distance = norm(separation);
  const double wavenumber = std::max(kMemoryPhase / distance, kMemoryOnGrid / setup_.spacing);
  const double place = std::clamp(lump_place(wavenumber * source.radius) - source.lumps.first, 0.0,
                                  source.lumps.count - 1.0);
  Recall own;
  own.lump = std::min(static_cast<int>(place), source.lumps.count - 2);
  own.beyond = place - own.lump;
  const Band& longer = source.bands[own.lump];
  const Band& shorter = source.bands[own.lump + 1];
  own.present = std::lerp(longer.present, shorter.present, own.beyond);
  own.past = longer.past + own.beyond * (shorter.past - longer.past);

  Vec3 along;
  for (const Band& band : source.bands) {
    // Oseen's tensor holds each wave as (j_0 - j_1 / x) I + j_2 e e.
    const double x = band.wavenumber * distance;
    const double kept = smooth_step((kLastPhase - x) / (kLastPhase - kFullPhase));
    if (kept == 0) break;
    const double j0 = sinc(x);
    const double j1_over_x = (j0 - std::cos(x)) / (x * x);
    const double mobility =
        kept * weight * band.mobility * sinc(band.wavenumber * target.sphere_radius);
    const double isotropic = mobility * (j0 - j1_over_x);
    const double radial = mobility * (3 * j1_over_x - j0) / square(distance);
    // Its slope along the force adds the next Bessel function.
    const double j1 = x * j1_over_x;
    const double j2_over_x = (3 * j1_over_x - j0) / x;
    own.wake[0] += mobility / band.wavenumber * (2 * j2_over_x - j1);
    own.wake[1] += mobility / band.wavenumber * (j1 - 5 * j2_over_x);
    own.wake[2] += mobility / band.wavenumber * j2_over_x;
    own.across += isotropic * (band.present - own.present);
    own.along += radial * (band.present - own.present);
    own.known += isotropic * (band.past - own.past);
    along += radial * (band.past - own.past);
  }
  own.known += dot(along, separation) * separation;
  return own;
}

// A droplet that slips through the medium at V = F / drag multiplies each wave by
// 1 + i k . V / (nu k^2). That is first order in the Reynolds number, and does not fall with the
// distance: it is why one of two like droplets catches up with the other.
Vec3 NearPairs::wake_of(const Source& source, const Recall& recall, const Vec3& offset) const {
  const Vec3 force = recall.present * source.net_force + recall.past;
  const double distance = norm(offset);
  const Vec3 direction = offset / distance;
  const double along = dot(force, direction);
  const double per_force = setup_.advective_density / (setup_.viscosity * source.drag);
  // The expansion holds while the longest waves that count have a Reynolds number below 1.
  const double length = std::min(distance, setup_.spacing) / kMemoryOnGrid;
  const double bounded = per_force / (1 + square(per_force * length) * dot(force, force));
  const auto& [first, second, third] = recall.wake;
  return bounded *
         (first * along * force + (second * square(along) + third * dot(force, force)) * direction);
}

void NearPairs::carry_with_memory(const SpherePair& pair, const std::array<Recall, 2>& recalls) {
  const std::array ends{&sources_[pair.spheres[0]], &sources_[pair.spheres[1]]};
  const int entries = 3 * harmonic_count(3, pair.degree);
  std::array<SphereField, 2> forces;
  for (const int side : {0, 1}) {
    const Source& source = *ends[side];
    const Recall& own = recalls[side];
    const auto held = static_cast<int>(source.pasts.size() / source.lumps.count);
    const double* past = source.pasts.data() + std::ptrdiff_t{own.lump} * held;
    const int remembered = std::min(entries, held);
    for (int i = 0; i < remembered; ++i) {
      forces[side](i) =
          own.present * source.force(i) + (1 - own.beyond) * past[i] + own.beyond * past[held + i];
    }
    std::fill(forces[side].data() + remembered, forces[side].data() + entries, 0);
    ends[1 - side]->uniform_flow +=
        own.known + own.across * source.net_force +
        own.along * dot(source.net_force, pair.separation) * pair.separation +
        wake_of(source, own, (side == 0 ? -1 : 1) * pair.separation);
  }
  exact_.carry(pair, forces[0], forces[1], ends[0]->velocity, ends[1]->velocity);
}

void NearPairs::add_velocities(std::span<const SurfaceField> forces,
                               std::span<SurfaceField> velocities) {
  if (is_idle_) return;
  const Deal deal(comm_, forces.size());
  std::vector<SurfaceField> fields(forces.size());
  deal.for_hand_of(comm_.rank(), [&](std::size_t i) { fields[i] = on_sphere(i, forces[i]); });
  fields = list_.routes().to_holders(std::move(fields));
  for (std::size_t n = 0; n < sources_.size(); ++n) {
    Source& source = sources_[n];
    source.force = fields[list_.members()[n]];
    source.net_force = net_force(source.force);
    source.velocity.setZero();
    source.uniform_flow = {};
  }
  for (std::size_t n = 0; n < list_.pairs().size(); ++n) {
    if (setup_.mass > 0) {
      carry_with_memory(list_.pairs()[n], recalls_[n]);
      continue;
    }
    Source& first = sources_[list_.pairs()[n].spheres[0]];
    Source& second = sources_[list_.pairs()[n].spheres[1]];
    exact_.carry(list_.pairs()[n], first.force, second.force, first.velocity, second.velocity);
  }

  fields.assign(forces.size(), {});
  for (std::size_t n = 0; n < sources_.size(); ++n) {
    add_uniform_flow(sources_[n].uniform_flow, fields[list_.members()[n]] = sources_[n].velocity);
  }
  fields = list_.routes().from_holders(std::move(fields));
  deal.for_hand_of(comm_.rank(), [&](std::size_t i) {
    if (fields[i].size() == 0) return;
    spins_[i] = rotation_of(fields[i]) / radii_[i];
    if (const auto found = deformed_.find(i); found != deformed_.end()) {
      return found->second.add_velocity(fields[i], velocities[i]);
    }
    const Eigen::Index terms = std::min(kTerms, velocities[i].cols());
    velocities[i].leftCols(terms) += fields[i].topLeftCorner(velocities[i].rows(), terms);
  });
}

}  // namespace sonodrop
