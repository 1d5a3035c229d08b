#pragma once

#include "sonodrop/simulation/case.hpp"

namespace sonodrop {

/// An estimate of the greatest Reynolds number of the streaming about a droplet in the case's
/// strongest sound, wherever it may come to rest nearby. It is 0 without streaming or inertia.
double streaming_reynolds_estimate(const Case& setup);

}  // namespace sonodrop
