#include "case/case_cuts.hpp"

#include <vector>

#include "case/box.hpp"
#include "flow/balance.hpp"
#include "flow/layout.hpp"
#include "sonodrop/flow/grid.hpp"
#include "sonodrop/flow/planning.hpp"

namespace sonodrop {
namespace {

/// The point of the lab that is at the middle of the first box.
Vec3 middle_of_box(const Case& setup) {
  if (setup.domain.boundary == Boundary::open) return first_cluster(setup).middle();
  Vec3 sum;
  if (!setup.domain.follow) return sum;
  for (const Droplet& droplet : setup.droplets) sum += droplet.position;
  return sum / static_cast<double>(setup.droplets.size());
}

}  // namespace

std::optional<Partition::Cuts> cuts_for(const Case& setup, const Index3& cells, int ranks) {
  // Multigrid's cells cost so much more that its markers do not matter.
  const Domain& domain = setup.domain;
  if (ranks == 1 || domain.dimension == 2 || !fft_can_use(cells, ranks) ||
      resolve_solver(setup.flow.solver, cells, domain.dimension, ranks) != SolverKind::fft) {
    return std::nullopt;
  }
  const Vec3 middle = middle_of_box(setup);
  std::vector<MarkedSphere> spheres;
  for (const Droplet& droplet : setup.droplets) {
    Vec3 centre = droplet.position - middle;
    for (int a = 0; a < 3; ++a) centre[a] = cells[a] * (0.5 + centre[a] / domain.size()[a]);
    spheres.push_back({centre, droplet.radius / domain.spacing});
  }
  return balanced_cuts(cells, ranks, spheres);
}

double flow_bytes_for(const Case& setup, int ranks) {
  const Domain& domain = setup.domain;
  const std::optional<Partition::Cuts> cuts = cuts_for(setup, domain.cells, ranks);
  // Beside a Flow's three velocities, a run has one more of the past, two for the iteration of
  // advection, and in an open box the sum of the short waves and the long.
  const int velocities = 1 + (setup.flow.model == FlowModel::stokes ? 0 : 2) +
                         (domain.boundary == Boundary::open ? 1 : 0);
  double ghosted = 1;
  for (const int cells : domain.cells) ghosted *= cells + (cells > 1 ? 2 * Grid::kGhostWidth : 0);
  return sizeof(double) * velocities * domain.dimension * ghosted +
         (cuts ? flow_bytes(setup.flow.solver, *cuts, domain.dimension)
               : flow_bytes(setup.flow.solver, domain.cells, domain.dimension, ranks));
}

}  // namespace sonodrop
