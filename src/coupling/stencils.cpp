#include "sonodrop/coupling/stencils.hpp"

#include <cmath>

#include "core/wide_vectors.hpp"

namespace sonodrop {
namespace {

using detail::Stencil;
using Weights = std::array<double, 4>;

Stencil::Leading leading_weights(double fraction) {
  const Weights weights = peskin_weights(fraction);
  return {weights[0], weights[1]};
}

[[gnu::always_inline]] inline Weights along(const Stencil& stencil, int axis, int component) {
  const auto [first, second] = axis == component ? stencil.face[axis] : stencil.centre[axis];
  return {first, second, 0.5 - first, 0.5 - second};
}

/// The rows of nodes under a kernel that is `Rows` wide along y: 4, or 1 in the plane.
template <int Rows>
struct Footprint {
  std::ptrdiff_t row_stride;
  std::ptrdiff_t plane_stride;

  [[nodiscard]] std::ptrdiff_t row(int j, int k) const { return j * row_stride + k * plane_stride; }

  /// The processor cannot foresee a walk over a surface, and would spend most of it waiting for
  /// memory. So this asks for the nodes of a later marker, and for stencils beyond that.
  [[gnu::always_inline]] void fetch_ahead(std::span<const Stencil> stencils, std::size_t marker,
                                          const VectorField& field) const {
    constexpr std::size_t kLead = 16;  // markers
    if (marker + 3 * kLead >= stencils.size()) return;
    __builtin_prefetch(&stencils[marker + 3 * kLead].face);
    __builtin_prefetch(&stencils[marker + 3 * kLead].centre[1]);
    // Neighbours share most of their nodes, so each marker serves only one component.
    const std::size_t component = marker % 3;
    if (field[component].empty()) return;
    const double* first = field[component].data() + stencils[marker + kLead].first[component];
    for (int k = 0; k < 4; ++k) {
      for (int j = 0; j < Rows; ++j) __builtin_prefetch(first + row(j, k) + 1);
    }
  }

  /// Calls `visit(marker, component, lowest node, x, y, z)` with the weights along each axis.
  /// Spreading and interpolation both walk this way. Inlining gives the walk its caller's vectors.
  [[gnu::always_inline]] void walk(std::span<const Stencil> stencils, auto& field,
                                   const auto& visit) const {
    for (std::size_t marker = 0; marker < stencils.size(); ++marker) {
      fetch_ahead(stencils, marker, field);
      const Stencil& stencil = stencils[marker];
#pragma GCC unroll 3
      for (int component = 0; component < 3; component += Rows == 1 ? 2 : 1) {
        visit(marker, component, field[component].data() + stencil.first[component],
              along(stencil, 0, component), along(stencil, 1, component),
              along(stencil, 2, component));
      }
    }
  }
};

template <int Rows>
SONODROP_WIDE_VECTORS void spread_rows(const Grid& grid, std::span<const Stencil> stencils,
                                       std::span<const Vec3> forces, VectorField& density) {
  const double per_volume = std::pow(grid.spacing(), -grid.dimension());
  const Footprint<Rows> footprint{grid.stride(1), grid.stride(2)};
  const auto add = [&](std::size_t marker, int component, double* first, const Weights& x,
                       const Weights& y, const Weights& z) __attribute__((always_inline)) {
    const double strength = forces[marker][component] * per_volume;
    for (int k = 0; k < 4; ++k) {
      Weights plane;
      for (int i = 0; i < 4; ++i) plane[i] = strength * x[i] * z[k];
      for (int j = 0; j < Rows; ++j) {
        double* const row = first + footprint.row(j, k);
#pragma omp simd
        for (int i = 0; i < 4; ++i) row[i] += y[j] * plane[i];
      }
    }
  };
  footprint.walk(stencils, density, add);
}

template <int Rows>
SONODROP_WIDE_VECTORS void interpolate_rows(const Grid& grid, std::span<const Stencil> stencils,
                                            const VectorField& field, std::span<Vec3> values) {
  const Footprint<Rows> footprint{grid.stride(1), grid.stride(2)};
  const auto sample = [&](std::size_t marker, int component, const double* first, const Weights& x,
                          const Weights& y, const Weights& z) __attribute__((always_inline)) {
    Weights columns;
#pragma omp simd
    for (int i = 0; i < 4; ++i) {
      double column = 0;
#pragma GCC unroll 4
      for (int k = 0; k < 4; ++k) {
        double plane = y[0] * first[footprint.row(0, k) + i];
#pragma GCC unroll 4
        for (int j = 1; j < Rows; ++j) plane += y[j] * first[footprint.row(j, k) + i];
        column += z[k] * plane;
      }
      columns[i] = x[i] * column;
    }
    values[marker][component] = (columns[0] + columns[1]) + (columns[2] + columns[3]);
  };
  footprint.walk(stencils, field, sample);
}

}  // namespace

PlacedGrid::PlacedGrid(const Grid& grid, const Vec3& corner)
    : grid_(&grid), corner_(corner), cells_per_metre_(1 / grid.spacing()) {}

PlacedGrid::Location PlacedGrid::locate(const Vec3& position) const {
  const Vec3 scaled = (position - corner_) * cells_per_metre_;
  Location location;
  for (int axis = 0; axis < 3; ++axis) {
    const int cells = grid_->cells()[axis];
    // Rounds down. Wrapping the whole number is exact, so every rank finds the same owner.
    auto cell = static_cast<long long>(scaled[axis]);
    if (static_cast<double>(cell) > scaled[axis]) --cell;
    location.fraction[axis] = scaled[axis] - static_cast<double>(cell);
    if (cell < 0 || cell >= cells) cell = (cell % cells + cells) % cells;
    location.cell[axis] = static_cast<int>(cell);
  }
  return location;
}

int PlacedGrid::owner(const Vec3& position) const {
  const Index3 cell = locate(position).cell;
  return grid_->owner(cell[0], cell[1], cell[2]);
}

bool PlacedGrid::touches(const Vec3& centre, double radius) const {
  const IndexBox& box = grid_->owned();
  for (const int axis : grid_->axes()) {
    const double middle = (box.begin[axis] + box.end[axis]) / 2.0;
    const double distance = std::remainder(
        (centre[axis] - corner_[axis]) * cells_per_metre_ - middle, grid_->cells()[axis]);
    constexpr double kRounding = 1e-3;
    if (std::abs(distance) > box.size(axis) / 2.0 + radius * cells_per_metre_ + kRounding) {
      return false;
    }
  }
  return true;
}

std::vector<PlacedGrid::Crossing> PlacedGrid::crossings(int axis, const Vec3& centre,
                                                        double radius) const {
  if (axis == 1 && grid_->dimension() == 2) return {{0, 0}};
  const IndexBox& box = grid_->owned();
  const double h = grid_->spacing();
  std::vector<Crossing> near;
  for (int i = 0; i < box.size(axis); ++i) {
    const double offset = std::remainder(
        corner_[axis] + (box.begin[axis] + i + 0.5) * h - centre[axis], grid_->cells()[axis] * h);
    if (std::abs(offset) <= radius) near.push_back({static_cast<std::size_t>(i), offset});
  }
  return near;
}

bool Stencils::add(const PlacedGrid& placed, const Vec3& position) {
  const Grid& grid = placed.grid();
  const auto [cell, fraction] = placed.locate(position);
  for (int axis = 0; axis < 3; ++axis) {
    if (cell[axis] < grid.owned().begin[axis] || cell[axis] >= grid.owned().end[axis]) return false;
  }
  Stencil& stencil = stencils_.emplace_back();
  Index3 face_first{};
  Index3 centre_first{};
  for (int axis = 0; axis < 3; ++axis) {
    const bool is_above_centre = fraction[axis] >= 0.5;
    stencil.face[axis] = leading_weights(fraction[axis]);
    stencil.centre[axis] = leading_weights(fraction[axis] + (is_above_centre ? -0.5 : 0.5));
    face_first[axis] = cell[axis] - 1;
    centre_first[axis] = cell[axis] - (is_above_centre ? 1 : 2);
  }
  if (grid.dimension() == 2) {
    stencil.centre[1] = {1, 0};
    face_first[1] = centre_first[1] = 0;
  }
  stencil.first = {grid.index(face_first[0], centre_first[1], centre_first[2]),
                   grid.index(centre_first[0], face_first[1], centre_first[2]),
                   grid.index(centre_first[0], centre_first[1], face_first[2])};
  return true;
}

void Stencils::spread(const Grid& grid, std::span<const Vec3> forces, VectorField& density) const {
  if (grid.dimension() == 2) return spread_rows<1>(grid, stencils_, forces, density);
  spread_rows<4>(grid, stencils_, forces, density);
}

void Stencils::interpolate(const Grid& grid, const VectorField& field,
                           std::vector<Vec3>& values) const {
  values.assign(stencils_.size(), Vec3{});
  if (grid.dimension() == 2) return interpolate_rows<1>(grid, stencils_, field, values);
  interpolate_rows<4>(grid, stencils_, field, values);
}

}  // namespace sonodrop
