#include "progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string_view>
#include <system_error>

#include "report.hpp"

namespace sonodrop::app {
namespace {

constexpr std::size_t kWindow = 16;  // steps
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

/// The step starts tiny and grows a hundred-thousandfold, so the fraction of simulated time says
/// little. This counts the steps left if the step keeps growing as it lately has.
std::optional<double> Progress::seconds_left(double time) const {
  if (recent_.size() < kWindow / 2) return std::nullopt;
  // Steps that land on an output time are cut short, so compare the largest of each half.
  const std::ptrdiff_t half = std::ssize(recent_) / 2;
  const auto largest = [&](auto first) {
    return std::ranges::max_element(first, first + half, {}, &Sample::step_size)->step_size;
  };
  const double now = largest(recent_.end() - half);
  const double growth = std::log(now / largest(recent_.end() - 2 * half)) / half;  // per step
  const double at_this_size = std::max(end_time_ - time, 0.0) / now;
  const double steps = growth > 1e-9 ? std::log1p(growth * at_this_size) / growth : at_this_size;
  const std::chrono::duration<double> span = recent_.back().moment - recent_.front().moment;
  return steps * span.count() / (recent_.size() - 1);
}

void Progress::update(std::int64_t step, double time, double step_size) {
  using namespace std::chrono_literals;
  const Clock::time_point now = Clock::now();
  recent_.push_back({now, step_size});
  if (recent_.size() > kWindow) recent_.pop_front();

  const int tenths = static_cast<int>(10 * time / end_time_);
  if (tenths == tenths_logged_ && now - last_print_ < (is_terminal_ ? 100ms : 60000ms)) return;
  tenths_logged_ = tenths;
  last_print_ = now;

  std::string line = fmt::format("step {}  t = {} ({:.0f}%)  dt = {}", step, friendly(time, "s"),
                                 std::floor(100 * time / end_time_), friendly(step_size, "s", 3));
  if (const std::optional<double> left = seconds_left(time); left && time < end_time_) {
    line += fmt::format("  about {} remaining", rough_duration(*left));
  }
  say(is_terminal_ ? std::string(kEraseLine) + line : line + '\n');
  is_line_drawn_ = is_terminal_;
}

void Progress::clear() {
  if (is_line_drawn_) say(std::string(kEraseLine));
  is_line_drawn_ = false;
}

}  // namespace sonodrop::app
