#include "acoustics/tracers/point_tree.hpp"

#include <algorithm>
#include <numeric>

namespace sonodrop {

Bounds Bounds::of(std::span<const Vec3> points) {
  Vec3 low = points.front();
  Vec3 high = low;
  for (const auto& [x, y, z] : points) {
    low = {std::min(low.x, x), std::min(low.y, y), std::min(low.z, z)};
    high = {std::max(high.x, x), std::max(high.y, y), std::max(high.z, z)};
  }
  return {low / 2 + high / 2, high / 2 - low / 2};
}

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

PointTree::PointTree(std::span<const Vec3> points, std::size_t leaf_size)
    : points_(points.begin(), points.end()),
      indices_(points.size()),
      cells_{{Bounds::of(points), 0, points.size()}} {
  std::iota(indices_.begin(), indices_.end(), 0);
  PointTree spare;
  split(0, leaf_size, spare);
}

void PointTree::split(std::size_t index, std::size_t leaf_size, PointTree& spare) {
  const auto [bounds, begin, end, no_child] = cells_[index];
  if (end - begin <= leaf_size) return;
  const int axis = bounds.longest_axis();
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
  if (middle == begin || middle == end) return;

  const std::size_t first = cells_[index].first_child = cells_.size();
  for (Cell child : {Cell{{}, begin, middle}, Cell{{}, middle, end}}) {
    child.bounds = Bounds::of(points(child));
    cells_.push_back(child);
  }
  split(first, leaf_size, spare);
  split(first + 1, leaf_size, spare);
}

bool PointTree::has_point_in(const Cell& cell, const Vec3& centre, double radius) const {
  if (cell.bounds.distance_to(centre) > radius) return false;
  if (cell.first_child == 0) {
    return std::ranges::any_of(points(cell),
                               [&](const Vec3& point) { return norm(point - centre) <= radius; });
  }
  return std::ranges::any_of(
      children(cell), [&](const Cell& child) { return has_point_in(child, centre, radius); });
}

}  // namespace sonodrop
