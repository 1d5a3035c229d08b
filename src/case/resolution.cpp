#include "case/resolution.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "case/box.hpp"
#include "case/flow_scales.hpp"
#include "coupling/near_pairs.hpp"

namespace sonodrop {
namespace {

constexpr double kFinestResolution = 12;  // beyond it, a lone droplet would take minutes
constexpr double kOseenShare = 0.2;       // of Re^2 h / R, while that is small
constexpr double kMostMissedDrag = 0.01;

/// In mean radii. The short waves remember their past only down to that wavenumber.
constexpr double kLongestCell = 16;
/// In smallest radii, for a group that is all near pairs anyway. The waves that the grid then lacks
/// beyond the lumps carry 1% of a mobility.
constexpr double kLongestCellOfFew = 32;
/// Likewise with streaming, whose speed the grid's anisotropy would turn into a slow rotation of a
/// cluster. That falls as the cube of the cell.
constexpr double kLongestStreamingCellOfFew = 64;
/// Of a droplet, within the reach of its short waves. They then cost about as much as its sound.
constexpr std::size_t kMostNeighbours = 150;
constexpr std::size_t kSampledDroplets = 32;

/// The cells that a box may have: so many, or so many for each droplet.
struct Budget {
  double cells;
  double per_droplet;
};
constexpr Budget kCoarseBudget{64 * 64 * 64, 500};
constexpr Budget kFineBudget{160 * 160 * 160, 20'000};

/// The cell with which a typical droplet has the most neighbours.
double cell_for_neighbours(std::span<const Ball> droplets) {
  if (droplets.size() <= kMostNeighbours) return std::numeric_limits<double>::infinity();
  std::vector<double> reaches;
  std::vector<double> gaps(droplets.size());
  for (std::size_t i = 0; i < droplets.size(); i += 1 + droplets.size() / kSampledDroplets) {
    std::ranges::transform(droplets, gaps.begin(), [&](const Ball& other) {
      return norm(other.centre - droplets[i].centre) - other.radius - droplets[i].radius;
    });
    std::nth_element(gaps.begin(), gaps.begin() + kMostNeighbours, gaps.end());
    reaches.push_back(gaps[kMostNeighbours]);
  }
  std::ranges::sort(reaches);
  return reaches[reaches.size() / 2] / kPairReachInCells;
}

/// That cell, or the least longer one whose box is within the budget.
double affordable(std::span<const Ball> droplets, double spacing, const Budget& budget) {
  constexpr double kGrowth = 1.05;
  Cluster cluster;
  for (const auto& [centre, radius] : droplets) cluster.add(centre, radius);
  const Vec3 extent = cluster.extent();
  const double largest = std::ranges::max(droplets, {}, &Ball::radius).radius;
  const double most =
      std::max(budget.cells, budget.per_droplet * static_cast<double>(droplets.size()));
  for (;; spacing *= kGrowth) {
    const Vec3 sides =
        (extent + automatic_margin(extent, largest, spacing) * Vec3{1, 1, 1}) / spacing;
    if (!(sides.x * sides.y * sides.z > most)) return spacing;
  }
}

/// To two digits, as a user would give it.
double rounded(double value) {
  const double scale = std::pow(10, 1 - std::floor(std::log10(value)));
  return std::round(value * scale) / scale;
}

}  // namespace

double missed_drag(double reynolds, double cells_per_radius) {
  if (cells_per_radius >= kUsualResolution) return 0;
  return std::min(3 * reynolds / 8, kOseenShare * square(reynolds) / cells_per_radius);
}

double resolution_for(double streaming) {
  return std::clamp(std::ceil(streaming / kReynoldsPerCell), kUsualResolution, kFinestResolution);
}

double cell_for_crowd(std::span<const Ball> droplets) {
  const double smallest = std::ranges::min(droplets, {}, &Ball::radius).radius;
  return affordable(droplets, std::max(cell_for_neighbours(droplets), smallest), kCoarseBudget);
}

double automatic_resolution(const Case& setup) {
  const FlowScales scales(setup);
  const double fine = resolution_for(scales.streaming);
  if (setup.droplets.size() == 1) return fine;

  const auto [smallest, largest] = std::ranges::minmax(setup.droplets, {}, &Droplet::radius);
  double mean = 0;
  std::vector<Ball> balls;
  for (const Droplet& droplet : setup.droplets) {
    balls.push_back({droplet.position, droplet.radius});
    mean += droplet.radius / static_cast<double>(setup.droplets.size());
  }
  double spacing = std::min(kLongestCell * mean, cell_for_neighbours(balls));
  if (balls.size() <= kMostNeighbours) {
    const bool streams = setup.sound && setup.sound->viscous;
    spacing = std::max(
        spacing, (streams ? kLongestStreamingCellOfFew : kLongestCellOfFew) * smallest.radius);
  }
  if (3 * scales.drift / 8 > kMostMissedDrag) {
    spacing =
        std::min(spacing, largest.radius * kMostMissedDrag / (kOseenShare * square(scales.drift)));
  }
  if (scales.streaming > kCreepingStreaming) {
    spacing = affordable(balls, smallest.radius / fine, kFineBudget);
  } else if (spacing < smallest.radius) {
    // Cells of about a radius would be no cheaper than fine ones, and know less of a shape. A
    // drift's Reynolds number goes as the cube of the radius, so only the largest need them.
    spacing = affordable(balls, std::min(smallest.radius, largest.radius / fine), kFineBudget);
  } else {
    spacing = affordable(balls, spacing, kCoarseBudget);
  }
  return rounded(smallest.radius / spacing);
}

}  // namespace sonodrop
