#include "model/open_box.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "case/box.hpp"
#include "core/heuristics.hpp"
#include "sonodrop/core/error.hpp"
#include "sonodrop/simulation/validation.hpp"

namespace sonodrop {
namespace {

using heuristics::kLeastMarginShare;

constexpr int kKernelReach = 3;  // cells: two for the kernel, and one for its sharpening

Cluster cluster_of(std::span<const DropletState> droplets) {
  Cluster cluster;
  for (const DropletState& droplet : droplets) {
    cluster.add(droplet.centre[0], droplet.measures.outer_radius);
  }
  return cluster;
}

double count_of(const Index3& cells) { return 1.0 * cells[0] * cells[1] * cells[2]; }

/// The margin that a box leaves between the droplets and their images.
double room_in(const Index3& cells, double spacing, const Vec3& extent) {
  return std::min({cells[0] * spacing - extent.x, cells[1] * spacing - extent.y,
                   cells[2] * spacing - extent.z});
}

Index3 fitting_cells(const Case& setup, const Grid& grid, const Vec3& extent, double margin) {
  const double room = room_in(grid.cells(), grid.spacing(), extent);
  if (!setup.domain.is_automatic()) {
    if (room >= std::max(kLeastMarginShare * kLeastMarginCells * grid.spacing(), margin / 2)) {
      return grid.cells();
    }
    throw InputError(fmt::format(
        "they leave only {:.3g} m between themselves and their images, of the {:.3g} m at the "
        "start; enlarge domain.size, or leave it out for a box that grows",
        room, margin));
  }
  const Index3 cells = cells_spanning(extent + margin * Vec3{1, 1, 1}, grid.spacing());
  if (room >= kLeastMarginShare * margin &&
      count_of(cells) > heuristics::kOversizedShare * count_of(grid.cells())) {
    return grid.cells();
  }
  Case next = setup;
  next.domain.resolution.reset();
  next.domain.spacing = grid.spacing();
  next.domain.cells = cells;
  validate_resources(next, Resources::of(grid.comm()));
  return cells;
}

}  // namespace

void keep_box_around(std::span<const DropletState> droplets, const Vec3& anchor, const Case& setup,
                     State& state) {
  const std::optional<double> margin = state.margin;
  if (!margin) return;
  const Grid& grid = state.flow->grid();
  const double spacing = grid.spacing();
  const Cluster cluster = cluster_of(droplets);
  Index3 cells{};
  try {
    cells = fitting_cells(setup, grid, cluster.extent(), *margin);
  } catch (const InputError& error) {
    throw RunError(fmt::format("at t = {:.6g} s, no open box holds the droplets: {}",
                               state.clock.time, error.what()));
  }

  const Vec3 corner = anchor + state.place.offset;
  Vec3 shift;
  bool is_off_centre = false;
  for (int a = 0; a < 3; ++a) {
    const double room = cells[a] - cluster.extent()[a] / spacing;
    const double off_centre = (cluster.middle()[a] - corner[a]) / spacing - cells[a] / 2.0;
    shift[a] = std::round(off_centre);
    const double clearance = room / 2 - std::abs(off_centre);
    if (shift[a] != 0 && clearance < kLeastMarginShare * *margin / spacing / 2)
      is_off_centre = true;
  }
  if (cells == grid.cells() && !is_off_centre && margin == state.flow->setup().margin) return;

  std::unique_ptr<AmbientFlow> flow = state.flow_on(setup, cells, grid.comm());
  // After a longer move the two boxes share nothing, and the flow is as good as steady.
  if (norm(shift) < kMaxCellsPerSide) {
    flow->take_over(*state.flow, {static_cast<int>(shift.x), static_cast<int>(shift.y),
                                  static_cast<int>(shift.z)});
  }
  state.place.offset += spacing * shift;
  state.flow = std::move(flow);
}

IndexBox reach_of(std::span<const DropletState> droplets, const Vec3& corner, double spacing) {
  Cluster cluster;
  for (const DropletState& droplet : droplets) {
    cluster.add(droplet.centre[0], droplet.shape.mean_radius() + droplet.shape.deformation_bound());
  }
  const auto cell_of = [&](double place) {
    return static_cast<int>(std::floor(std::clamp<double>(place / spacing, -1, kMaxCellsPerSide)));
  };
  IndexBox reach;
  for (int a = 0; a < 3; ++a) {
    reach.begin[a] = cell_of(cluster.low[a] - corner[a]) - kKernelReach;
    reach.end[a] = cell_of(cluster.high[a] - corner[a]) + kKernelReach + 1;
  }
  return reach;
}

}  // namespace sonodrop
