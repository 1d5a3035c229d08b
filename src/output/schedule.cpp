#include "output/schedule.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <string>

namespace sonodrop {
namespace {

/// Times closer than this many intervals count as one, so that no step is a sliver.
constexpr double kSliver = 1e-6;

double intervals_in(double time, double interval) { return std::floor(time / interval + kSliver); }

/// Makes 3 * 0.1 the 0.3 that a user would type as the end time.
double to_fifteen_digits(double value) {
  const std::string text = fmt::format("{:.15g}", value);
  std::from_chars(text.data(), text.data() + text.size(), value);
  return value;
}

double next_multiple(std::optional<double> every, double time, double end) {
  if (!every) return end;
  const double interval = std::min(*every, end);
  const double next = to_fifteen_digits((intervals_in(time, interval) + 1) * interval);
  return next > end - kSliver * interval ? end : next;
}

}  // namespace

double next_stop(const Case& setup, double time) {
  return std::min(next_multiple(setup.output.fields_every, time, setup.time.end),
                  next_multiple(setup.output.history_every, time, setup.time.end));
}

bool passes_multiple(double interval, double before, double after) {
  return intervals_in(after, interval) > intervals_in(before, interval);
}

}  // namespace sonodrop
