#include "acoustics/group/cluster_tree.hpp"

#include <algorithm>
#include <numeric>

namespace sonodrop {
namespace {

/// Smaller leaves trade cheap pairs of bodies for dear pairs of cells.
constexpr std::size_t kLeafSize = 12;

/// Keeps rounding from hiding a body that just touches the edge of its cell.
constexpr double kMargin = 1 + 1e-9;

bool are_touching(const Ball& a, const Ball& b) {
  const Vec3 offset = a.centre - b.centre;
  return dot(offset, offset) <= square(a.radius + b.radius);
}

}  // namespace

ClusterTree::ClusterTree(std::span<const Body> bodies) : order_(bodies.size()) {
  for (const Body& body : bodies) balls_.push_back({body.centre, body.enclosing_radius});
  std::iota(order_.begin(), order_.end(), 0);
  cells_.push_back({{}, 0, 0, bodies.size()});
  for (std::size_t index = 0; index < cells_.size(); ++index) shape_cell(index);
}

/// Finds the ball of a cell whose bodies are known, and appends its children if it needs any.
void ClusterTree::shape_cell(std::size_t index) {
  Cell& cell = cells_[index];
  const std::span<std::size_t> bodies = std::span(order_).subspan(cell.begin, cell.size());
  Vec3 sides;
  int longest = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const auto place = [&](std::size_t body) { return balls_[body].centre[axis]; };
    const auto [lowest, highest] = std::ranges::minmax(bodies, {}, place);
    cell.ball.centre[axis] = std::midpoint(place(lowest), place(highest));
    sides[axis] = place(highest) - place(lowest);
    if (sides[axis] > sides[longest]) longest = axis;
  }
  for (const std::size_t body : bodies) {
    const double distance = norm(balls_[body].centre - cell.ball.centre);
    cell.spread = std::max(cell.spread, distance);
    cell.ball.radius = std::max(cell.ball.radius, kMargin * (distance + balls_[body].radius));
  }
  if (cell.size() <= kLeafSize) return;

  const auto upper = std::stable_partition(bodies.begin(), bodies.end(), [&](std::size_t body) {
    return balls_[body].centre[longest] < cell.ball.centre[longest];
  });
  if (upper == bodies.begin()) return;  // the centres coincide
  const Cell first{{}, 0, cell.begin, cell.begin + (upper - bodies.begin())};
  const Cell second{{}, 0, first.end, cell.end};
  cell.first_child = cells_.size();
  cells_.insert(cells_.end(), {first, second});
}

std::vector<std::size_t> ClusterTree::touching(const Ball& ball) const {
  std::vector<std::size_t> found;
  add_touching(cells_.front(), ball, found);
  std::ranges::sort(found);
  return found;
}

void ClusterTree::add_touching(const Cell& cell, const Ball& ball,
                               std::vector<std::size_t>& found) const {
  if (!are_touching(cell.ball, ball)) return;
  if (!cell.is_leaf()) {
    add_touching(cells_[cell.first_child], ball, found);
    add_touching(cells_[cell.first_child + 1], ball, found);
    return;
  }
  for (const std::size_t body : bodies_of(cell)) {
    if (are_touching(balls_[body], ball)) found.push_back(body);
  }
}

}  // namespace sonodrop
