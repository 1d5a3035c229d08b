#include "droplet/member_matrices.hpp"

#include <cmath>
#include <vector>

#include "core/heuristics.hpp"
#include "droplet/polynomial_flow.hpp"
#include "math/product.hpp"

namespace sonodrop {
namespace {

void set_columns_to(Eigen::Ref<Eigen::ArrayXXd>& table, const auto&... values) {
  Eigen::Index column = 0;
  ((table.col(column++) = values), ...);
}

/// A member on the unit sphere, by node and component. The squares of the five strains add up to
/// 2 e : e.
void set_member(const Member& member, const Slot& slot, const BlockNodes& nodes,
                Eigen::Ref<Eigen::ArrayXXd> velocity, Eigen::Ref<Eigen::ArrayXXd> strain) {
  const double lambda = slot.l * (slot.l + 1.0);
  const double n = member.degree;
  const Nodal& y = nodes.harmonic(slot, BlockNodes::value);
  const Nodal& polar = nodes.harmonic(slot, BlockNodes::polar);
  const Nodal& azimuthal = nodes.harmonic(slot, BlockNodes::azimuthal);
  const auto stretch = 2 * nodes.harmonic(slot, BlockNodes::polar_polar) + lambda * y;
  const auto twist = 2 * nodes.harmonic(slot, BlockNodes::polar_azimuthal);
  if (member.is_toroidal) {
    set_columns_to(velocity, 0 * y, -azimuthal, polar);
    set_columns_to(strain, 0 * y, (1 - n) * azimuthal, (n - 1) * polar, -twist, stretch);
    return;
  }
  const double b = member.power + 1;
  const double shear = (n - 1) * b + lambda;
  set_columns_to(velocity, lambda * y, b * polar, b * azimuthal);
  set_columns_to(strain, std::sqrt(3.0) * n * lambda * y, shear * polar, shear * azimuthal,
                 b * stretch, b * twist);
}

Matrix rounding_of(const BlockSurface& surface) {
  const std::span<const Slot> slots = surface.scalars();
  const Eigen::Index low = std::ranges::count_if(
      slots, [](const Slot& slot) { return slot.l <= heuristics::kRoundedDegree; });
  Matrix rounding = Matrix::Zero(surface.block->size(), low);
  if (low == 0) return rounding;

  const Nodal root = surface.area.sqrt();
  Matrix pressures(root.size(), low);
  for (Eigen::Index a = 0; a < low; ++a) {
    pressures.col(a) = root * surface.radius.pow(slots[a].l) *
                       surface.nodes->harmonic(slots[a], BlockNodes::value);
  }
  const Matrix basis = root.matrix().asDiagonal() * surface.normal_basis;
  const Matrix forces = Cholesky(gram(basis)).solve(product(basis.transpose(), pressures));
  const Matrix amplitudes = Lu(forces.topRows(low)).solve(Matrix::Identity(low, low));
  rounding.topRows(forces.rows()) = -product(forces, amplitudes);
  rounding.topRows(low) += amplitudes;
  return rounding;
}

}  // namespace

MemberMatrices::MemberMatrices(const Block& members, int rows, const BlockSurface& surface)
    : rounding(rounding_of(surface)) {
  const Eigen::Index nodes = surface.radius.size();
  const Eigen::Index count = members.size();
  const Nodal cone = (surface.nodes->weight * surface.radius.cube()).sqrt();
  const Nodal cone_over_radius = cone / surface.radius;
  std::vector<Nodal> powers{Nodal::Ones(nodes)};
  std::vector<int> degrees;
  Matrix on_surface(3 * nodes, count);
  Matrix velocities(3 * nodes, count);
  Matrix strains(5 * nodes, count);
  for (Eigen::Index i = 0; i < count; ++i) {
    const Slot& slot = members.slots[i];
    const Member member(rows, slot.row, slot.l);
    degrees.push_back(member.degree);
    while (std::ssize(powers) <= member.degree) powers.emplace_back(powers.back() * surface.radius);
    const auto by_node = [&](Matrix& table) {
      return Eigen::ArrayXXd::Map(table.col(i).data(), nodes, table.rows() / nodes);
    };
    set_member(member, slot, *surface.nodes, by_node(on_surface), by_node(strains));
    by_node(on_surface).colwise() *= powers[member.degree];
    by_node(velocities) = by_node(on_surface).colwise() * cone;
    by_node(strains).colwise() *= powers[member.degree] * cone_over_radius;
  }
  mass = gram(velocities);
  stiffness = gram(strains);
  for (Eigen::Index j = 0; j < count; ++j) {
    for (Eigen::Index i = 0; i < count; ++i) {
      mass(i, j) /= degrees[i] + degrees[j] + 3;
      stiffness(i, j) /= degrees[i] + degrees[j] + 1;
    }
  }
  const std::array<Matrix, 3> forces = surface.forces();
  trace = Matrix::Zero(forces[0].cols(), count);
  for (int c = 0; c < 3; ++c)
    add_product(forces[c].transpose(), on_surface.middleRows(c * nodes, nodes), trace);
}

}  // namespace sonodrop
