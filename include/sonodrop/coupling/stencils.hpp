#pragma once

#include <array>
#include <cmath>
#include <span>
#include <vector>

#include "sonodrop/core/vec3.hpp"
#include "sonodrop/flow/grid.hpp"

namespace sonodrop {

/// Peskin's 4-point kernel at the nodes -1, 0, 1 and 2, for a point at 0 <= fraction <= 1.
inline std::array<double, 4> peskin_weights(double fraction) {
  const double root = std::sqrt(1 + 4 * fraction * (1 - fraction));
  return {(3 - 2 * fraction - root) / 8, (3 - 2 * fraction + root) / 8,
          (1 + 2 * fraction + root) / 8, (1 + 2 * fraction - root) / 8};
}

/// A grid at one place in the lab. Positions are unwrapped: any periodic image will do.
class PlacedGrid {
 public:
  PlacedGrid(const Grid& grid, const Vec3& corner);

  struct Location {
    Index3 cell{};  ///< inside the box
    Vec3 fraction;  ///< of a cell, from its low corner
  };

  [[nodiscard]] const Grid& grid() const { return *grid_; }
  [[nodiscard]] Location locate(const Vec3& position) const;
  [[nodiscard]] int owner(const Vec3& position) const;

  /// False only if this rank owns no point of that ball.
  [[nodiscard]] bool touches(const Vec3& centre, double radius) const;

  /// Calls visit(index, offset from `centre`) for the owned cell centres in the cube that reaches
  /// `radius` to each side. The index counts owned cells, with x fastest.
  template <class Visit>
  void for_cells_near(const Vec3& centre, double radius, const Visit& visit) const {
    const IndexBox& box = grid_->owned();
    const std::array<std::vector<Crossing>, 3> near{
        crossings(0, centre, radius), crossings(1, centre, radius), crossings(2, centre, radius)};
    for (const Crossing& z : near[2]) {
      for (const Crossing& y : near[1]) {
        for (const Crossing& x : near[0]) {
          visit((z.index * box.size(1) + y.index) * box.size(0) + x.index,
                Vec3{x.offset, y.offset, z.offset});
        }
      }
    }
  }

 private:
  struct Crossing {
    std::size_t index;
    double offset;
  };
  [[nodiscard]] std::vector<Crossing> crossings(int axis, const Vec3& centre, double radius) const;

  const Grid* grid_;
  Vec3 corner_;
  double cells_per_metre_;
};

namespace detail {

/// One marker's kernel. It is small because a step reads every one of them twice from memory.
struct Stencil {
  /// The first two weights along an axis. Each leaves 1/2 with the weight two nodes further on.
  using Leading = std::array<double, 2>;

  std::array<Leading, 3> face;          ///< by axis, for the component along that axis
  std::array<Leading, 3> centre;        ///< by axis, for the other components
  std::array<std::ptrdiff_t, 3> first;  ///< by component, the index of the lowest node
};

}  // namespace detail

/// The kernel weights of this rank's markers. They are computed once, and serve both spreading and
/// interpolation, which are therefore adjoint.
class Stencils {
 public:
  /// Forgets the markers and keeps their storage.
  void clear() { stencils_.clear(); }

  /// Appends a marker if this rank owns its cell, and says whether it did.
  bool add(const PlacedGrid& placed, const Vec3& position);

  [[nodiscard]] std::size_t size() const { return stencils_.size(); }

  /// Adds each marker's force (N, or N/m in the plane) to a force density, ghosts included.
  void spread(const Grid& grid, std::span<const Vec3> forces, VectorField& density) const;

  /// Samples a field whose ghosts are filled.
  void interpolate(const Grid& grid, const VectorField& field, std::vector<Vec3>& values) const;

 private:
  std::vector<detail::Stencil> stencils_;
};

}  // namespace sonodrop
