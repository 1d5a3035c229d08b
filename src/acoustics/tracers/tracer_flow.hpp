#pragma once

#include "acoustics/group/mirror.hpp"
#include "acoustics/viscous/viscous_load.hpp"
#include "sonodrop/acoustics/incident.hpp"

namespace sonodrop {

/// At points in the laboratory, the Lagrangian mean less the equivalent flow: the layers' own flow
/// and the Stokes drift. It does not communicate. A point's value depends on the other points only
/// within `tolerance` of the flow beside a body.
std::vector<Vec3> tracer_excess(std::span<const Body> bodies, const IncidentField& field,
                                Mirror& mirror, ViscousLoad& model, double tolerance,
                                std::span<const Vec3> points);

}  // namespace sonodrop
