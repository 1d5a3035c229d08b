#pragma once

namespace sonodrop {

/// What becomes of a sum's target.
enum class Sum { replaces, adds };

}  // namespace sonodrop
