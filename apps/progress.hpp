#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "pace.hpp"
#include "sonodrop/simulation/simulation.hpp"

namespace sonodrop::app {

/// Prints how far a run has come: one line that is redrawn on a terminal, or else a log.
class Progress {
 public:
  explicit Progress(double end_time);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  void update(const RestProgress& search);
  void update(std::int64_t step, double time, double step_size);

  /// Takes the line off the terminal, to make way for other text.
  void clear();

 private:
  using Clock = std::chrono::steady_clock;

  double end_time_;
  bool is_terminal_;
  bool is_searching_ = false;
  bool is_line_drawn_ = false;
  int tenths_logged_ = -1;
  Clock::time_point last_print_;
  Pace pace_;
};

/// Prints on standard output at once. A log that cannot be written does not end a run.
void say(const std::string& text);

}  // namespace sonodrop::app
