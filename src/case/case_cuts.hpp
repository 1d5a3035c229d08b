#pragma once

#include <optional>

#include "sonodrop/flow/partition.hpp"
#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

/// How the ranks share a box of `cells` in a run, or nothing for the solver's usual blocks.
/// The case must have its first box; see `with_box`.
///
/// The droplets count where the case puts them, drawn apart or together if the box has changed. So
/// the cuts do not depend on the state, and a restart finds the same ones.
[[nodiscard]] std::optional<Partition::Cuts> cuts_for(const Case& setup, const Index3& cells,
                                                      int ranks);

/// `flow_bytes` for that first box, with those cuts.
[[nodiscard]] double flow_bytes_for(const Case& setup, int ranks);

}  // namespace sonodrop
