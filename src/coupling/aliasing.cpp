#include "coupling/aliasing.hpp"

#include <algorithm>
#include <cmath>

#include "coupling/transfer_function.hpp"

namespace sonodrop {
namespace {

/// With fewer cells in a radius, the drift is under 1e-5 of the streaming's speed.
constexpr double kLeastCells = 0.15;
/// The k h of the waves that alias most, and so of their memory.
constexpr double kAliasedWave = 1.2;

/// Calls visit(node, weight) for one component under a marker.
void for_nodes(const auto& marker, int component, const auto& visit) {
  constexpr int kSide = LatticeGreen::kSide;
  const auto& x = marker[0][component == 0 ? 0 : 1];
  const auto& y = marker[1][component == 1 ? 0 : 1];
  const auto& z = marker[2][component == 2 ? 0 : 1];
  for (int k = 0; k < 4; ++k) {
    for (int j = 0; j < 4; ++j) {
      const int row = x.first + kSide * (y.first + j + kSide * (z.first + k));
      const double across = y.weights[j] * z.weights[k];
      for (int i = 0; i < 4; ++i) visit(row + i, across * x.weights[i]);
    }
  }
}

}  // namespace

bool Aliasing::applies_to(const FieldMarkers::Surface& surface, double spacing) {
  // The nodes span the diameter, the kernel, and half a cell between faces and centres.
  const double cells = surface.radius / spacing;
  return surface.degree && cells > kLeastCells && 2 * cells + 4.5 < LatticeGreen::kSide;
}

Aliasing::Aliasing() : green_(TransferFunction(3).sharpening()) {
  grid_.set_span(LatticeGreen::kSide);
}

void Aliasing::add(const GridStep& step, std::size_t droplet, const FieldMarkers::Surface& surface,
                   const RecalledForce::Memory& memory) {
  const int degree = surface.degree.value();
  const double cells = surface.radius / step.spacing;
  Own& own = droplets_.emplace_back();
  own.droplet = droplet;
  own.basis.lay(Shape::sphere(surface.radius), surface.radius,
                grids_.get(3, degree, surface.rings));
  own.model = grid_.own_mobility(cells, degree);
  own.mobility = 1 / (step.viscosity * step.spacing);
  const Vec3 centre = (surface.centre - step.corner) / step.spacing;
  for (const Vec3& position : own.basis.geometry().position) {
    Marker& marker = own.markers.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      const double lowest = std::floor(centre[axis] - cells * (1 + 1e-9) - 0.5);
      for (const int is_centre : {0, 1}) {
        const double place =
            centre[axis] - lowest + position[axis] / step.spacing - 0.5 * is_centre;
        const int first = static_cast<int>(place);
        marker[axis][is_centre] = {first, peskin_weights(place - first)};
        own.side = std::max(own.side, first + 4);
      }
    }
  }
  own.force = RecalledForce(step, surface.radius, kAliasedWave, memory);
}

SurfaceField Aliasing::round_trip(const Own& own, const SurfaceField& force) {
  own.basis.forces(force, nodal_, scratch_);
  std::array<LatticeGreen::Block, 3> nodes{};
  for (std::size_t m = 0; m < nodal_.size(); ++m) {
    for (int c = 0; c < 3; ++c) {
      for_nodes(own.markers[m], c, [&, part = nodal_[m][c]](int node, double weight) {
        nodes[c][node] += weight * part;
      });
    }
  }
  nodes = green_.respond(nodes, own.side);
  for (std::size_t m = 0; m < nodal_.size(); ++m) {
    for (int c = 0; c < 3; ++c) {
      double sum = 0;
      for_nodes(own.markers[m], c,
                [&](int node, double weight) { sum += weight * nodes[c][node]; });
      nodal_[m][c] = sum;
    }
  }
  SurfaceField velocity(force.rows(), force.cols());
  own.basis.moments(nodal_, velocity, scratch_);
  return velocity;
}

void Aliasing::remove(std::span<const SurfaceField> forces, std::span<SurfaceField> velocities) {
  for (const Own& own : droplets_) {
    const SurfaceField& whole = forces[own.droplet];
    const Eigen::Index parts = whole.rows();
    const Eigen::Index terms =
        std::min<Eigen::Index>(whole.cols(), harmonic_count(3, static_cast<int>(own.model.size())));
    const SurfaceField force = own.force.of(whole, terms);
    SurfaceField departure = round_trip(own, force);
    for (Eigen::Index l = 1; l * l < terms; ++l) {
      departure.middleCols(l * l, 2 * l + 1) -=
          own.model[l - 1]
              .topLeftCorner(parts, parts)
              .lazyProduct(force.middleCols(l * l, 2 * l + 1));
    }
    velocities[own.droplet].leftCols(terms) -= own.mobility * departure;
  }
}

}  // namespace sonodrop
