#include "acoustics/tracers/point_tree.hpp"

#include <algorithm>
#include <array>
#include <map>

namespace sonodrop {

double Bounds::distance_to(const Vec3& point) const {
  Vec3 gap;
  for (int axis = 0; axis < 3; ++axis) {
    gap[axis] = std::max(std::abs(point[axis] - centre[axis]) - half[axis], 0.0);
  }
  return norm(gap);
}

int Bounds::longest_axis() const {
  const int level = half.y > half.x ? 1 : 0;
  return half.z > half[level] ? 2 : level;
}

PointTree::PointTree(std::span<const Vec3> points, const Tiling& tiling) {
  const auto& [centre, half] = tiling.tile;
  std::map<std::array<double, 3>, std::vector<std::size_t>> members;  // by the tile's place
  auto tile = members.end();
  for (std::size_t n = 0; n < points.size(); ++n) {
    std::array<double, 3> place{};
    for (int axis = 0; axis < 3; ++axis) {
      const double offset = points[n][axis] - centre[axis];
      if (std::abs(offset) > half[axis]) place[axis] = std::round(offset / (2 * half[axis]));
    }
    if (n == 0 || tile->first != place) tile = members.try_emplace(place).first;
    tile->second.push_back(n);
  }
  points_.reserve(points.size());
  for (const auto& [place, own] : members) {
    const Vec3 shift = 2 * Vec3{place[0] * half.x, place[1] * half.y, place[2] * half.z};
    cells_.push_back({{centre + shift, half}, size(), size() + own.size()});
    indices_.insert(indices_.end(), own.begin(), own.end());
    for (const std::size_t n : own) points_.push_back(points[n]);
  }
  tiles_ = cells_.size();
  PointTree spare;
  for (std::size_t index = 0; index < tiles_; ++index) split(index, tiling.leaf_half, spare);
}

void PointTree::split(std::size_t index, double leaf_half, PointTree& spare) {
  const Bounds bounds = cells_[index].bounds;
  const std::size_t begin = cells_[index].begin;
  const std::size_t end = cells_[index].end;
  const int axis = bounds.longest_axis();
  if (bounds.half[axis] <= leaf_half) return;
  spare.points_.clear();
  spare.indices_.clear();
  std::size_t middle = begin;
  for (std::size_t n = begin; n < end; ++n) {
    if (points_[n][axis] < bounds.centre[axis]) {
      points_[middle] = points_[n];
      indices_[middle++] = indices_[n];
    } else {
      spare.points_.push_back(points_[n]);
      spare.indices_.push_back(indices_[n]);
    }
  }
  std::ranges::copy(spare.points_, points_.data() + middle);
  std::ranges::copy(spare.indices_, indices_.data() + middle);

  const std::size_t first = cells_[index].first_child = cells_.size();
  for (const double side : {-1, 1}) {
    Cell child = side < 0 ? Cell{bounds, begin, middle} : Cell{bounds, middle, end};
    child.bounds.half[axis] /= 2;
    child.bounds.centre[axis] += side * child.bounds.half[axis];
    if (child.begin < child.end) cells_.push_back(child);
  }
  const std::size_t count = cells_[index].children = cells_.size() - first;
  for (std::size_t child = 0; child < count; ++child) split(first + child, leaf_half, spare);
}

}  // namespace sonodrop
