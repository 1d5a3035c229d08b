#include "sonodrop/coupling/stencils.hpp"

#include <cmath>

namespace sonodrop {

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
  Stencil stencil;
  Index3 face_first{};
  Index3 centre_first{};
  for (int axis = 0; axis < 3; ++axis) {
    const bool is_above_centre = fraction[axis] >= 0.5;
    stencil.face[axis] = peskin_weights(fraction[axis]);
    stencil.centre[axis] = peskin_weights(fraction[axis] + (is_above_centre ? -0.5 : 0.5));
    face_first[axis] = cell[axis] - 1;
    centre_first[axis] = cell[axis] - (is_above_centre ? 1 : 2);
  }
  if (grid.dimension() == 2) {
    stencil.centre[1] = {1, 0, 0, 0};
    face_first[1] = centre_first[1] = 0;
  }
  stencil.first = {grid.index(face_first[0], centre_first[1], centre_first[2]),
                   grid.index(centre_first[0], face_first[1], centre_first[2]),
                   grid.index(centre_first[0], centre_first[1], face_first[2])};
  stencils_.push_back(stencil);
  return true;
}

// Rows is the kernel's width along y: 4, or 1 in the plane.
template <int Rows>
void Stencils::spread_rows(const Grid& grid, std::span<const Vec3> forces,
                           VectorField& density) const {
  const double per_volume = std::pow(grid.spacing(), -grid.dimension());
  const std::ptrdiff_t row_stride = grid.stride(1);
  const std::ptrdiff_t plane_stride = grid.stride(2);
  const std::span<const int> axes = grid.axes();
  for (std::size_t marker = 0; marker < stencils_.size(); ++marker) {
    const Stencil& stencil = stencils_[marker];
    for (const int component : axes) {
      const Weights x = stencil.along(0, component);
      const Weights y = stencil.along(1, component);
      const Weights z = stencil.along(2, component);
      const double strength = forces[marker][component] * per_volume;
      double* const first = density[component].data() + stencil.first[component];
      for (int k = 0; k < 4; ++k) {
        for (int j = 0; j < Rows; ++j) {
          double* const row = first + k * plane_stride + j * row_stride;
          const double share = strength * z[k] * y[j];
          for (int i = 0; i < 4; ++i) row[i] += share * x[i];
        }
      }
    }
  }
}

template <int Rows>
void Stencils::interpolate_rows(const Grid& grid, const VectorField& field,
                                std::span<Vec3> values) const {
  const std::ptrdiff_t row_stride = grid.stride(1);
  const std::ptrdiff_t plane_stride = grid.stride(2);
  const std::span<const int> axes = grid.axes();
  for (std::size_t marker = 0; marker < stencils_.size(); ++marker) {
    const Stencil& stencil = stencils_[marker];
    for (const int component : axes) {
      const Weights& x = stencil.along(0, component);
      const Weights& y = stencil.along(1, component);
      const Weights& z = stencil.along(2, component);
      const double* const first = field[component].data() + stencil.first[component];
      Weights columns{};
      for (int k = 0; k < 4; ++k) {
        Weights plane{};
        for (int j = 0; j < Rows; ++j) {
          const double* const row = first + k * plane_stride + j * row_stride;
#pragma omp simd
          for (int i = 0; i < 4; ++i) plane[i] += y[j] * row[i];
        }
#pragma omp simd
        for (int i = 0; i < 4; ++i) columns[i] += z[k] * plane[i];
      }
      values[marker][component] =
          (x[0] * columns[0] + x[1] * columns[1]) + (x[2] * columns[2] + x[3] * columns[3]);
    }
  }
}

void Stencils::spread(const Grid& grid, std::span<const Vec3> forces, VectorField& density) const {
  if (grid.dimension() == 2) return spread_rows<1>(grid, forces, density);
  spread_rows<4>(grid, forces, density);
}

void Stencils::interpolate(const Grid& grid, const VectorField& field,
                           std::vector<Vec3>& values) const {
  values.assign(stencils_.size(), Vec3{});
  if (grid.dimension() == 2) return interpolate_rows<1>(grid, field, values);
  interpolate_rows<4>(grid, field, values);
}

}  // namespace sonodrop
