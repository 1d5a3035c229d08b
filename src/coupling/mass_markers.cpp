#include "sonodrop/coupling/mass_markers.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;
using Pair = MassMarkers::Pair;
using Row = std::array<double, MassMarkers::kRowWidth>;

std::size_t host_of(const Pair& pair) { return static_cast<std::size_t>(pair.host); }

void put_in_order(std::vector<Pair>& pairs) {
  std::ranges::sort(pairs, {}, [](const Pair& pair) { return std::pair(pair.host, pair.id); });
}

void append_row(const Pair& pair, std::vector<double>& rows) {
  const auto row = std::bit_cast<Row>(pair);
  rows.insert(rows.end(), row.begin(), row.end());
}

void append_pairs(std::span<const double> rows, std::vector<Pair>& pairs) {
  for (Row row; rows.size() >= row.size(); rows = rows.subspan(row.size())) {
    std::ranges::copy(rows.first(row.size()), row.begin());
    pairs.push_back(std::bit_cast<Pair>(row));
  }
  put_in_order(pairs);
}

int multiple_above(int base, double value) {
  return base * static_cast<int>(std::ceil(value / base));
}

/// Cuts the unit ball into shells, bands and sectors about 1 / shells across, and calls
/// visit(direction, radius, volume) for each piece. The pieces mirror in every coordinate plane.
template <class Visit>
void tile_unit_ball(int dimension, int shells, const Visit& visit) {
  for (int shell = 0; shell < shells; ++shell) {
    const auto moment = [&](int power) {
      return (std::pow(shell + 1, power) - std::pow(shell, power)) / power /
             std::pow(shells, power);
    };
    const double radius = std::sqrt(moment(dimension + 2) / moment(dimension));  // keeps inertia
    const int bands = dimension == 3 ? multiple_above(2, pi * radius * shells) : 1;
    for (int band = 0; band < bands; ++band) {
      const double top = std::cos(pi * band / bands);
      const double bottom = std::cos(pi * (band + 1) / bands);
      const double cosine = (top + bottom) / 2;
      const double sine = std::sqrt(1 - square(cosine));
      const int sectors = multiple_above(4, 2 * pi * radius * sine * shells);
      const double volume =
          moment(dimension) * (dimension == 3 ? top - bottom : 1) * 2 * pi / sectors;
      for (int sector = 0; sector < sectors; ++sector) {
        const double angle = 2 * pi * (sector + 0.5) / sectors;
        visit(dimension == 3 ? Vec3{sine * std::cos(angle), sine * std::sin(angle), cosine}
                             : Vec3{std::sin(angle), 0, std::cos(angle)},
              radius, volume);
      }
    }
  }
}

}  // namespace

MassMarkers::MassMarkers(const PlacedGrid& placed, std::span<const MassHost> hosts,
                         const Vec3& gravity)
    : gravity_(gravity) {
  for (std::size_t index = 0; index < hosts.size(); ++index) {
    if (hosts[index].excess_mass > 0) fill(placed, hosts[index], index);
  }
}

void MassMarkers::fill(const PlacedGrid& placed, const MassHost& host, std::size_t index) {
  const Grid& grid = placed.grid();
  ShapeProbe probe(*host.shape);
  const int shells = static_cast<int>(std::ceil(host.radius / grid.spacing() - 1e-6));
  const std::size_t first = pairs_.size();
  double total = 0;
  double next_id = 0;
  tile_unit_ball(grid.dimension(), shells, [&](const Vec3& direction, double depth, double volume) {
    const double radius = probe.radius(direction);
    Pair pair;
    pair.id = next_id++;
    pair.host = static_cast<double>(index);
    pair.mass = volume * std::pow(radius, grid.dimension());
    pair.home = depth * radius * direction;
    pair.position.fill(pair.home);
    total += pair.mass;
    if (placed.owner(host.centre + pair.position[0]) == grid.comm().rank()) pairs_.push_back(pair);
  });
  for (Pair& pair : std::span(pairs_).subspan(first)) pair.mass *= host.excess_mass / total;
}

void MassMarkers::lay(const PlacedGrid& placed, std::span<const MassHost> hosts,
                      const StepWeights& weights) {
  const Communicator& comm = placed.grid().comm();
  const auto position = [&](const Pair& pair) {
    return hosts[host_of(pair)].centre + blend(weights.extrapolation, pair.position);
  };
  if (comm.size() > 1) {
    std::vector<std::vector<double>> leaving(comm.size());
    std::erase_if(pairs_, [&](const Pair& pair) {
      const int owner = placed.owner(position(pair));
      if (owner != comm.rank()) append_row(pair, leaving[owner]);
      return owner != comm.rank();
    });
    const std::vector<double> arrived = comm.exchange(leaving);
    if (!arrived.empty()) append_pairs(arrived, pairs_);
  }
  stencils_.clear();
  comm.together([&] {
    for (const Pair& pair : pairs_) {
      if (!stencils_.add(placed, position(pair))) throw RunError("a mass marker has no owner");
    }
  });
}

void MassMarkers::begin_step(const PlacedGrid& placed, std::span<const MassHost> hosts,
                             const StepWeights& weights, double stiffness) {
  weights_ = weights;
  stiffness_ = stiffness;
  lay(placed, hosts, weights);
  forces_.resize(pairs_.size());
  for (std::size_t i = 0; i < pairs_.size(); ++i) {
    const Pair& pair = pairs_[i];
    forces_[i] =
        pair.mass * implicit_pull(pair, blend(weights.extrapolation, pair.tracer_velocity));
  }
}

Vec3 MassMarkers::implicit_pull(const Pair& pair, const Vec3& tracer_velocity) const {
  const double tau = weights_.tau;
  const Vec3 free_slip =
      blend(weights_.history, pair.mass_velocity) + tau * gravity_ - tracer_velocity;
  return (blend(weights_.history, pair.pull) + tau * stiffness_ * free_slip) /
         (1 + stiffness_ * tau * tau);
}

Pair MassMarkers::advanced(std::size_t index, const Vec3& host_velocity) const {
  Pair pair = pairs_[index];
  const auto advance = [this](std::array<Vec3, 2>& value, const Vec3& rate) {
    value = {blend(weights_.history, value) + weights_.tau * rate, value[0]};
  };
  const Vec3& flow = velocities_[index];
  // The mass feels just the force that the fluid was given, so momentum is conserved. But a first
  // step cannot foresee the flow, and one that outlasts the spring's period would leave the mass
  // behind. Inertia is then negligible, and the mass takes the pull that the real flow implies.
  const bool is_blind = weights_.extrapolation[1] == 0 && stiffness_ * square(weights_.tau) > 2;
  const Vec3 pull = is_blind ? implicit_pull(pair, flow) : forces_[index] / pair.mass;
  advance(pair.mass_velocity, gravity_ - pull);
  advance(pair.pull, stiffness_ * (pair.mass_velocity[0] - flow));
  advance(pair.position, flow - host_velocity);
  pair.tracer_velocity = {flow, pair.tracer_velocity[0]};
  return pair;
}

MassMarkers::Extremes MassMarkers::sample(const Grid& grid, const VectorField& velocity,
                                          std::span<const MassHost> hosts) {
  stencils_.interpolate(grid, velocity, velocities_);
  std::array<double, 3> largest{};
  for (std::size_t i = 0; i < pairs_.size(); ++i) {
    const Vec3& host_velocity = hosts[host_of(pairs_[i])].velocity;
    largest[0] = std::max(largest[0], norm(advanced(i, host_velocity).pull[0]) / stiffness_);
    largest[1] = std::max(largest[1], norm(forces_[i]) / pairs_[i].mass);
    largest[2] = std::max(largest[2], norm(velocities_[i] - host_velocity));
  }
  grid.comm().max(largest);
  return {largest[0], largest[1], largest[2]};
}

void MassMarkers::accept(std::span<const MassHost> hosts) {
  constexpr double kDeepest = 0.995;  // of the local radius
  std::optional<ShapeProbe> probe;
  std::size_t probed = hosts.size();
  double safe_radius = 0;
  for (std::size_t i = 0; i < pairs_.size(); ++i) {
    Pair& pair = pairs_[i];
    const MassHost& host = hosts[host_of(pair)];
    pair = advanced(i, host.velocity);
    if (!probe || host_of(pair) != probed) {
      probe.emplace(*host.shape);
      probed = host_of(pair);
      safe_radius = kDeepest * (host.shape->mean_radius() - host.shape->deformation_bound());
    }
    const double distance = norm(pair.position[0]);
    if (distance <= safe_radius || distance == 0) continue;
    const double allowed = kDeepest * probe->radius(pair.position[0]);
    if (distance <= allowed) continue;
    // The earlier position moves too, or the extrapolation would read the move as a velocity.
    const Vec3 back = pair.position[0] * (allowed / distance - 1);
    for (Vec3& position : pair.position) position += back;
  }
}

void MassMarkers::even_out(const PlacedGrid& placed, std::span<const MassHost> hosts,
                           const VectorField& velocity) {
  const Communicator& comm = placed.grid().comm();
  std::vector<double> wander(hosts.size());
  for (const Pair& pair : pairs_) {
    double& farthest = wander[host_of(pair)];
    farthest = std::max(farthest, norm(pair.position[0] - pair.home) / hosts[host_of(pair)].radius);
  }
  comm.max(wander);
  const auto is_stale = [&](std::size_t host) { return wander[host] > 0.75; };
  if (!is_stale(std::ranges::max_element(wander) - wander.begin())) return;

  // By droplet, the means of what the flow cannot tell a new pair.
  constexpr std::size_t kMeans = 5;
  std::vector<double> means(3 * kMeans * hosts.size());
  for (const Pair& pair : pairs_) {
    const Vec3& flow = pair.tracer_velocity[0];
    double* sum = &means[3 * kMeans * host_of(pair)];
    for (const Vec3& value : {pair.tracer_velocity[1] - flow, pair.mass_velocity[0] - flow,
                              pair.mass_velocity[1] - flow, pair.pull[0], pair.pull[1]}) {
      for (int axis = 0; axis < 3; ++axis) {
        *sum++ += value[axis] * pair.mass / hosts[host_of(pair)].excess_mass;
      }
    }
  }
  comm.sum(means);

  std::erase_if(pairs_, [&](const Pair& pair) { return is_stale(host_of(pair)); });
  const std::size_t kept = pairs_.size();
  for (std::size_t index = 0; index < hosts.size(); ++index) {
    if (is_stale(index)) fill(placed, hosts[index], index);
  }
  const std::span<Pair> fresh = std::span(pairs_).subspan(kept);
  stencils_.clear();
  for (const Pair& pair : fresh) stencils_.add(placed, hosts[host_of(pair)].centre + pair.home);
  stencils_.interpolate(placed.grid(), velocity, velocities_);
  for (std::size_t i = 0; i < fresh.size(); ++i) {
    Pair& pair = fresh[i];
    const auto mean = [&](std::size_t which) {
      const double* value = &means[3 * (kMeans * host_of(pair) + which)];
      return Vec3{value[0], value[1], value[2]};
    };
    const Vec3& flow = velocities_[i];
    pair.position[1] -= weights_.dt * (flow - hosts[host_of(pair)].velocity);
    pair.tracer_velocity = {flow, flow + mean(0)};
    pair.mass_velocity = {flow + mean(1), flow + mean(2)};
    pair.pull = {mean(3), mean(4)};
  }
  put_in_order(pairs_);
}

void MassMarkers::spread_present(const PlacedGrid& placed, std::span<const MassHost> hosts,
                                 VectorField& force) {
  lay(placed, hosts, StepWeights(1));
  forces_.resize(pairs_.size());
  for (std::size_t i = 0; i < pairs_.size(); ++i) forces_[i] = pairs_[i].mass * pairs_[i].pull[0];
  spread(placed.grid(), force);
}

std::vector<double> MassMarkers::rows() const {
  std::vector<double> rows;
  rows.reserve(pairs_.size() * kRowWidth);
  for (const Pair& pair : pairs_) append_row(pair, rows);
  return rows;
}

void MassMarkers::restore(std::span<const double> rows) {
  pairs_.clear();
  append_pairs(rows, pairs_);
}

}  // namespace sonodrop
