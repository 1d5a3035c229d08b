#pragma once

#include <string>
#include <vector>

#include "core/packing.hpp"
#include "sonodrop/simulation/archive.hpp"
#include "stepping/stepper.hpp"

namespace sonodrop {

/// Collective. Saves or restores the whole state, in the archive's format. A restored state may
/// meet other wave amplitudes.
void exchange_state(Archive& archive, const Case& setup, State& state, Stepper& stepper);

/// Collective. Each member that `list` names is a dataset of its own, which every rank holds.
void exchange_named(Archive& archive, const std::function<void(Packing&)>& list);

/// Formats 1 and 2 hold an unknown's present value and one before it.
template <class T>
using Levels = std::array<T, 2>;

template <class T>
History<T> history_of(const Levels<T>& levels) {
  return {{levels[0], levels[1], levels[1]}};
}

/// Collective. These read what every rank holds of an earlier format. Format 1 has only the smooth
/// coupling in a periodic box.
void read_format_1(Archive& archive, const Case& setup, State& state);
void read_format_2(Archive& archive, const Case& setup, State& state);

}  // namespace sonodrop
