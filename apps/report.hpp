#pragma once

// Text for people. These functions print on whichever rank calls them.

#include <span>
#include <string>
#include <string_view>

namespace sonodrop::app {

/// An SI value with a fitting prefix, such as "-152.3 nm". `unit` is empty for a pure number.
std::string friendly(double value, std::string_view unit, int digits = 4);

/// "1 rank" or "2 ranks".
std::string counted(std::size_t count, std::string_view noun);

/// Prints each on standard error, after "warning: ".
void print_warnings(std::span<const std::string> warnings);

}  // namespace sonodrop::app
