#include "simulation/flow_points.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace sonodrop {

GivenPoints::GivenPoints(std::span<const Vec3> points, const Case& setup, const State& state)
    : state_(&state) {
  if (!std::ranges::all_of(points, is_finite)) {
    throw std::invalid_argument("velocity_at() needs finite points");
  }
  const PlacedGrid placed = state.placed();
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Vec3 cell = (points[i] - state.place.corner()) / state.spacing;
    is_in_box_.push_back(setup.domain.boundary == Boundary::periodic ||
                         std::ranges::all_of(std::array{0, 1, 2}, [&](int axis) {
                           return cell[axis] >= 0 && cell[axis] <= placed.grid().cells()[axis];
                         }));
    if (!is_in_box_.back() || placed.owner(points[i]) != state.comm().rank()) continue;
    indices_.push_back(i);
    own_.push_back(points[i]);
  }
}

std::vector<Vec3> GivenPoints::gather(std::span<const Vec3> flow) const {
  std::vector<double> sums(3 * is_in_box_.size());
  for (std::size_t n = 0; n < own_.size(); ++n) {
    for (int axis = 0; axis < 3; ++axis) sums[3 * indices_[n] + axis] = flow[n][axis];
  }
  state_->comm().sum(sums);
  std::vector<Vec3> all(is_in_box_.size(), NAN * Vec3{1, 1, 1});
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (is_in_box_[i]) all[i] = {sums[3 * i], sums[3 * i + 1], sums[3 * i + 2]};
  }
  return all;
}

StreamingNodes::StreamingNodes(const State& state, const AngularGrid& sphere)
    : state_(&state), sphere_(&sphere) {
  const PlacedGrid placed = state.placed();
  for (std::size_t i = 0; i < state.droplets.size(); ++i) {
    const Vec3& centre = state.droplets[i].centre[0];
    const double radius = 1.5 * state.models[i].radius;
    if (!placed.touches(centre, radius)) continue;
    for (std::size_t node = 0; node < sphere.size(); ++node) {
      const Vec3 position = centre + radius * sphere.frames()[node].radial;
      if (placed.owner(position) != state.comm().rank()) continue;
      own_.push_back(position);
      sources_.push_back({i, node});
    }
  }
}

std::vector<Streaming> StreamingNodes::streaming(std::span<const Vec3> flow) const {
  const int dimension = sphere_->dimension();
  const std::vector<DropletState>& droplets = state_->droplets;
  std::vector<double> sums(2 * droplets.size());
  for (std::size_t n = 0; n < own_.size(); ++n) {
    const auto [i, node] = sources_[n];
    const Vec3& radial = sphere_->frames()[node].radial;
    const double share = dot(flow[n] - droplets[i].velocity, radial) * sphere_->weights()[node] /
                         full_angle(dimension);
    const double c = radial.z;
    sums[2 * i] += share * dimension * c;
    sums[2 * i + 1] += share * (dimension == 3 ? 5 * (3 * c * c - 1) / 2 : 2 * (2 * c * c - 1));
  }
  state_->comm().sum(sums);
  std::vector<Streaming> streaming;
  streaming.reserve(droplets.size());
  for (std::size_t at = 0; at < sums.size(); at += 2) streaming.push_back({sums[at], sums[at + 1]});
  return streaming;
}

}  // namespace sonodrop
