#include "progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string_view>
#include <system_error>
#include <utility>

#include "report.hpp"

namespace sonodrop::app {
namespace {

constexpr std::string_view kEraseLine = "\r\033[K";

bool prints_to_terminal() {
  const char* kind = std::getenv("TERM");
  if (::isatty(STDOUT_FILENO) == 0 || (kind != nullptr && std::string_view(kind) == "dumb")) {
    return false;
  }
  if (std::getenv("OMPI_COMM_WORLD_RANK") == nullptr) return true;
  // Open MPI gives each rank a pseudo-terminal, so ask where the launcher's own output goes.
  std::error_code unknown;
  const std::string target =
      std::filesystem::read_symlink(fmt::format("/proc/{}/fd/1", ::getppid()), unknown).string();
  return target.starts_with("/dev/pts/") || target.starts_with("/dev/tty");
}

std::string rough_duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", std::ceil(seconds));
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  if (seconds < 172800) return fmt::format("{:.1f} h", seconds / 3600);
  return fmt::format("{:.3g} days", seconds / 86400);
}

}  // namespace

void say(const std::string& text) {
  static_cast<void>(std::fputs(text.c_str(), stdout));
  static_cast<void>(std::fflush(stdout));
}

Progress::Progress(double end_time) : end_time_(end_time), is_terminal_(prints_to_terminal()) {}

void Progress::update(std::int64_t step, double time, double step_size) {
  using namespace std::chrono_literals;
  const Clock::time_point now = Clock::now();
  pace_.note({step, time, std::chrono::duration<double>(now.time_since_epoch()).count()});

  const int tenths = static_cast<int>(10 * time / end_time_);
  if (tenths == tenths_logged_ && now - last_print_ < (is_terminal_ ? 100ms : 60000ms)) return;
  tenths_logged_ = tenths;
  last_print_ = now;

  std::string line = fmt::format("step {}  t = {} ({:.0f}%)  dt = {}", step, friendly(time, "s"),
                                 std::floor(100 * time / end_time_), friendly(step_size, "s", 3));
  if (const std::optional<double> left = pace_.seconds_until(end_time_); left && time < end_time_) {
    line += fmt::format("  about {} remaining", rough_duration(*left));
  }
  say(is_terminal_ ? std::string(kEraseLine) + line : line + '\n');
  is_line_drawn_ = is_terminal_;
}

// The first line comes at once, and then one whenever the last is stale.
void Progress::update(const RestProgress& search) {
  using namespace std::chrono_literals;
  const Clock::time_point now = Clock::now();
  if (std::exchange(is_searching_, true) && now - last_print_ < (is_terminal_ ? 100ms : 2000ms))
    return;
  last_print_ = now;
  const std::string line =
      fmt::format("Seeking the resting state to start from: step {}, {}", search.steps,
                  search.advection > 0
                      ? fmt::format("with {:.0f}% of the flow's inertia", 100 * search.advection)
                  : search.change == 0
                      ? "which tries the length of a step"
                      : fmt::format("which moved {:.3g} times what rest allows", search.change));
  say(is_terminal_ ? std::string(kEraseLine) + line : line + '\n');
  is_line_drawn_ = is_terminal_;
}

void Progress::clear() {
  if (is_line_drawn_) say(std::string(kEraseLine));
  is_line_drawn_ = false;
}

}  // namespace sonodrop::app
