#include "acoustics/overlap/near_pairs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "acoustics/overlap/gap_scale.hpp"
#include "core/first_dealt.hpp"
#include "math/smooth_step.hpp"
#include "spheres/sphere_pair.hpp"

namespace sonodrop::overlap {
namespace {

/// The correction starts to fade at this gap, where a shear wave is 5e-5 of its size.
constexpr double kFullGap = 10;

/// Waves up to degree 2 describe the sound about a pair only while k d is small.
constexpr double kFullPhase = 1.5;
constexpr double kGreatestPhase = 2.5;

constexpr double kDoubtfulGap = 3;  // a shear wave has fallen to 5% there
/// The force changes on the scale of a layer, so a shape matters once it departs this far.
constexpr double kMostDeformation = 0.25;

/// Why the correction does not suffice for bodies i and j, if it does not.
std::string shortfall(std::span<const Body> bodies, const ClusterTree& tree, std::size_t i,
                      std::size_t j, double layer, double wavenumber) {
  const Body& first = bodies[i];
  const Body& second = bodies[j];
  const NearPair pair(first, second, layer, wavenumber);
  if (pair.phase > kFullPhase) {
    return fmt::format("their centres are {:.2g} / k apart, and the correction is for under {} / k",
                       pair.phase, kFullPhase);
  }
  if (const GapScale scale = GapScale::coarse(pair.spheres); scale.place_of(pair.gap) < 1) {
    return fmt::format("the correction does not resolve a gap under {:.2g} m",
                       scale.gap_at(1) * layer);
  }
  const double deformation = first.shape.deformation_bound() + second.shape.deformation_bound();
  if (deformation > kMostDeformation * layer) {
    return fmt::format("the correction is for spheres, from which they depart by {:.2g} layers",
                       deformation / layer);
  }
  for (const std::size_t third :
       tree.touching({first.centre, first.volume_radius + kDoubtfulGap * layer})) {
    const auto is_near = [&](const Body& own) {
      return NearPair(own, bodies[third], layer, wavenumber).gap < kDoubtfulGap;
    };
    if (third == i || third == j || !is_near(first) || !is_near(second)) continue;
    return fmt::format("the correction is for pairs, and the layer of droplet {} reaches them both",
                       third);
  }
  return {};
}

}  // namespace

NearPair::NearPair(const Body& first, const Body& second, double layer, double wavenumber) {
  const double distance = norm(second.centre - first.centre);
  gap = (distance - (first.volume_radius + second.volume_radius)) / layer;
  phase = wavenumber * distance;
  spheres.spheres[0].radius = first.volume_radius / layer;
  spheres.spheres[1].radius = second.volume_radius / layer;
  place = GapScale::fine(spheres).place_of(gap);
  // Under a very thin layer, the exact forces stop short of the gaps where layers overlap.
  const double resolved = std::max(gap, GapScale::coarse(spheres).gap_at(0));
  share = smooth_step((kWidestGap - resolved) / (kWidestGap - kFullGap)) *
          smooth_step((kGreatestPhase - phase) / (kGreatestPhase - kFullPhase));
}

void doubt_overlaps(std::span<const Body> bodies, const ClusterTree& tree, double layer,
                    double wavenumber, const Communicator& comm, Warnings& doubts) {
  const auto doubt_of = [&](std::size_t j) -> std::string {
    const Ball reach{bodies[j].centre, bodies[j].enclosing_radius + kDoubtfulGap * layer};
    for (const std::size_t i : tree.touching(reach)) {
      if (i >= j) break;
      const std::string cause = shortfall(bodies, tree, i, j, layer, wavenumber);
      if (cause.empty()) continue;
      const Vec3 offset = bodies[j].centre - bodies[i].centre;
      const double gap = norm(offset) - ShapeProbe(bodies[i].shape).radius(offset) -
                         ShapeProbe(bodies[j].shape).radius(-offset);
      if (gap >= kDoubtfulGap * layer) continue;
      return fmt::format(
          "the gap between droplets {} and {} is {:.2g} times the viscous "
          "layer, and the force between them is only approximate: {}",
          i, j, gap / layer, cause);
    }
    return {};
  };
  const auto is_doubtful = [&](std::size_t j) { return !doubt_of(j).empty(); };
  if (const auto first = first_dealt(comm, bodies.size(), is_doubtful)) {
    doubts.raise("gap", doubt_of(*first));
  }
}

}  // namespace sonodrop::overlap
