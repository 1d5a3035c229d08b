#pragma once

#include "acoustics/viscous/viscous_load.hpp"
#include "sonodrop/core/communicator.hpp"

namespace sonodrop {

/// Collective. The force of the sound and of the streaming on each body, when all are held in
/// place in an unbounded Stokes flow.
///
/// Each body feels the whole flow of every other held alone, by Faxen's law for a drop. Holding it
/// against that flow makes more flow, which is summed to all orders with the mobility of two drops
/// in the manner of Rotne and Prager. What is left out is the reflection of the flow's strain.
std::vector<Vec3> forces_on_held_group(std::span<const Body> bodies, ViscousLoad& model,
                                       double viscosity, Communicator comm);

}  // namespace sonodrop
