#pragma once

// The flow about a group on a lattice of its own, for output, where the grid's cells are too coarse
// to show a droplet.

#include <array>
#include <optional>

#include "model/flow_probe.hpp"
#include "sonodrop/simulation/observables.hpp"

namespace sonodrop {

/// There is none unless the box is automatic, and an affordable lattice is much finer than its
/// grid.
std::optional<CellLattice> close_lattice(const Case& setup, const State& state);

/// Collective. By CellQuantity, on this rank's share of the lattice's planes. Any `further` points
/// in its cells go along, and are replaced by the tracers' flow there.
std::array<CellBlock, 3> close_cells(const CellLattice& lattice, State& state, FlowProbe& probe,
                                     std::vector<Vec3>& further);

}  // namespace sonodrop
