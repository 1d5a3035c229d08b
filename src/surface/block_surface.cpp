#include "surface/block_surface.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "sonodrop/surface/geometry.hpp"
#include "sonodrop/surface/measures.hpp"
#include "surface/surface_field.hpp"

namespace sonodrop {
namespace {

/// Products of powers of r are no polynomials, so no number of rings is exact. Meridians cost
/// nothing under axial symmetry, and more rings can be afforded there.
int rings_for(int degree, Symmetry symmetry) {
  return symmetry == Symmetry::axial ? 2 * degree + 8 : degree + 6;
}

Matrix normal_basis(const BlockSurface& surface) {
  const std::span<const Slot> slots = surface.scalars();
  const BlockNodes& nodes = *surface.nodes;
  Matrix basis(nodes.weight.size(), slots.size());
  for (Eigen::Index a = 0; a < basis.cols(); ++a) {
    basis.col(a) = nodes.harmonic(slots[a], BlockNodes::value) / surface.radius.square();
  }
  const auto translations = std::ranges::count(slots, 1, &Slot::l);
  for (Eigen::Index t = 0; t < translations; ++t) {
    // With x = sqrt(4 pi / 3) r Y, and n dS = (r r_hat - grad r) r dOmega.
    const double scale = translation_scale(3);
    const Nodal& y = nodes.harmonic(slots[t], BlockNodes::value);
    const Vector along = scale * surface.radius * y / ball_volume(3, 1);
    const Vector element =
        scale * nodes.weight * surface.radius *
        (surface.radius * y - surface.polar_slope * nodes.harmonic(slots[t], BlockNodes::polar) -
         surface.azimuthal_slope * nodes.harmonic(slots[t], BlockNodes::azimuthal));
    for (Eigen::Index a = translations; a < basis.cols(); ++a) {
      basis.col(a) -= basis.col(a).dot(element) * along;
    }
    basis.col(t) = scale * along;
  }
  if (surface.block->order == 0) {
    basis.rowwise() -= surface.area.matrix().transpose() * basis / surface.area.sum();
  }
  return basis;
}

}  // namespace

BlockNodes::BlockNodes(const AngularGrid& grid, Symmetry symmetry, int order) {
  std::vector<double> weights;
  const bool is_axial = symmetry == Symmetry::axial;
  const std::size_t stride = is_axial ? 2 * grid.rings() : 1;
  const double meridian = order == 0 ? 0 : std::numbers::pi / (4 * order);
  for (std::size_t node = 0; node < grid.size(); node += stride) {
    const SphericalFrame& frame = grid.frames()[node];
    frames.push_back(is_axial ? spherical_frame(std::acos(frame.radial.z), meridian) : frame);
    weights.push_back(grid.weights()[node] * static_cast<double>(stride));
    twin.push_back(node);
  }
  weight = Eigen::Map<Nodal>(weights.data(), std::ssize(weights));
  tabulate(grid.degree(), symmetry, order);
}

void BlockNodes::tabulate(int degree, Symmetry symmetry, int order) {
  tables_.resize(harmonic_count(3, degree));
  HarmonicValues harmonics(3, degree);
  for (Eigen::Index node = 0; node < weight.size(); ++node) {
    harmonics.evaluate(frames[node]);
    const double sine = -frames[node].polar.z;
    const double cotangent = frames[node].radial.z / sine;
    for (int l = 1; l <= degree; ++l) {
      for (int m = -l; m <= l; ++m) {
        if (symmetry == Symmetry::axial && std::abs(m) != order) continue;
        const int own = harmonic_index(l, m);
        const int partner = harmonic_index(l, -m);  // d/dphi of a harmonic is -m times this
        const double y = harmonics.value()[own];
        const double slope = harmonics.polar()[own];
        const std::array<double, kDerivatives> values{
            y, slope, harmonics.azimuthal()[own],
            (square(m / sine) - l * (l + 1)) * y - cotangent * slope,
            -m * (harmonics.polar()[partner] - cotangent * harmonics.value()[partner]) / sine};
        for (int d = 0; d < kDerivatives; ++d) {
          tables_[own][d].resize(weight.size());
          tables_[own][d][node] = values[d];
        }
      }
    }
  }
}

std::span<const Slot> BlockSurface::scalars() const {
  return std::span(block->slots).first(block->slots.size() / (block->slots.back().row + 1));
}

std::array<Matrix, 3> BlockSurface::forces() const {
  const Nodal& weight = nodes->weight;
  std::array<Matrix, 3> forces;
  forces.fill(Matrix(weight.size(), block->size()));
  for (Eigen::Index a = 0; a < block->size(); ++a) {
    const Slot& slot = block->slots[a];
    if (slot.row == kNormal) {
      const Nodal traction = weight * radius * normal_basis.col(a).array();
      forces[0].col(a) = traction * radius;
      forces[1].col(a) = -traction * polar_slope;
      forces[2].col(a) = -traction * azimuthal_slope;
      continue;
    }
    // The components along the two tangents, as in surface_field.cpp.
    const Nodal scale = weight / std::sqrt(slot.l * (slot.l + 1.0));
    const Nodal polar = scale * nodes->harmonic(slot, BlockNodes::polar);
    const Nodal azimuthal = scale * nodes->harmonic(slot, BlockNodes::azimuthal);
    Nodal south = -azimuthal;
    Nodal east = polar;
    if (slot.row == kPoloidal) {
      const Nodal along = (polar * polar_slope + azimuthal * azimuthal_slope) / stretch.square();
      south = stretch / radius * (polar - along * polar_slope);
      east = stretch / radius * (azimuthal - along * azimuthal_slope);
    }
    forces[0].col(a) = south * polar_slope + east * azimuthal_slope;
    forces[1].col(a) = south * radius;
    forces[2].col(a) = east * radius;
  }
  return forces;
}

Matrix BlockSurface::gradient_products() const {
  // The metric is the square of one that shortens a gradient's part along the slope by r / stretch.
  const std::span<const Slot> slots = scalars();
  const Eigen::Index count = radius.size();
  const Nodal root = (nodes->weight * stretch / radius).sqrt();
  Matrix gradients(2 * count, slots.size());
  for (Eigen::Index a = 0; a < gradients.cols(); ++a) {
    const Nodal& polar = nodes->harmonic(slots[a], BlockNodes::polar);
    const Nodal& azimuthal = nodes->harmonic(slots[a], BlockNodes::azimuthal);
    const Nodal along =
        (polar * polar_slope + azimuthal * azimuthal_slope) / (stretch * (stretch + radius));
    gradients.col(a).head(count) = root * (polar - along * polar_slope);
    gradients.col(a).tail(count) = root * (azimuthal - along * azimuthal_slope);
  }
  return gram(gradients);
}

std::vector<BlockSurface> BlockQuadrature::sample(const Shape& unit_shape,
                                                  const std::vector<Block>& blocks) {
  std::vector<BlockSurface> surfaces;
  const Symmetry symmetry = blocks.front().symmetry;
  if (symmetry == Symmetry::spherical) return surfaces;
  const int degree = blocks.front().slots.back().l;
  const AngularGrid& grid = grids_.get(3, degree, rings_for(degree, symmetry));
  Shape shape = unit_shape;
  shape.set_degree(degree);
  SurfaceGeometry geometry;
  geometry.sample(shape, grid);

  for (const Block& block : blocks) {
    if (block.symmetry == Symmetry::spherical) break;
    const BlockNodes& nodes =
        nodes_.try_emplace({degree, symmetry, block.order}, grid, symmetry, block.order)
            .first->second;
    const auto at_nodes = [&](const std::vector<double>& values) {
      Nodal own(nodes.weight.size());
      for (Eigen::Index i = 0; i < own.size(); ++i) own[i] = values[nodes.twin[i]];
      return own;
    };
    BlockSurface& surface = surfaces.emplace_back();
    surface.block = &block;
    surface.nodes = &nodes;
    surface.radius = at_nodes(geometry.radius);
    surface.polar_slope = at_nodes(geometry.polar_slope);
    surface.azimuthal_slope = at_nodes(geometry.azimuthal_slope);
    surface.stretch =
        (surface.radius.square() + surface.polar_slope.square() + surface.azimuthal_slope.square())
            .sqrt();
    surface.area = nodes.weight * surface.radius * surface.stretch;
    surface.normal_basis = normal_basis(surface);
  }
  return surfaces;
}

}  // namespace sonodrop
