#pragma once

#include <array>
#include <chrono>
#include <cstddef>

namespace sonodrop {

/// The parts of a time step.
enum class Stage { acoustics, loads, advect, spread, solve, interpolate, update };

inline constexpr std::array kStageNames{"acoustics", "loads",       "advect", "spread",
                                        "solve",     "interpolate", "update"};

/// Adds up the wall time of each stage, and shows the stages in PETSc's -log_view.
class StageClock {
 public:
  /// PETSc must be initialised. Clocks share PETSc's stages, but not their own totals.
  StageClock();

  /// Times one stage for as long as it lives. The time of an inner scope counts only there.
  class Scope {
   public:
    Scope(StageClock& clock, Stage stage);
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope();

   private:
    StageClock& clock_;
    std::size_t outer_;
  };

  [[nodiscard]] Scope measure(Stage stage) { return {*this, stage}; }

  /// This rank's total so far.
  [[nodiscard]] double seconds(Stage stage) const {
    return seconds_[static_cast<std::size_t>(stage)];
  }

 private:
  static constexpr std::size_t kIdle = kStageNames.size();
  void switch_to(std::size_t stage);

  std::array<int, kIdle> petsc_stages_{};
  std::array<double, kIdle> seconds_{};
  std::size_t current_ = kIdle;
  std::chrono::steady_clock::time_point since_;
};

}  // namespace sonodrop
