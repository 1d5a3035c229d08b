#pragma once

// The time scales of a case, and what limits a step besides its error.

#include <span>

#include "stepping/state.hpp"

namespace sonodrop {

/// Short next to the fastest time scale of the droplets' shapes, in sound of that energy density.
double first_step(const Case& setup, double energy_density);

/// The time in which surface tension moves a droplet, against viscosity or against inertia.
double shape_time(const DropletModel& model, double surface_tension);

/// A shape that starts to move is its acceleration times the square of this from its balance.
double starting_time(const DropletModel& model, double surface_tension);

/// The longest step for which explicit advection is stable, on the grid and inside the droplets.
/// It is infinite where viscosity wins at every scale.
double advective_limit(const Case& setup, const State& state);

/// Whether the flow was so slow in the last step that advection on the grid is negligible.
bool is_creeping(const Case& setup, const State& state);

/// The longest step in which no droplet can jump through another. Their common motion is harmless.
double crowd_limit(std::span<const DropletState> droplets);

}  // namespace sonodrop
