#pragma once

#include <span>
#include <vector>

#include "sonodrop/core/vec3.hpp"

namespace sonodrop {

/// A box whose sides lie along the axes.
struct Bounds {
  Vec3 centre;
  Vec3 half;  ///< of each side

  /// Zero for a point inside.
  [[nodiscard]] double distance_to(const Vec3& point) const;
  [[nodiscard]] int longest_axis() const;
};

/// Cells that are fixed in space. Copies of one tile fill it, and each is halved again and again
/// across its longest side.
struct Tiling {
  Bounds tile;
  double leaf_half = 0;  ///< a cell is a leaf once no half-side is longer
};

/// The cells of a tiling that hold some points. What is done for a cell can so be the same whatever
/// other points there are, and on any number of ranks. A cell's points keep the order that they
/// came in, so those of a lattice stay in rows.
class PointTree {
 public:
  struct Cell {
    Bounds bounds;
    std::size_t begin = 0;  ///< of its points in the tree's order
    std::size_t end = 0;
    std::size_t first_child = 0;
    std::size_t children = 0;  ///< a leaf has none
  };

  PointTree(std::span<const Vec3> points, const Tiling& tiling);

  [[nodiscard]] std::size_t size() const { return points_.size(); }
  [[nodiscard]] std::span<const Cell> tiles() const { return std::span(cells_).first(tiles_); }
  [[nodiscard]] std::span<const Cell> children(const Cell& cell) const {
    return std::span(cells_).subspan(cell.first_child, cell.children);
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
    visit_ball(tiles(), centre, radius, visit);
  }

 private:
  void visit_ball(std::span<const Cell> cells, const Vec3& centre, double radius,
                  const auto& visit) const {
    for (const Cell& cell : cells) {
      if (cell.bounds.distance_to(centre) > radius) continue;
      visit_ball(children(cell), centre, radius, visit);
      for (std::size_t n = cell.begin; cell.children == 0 && n < cell.end; ++n) {
        const Vec3 offset = points_[n] - centre;
        if (dot(offset, offset) <= square(radius)) visit(indices_[n], offset);
      }
    }
  }

  void split(std::size_t index, double leaf_half, PointTree& spare);
  PointTree() = default;

  std::vector<Vec3> points_;
  std::vector<std::size_t> indices_;
  std::vector<Cell> cells_;
  std::size_t tiles_ = 0;
};

}  // namespace sonodrop
