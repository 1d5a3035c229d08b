#pragma once

#include <span>
#include <vector>

#include "sonodrop/core/vec3.hpp"

namespace sonodrop {

/// A box whose sides lie along the axes.
struct Bounds {
  Vec3 centre;
  Vec3 half;  ///< of each side

  /// The smallest that holds some points, of which there must be one.
  static Bounds of(std::span<const Vec3> points);

  /// Zero for a point inside.
  [[nodiscard]] double distance_to(const Vec3& point) const;
  [[nodiscard]] int longest_axis() const;
};

/// Groups points by place. Each cell is cut in two across its longest side. A cell's points keep
/// the order that they came in, so those of a lattice stay in rows.
class PointTree {
 public:
  struct Cell {
    Bounds bounds;
    std::size_t begin = 0;  ///< of its points in the tree's order
    std::size_t end = 0;
    std::size_t first_child = 0;  ///< the second follows it; a leaf has 0
  };

  /// There must be a point. A leaf has more than `leaf_size` only if they all coincide.
  PointTree(std::span<const Vec3> points, std::size_t leaf_size);

  [[nodiscard]] std::size_t size() const { return points_.size(); }
  [[nodiscard]] const Cell& root() const { return cells_.front(); }
  /// Two, or none for a leaf.
  [[nodiscard]] std::span<const Cell> children(const Cell& cell) const {
    return std::span(cells_).subspan(cell.first_child, cell.first_child == 0 ? 0 : 2);
  }

  [[nodiscard]] std::span<const Vec3> points(const Cell& cell) const {
    return std::span(points_).subspan(cell.begin, cell.end - cell.begin);
  }
  /// Where those points were in the list that the tree was made from.
  [[nodiscard]] std::span<const std::size_t> indices(const Cell& cell) const {
    return std::span(indices_).subspan(cell.begin, cell.end - cell.begin);
  }

  /// Calls visit(index, offset from the centre) for the points in a ball.
  void for_points_in(const Vec3& centre, double radius, const auto& visit) const {
    visit_ball(root(), centre, radius, visit);
  }

  [[nodiscard]] bool has_point_in(const Vec3& centre, double radius) const {
    return has_point_in(root(), centre, radius);
  }

 private:
  void visit_ball(const Cell& cell, const Vec3& centre, double radius, const auto& visit) const {
    if (cell.bounds.distance_to(centre) > radius) return;
    for (const Cell& child : children(cell)) visit_ball(child, centre, radius, visit);
    for (std::size_t n = cell.begin; cell.first_child == 0 && n < cell.end; ++n) {
      const Vec3 offset = points_[n] - centre;
      if (dot(offset, offset) <= square(radius)) visit(indices_[n], offset);
    }
  }

  [[nodiscard]] bool has_point_in(const Cell& cell, const Vec3& centre, double radius) const;
  void split(std::size_t index, std::size_t leaf_size, PointTree& spare);
  PointTree() = default;

  std::vector<Vec3> points_;
  std::vector<std::size_t> indices_;
  std::vector<Cell> cells_;
};

}  // namespace sonodrop
