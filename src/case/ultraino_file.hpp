#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "case/array_file.hpp"

namespace sonodrop {

/// The transducers of a simulation that Ultraino has saved, turned so that its y is z.
/// Throws InputError that starts with `name`.
std::vector<Transducer> read_ultraino_file(std::string_view bytes, const std::string& name);

}  // namespace sonodrop
