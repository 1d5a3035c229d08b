#pragma once

#include "acoustics/group/mirror.hpp"
#include "acoustics/viscous/viscous_load.hpp"
#include "sonodrop/acoustics/incident.hpp"

namespace sonodrop {

/// The whole pressure at points, inside solved bodies or outside. `viscous` is null for inviscid
/// sound.
Series total_pressure(std::span<const Body> bodies, const IncidentField& field,
                      ViscousLoad* viscous, std::span<const Vec3> points);

/// Along directions from the origin, the limit of r exp(-i k r) times the scattered pressure.
Series far_field_of(std::span<const Body> bodies, const IncidentField& field, Mirror& mirror,
                    std::span<const Vec3> directions);

}  // namespace sonodrop
