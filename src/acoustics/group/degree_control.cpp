#include "acoustics/group/degree_control.hpp"

#include <algorithm>

namespace sonodrop {
namespace {

constexpr int kMinDegree = 3;

/// On a very deformed boundary the error gathers where r is least, at about this many times its
/// root-mean-square value.
constexpr double kPeakToMean = 30;

/// A solution with larger estimated errors is refused. The peak and the reflection are estimated
/// generously.
constexpr double kWorstMean = 1e-2;
constexpr double kWorstPeak = 0.1;
constexpr double kWorstReflection = 0.1;

double unseen_error(const Demand& demand, int degree) {
  return std::max(demand.shape_error(degree), demand.reflection_error(degree));
}

}  // namespace

void DegreeControl::begin(const Demand& demand) {
  if (degree_ == 0) degree_ = demand.guess(tolerance_);
  if (trend_ < 0 && unseen_error(demand, degree_ - 1) > tolerance_ / 3) trend_ = 0;
  const int highest = std::min(demand.limit(), ceiling_.degree);
  degree_ = std::clamp(degree_ + trend_, kMinDegree, highest);
  while (degree_ < highest && unseen_error(demand, degree_) > tolerance_) ++degree_;
  trend_ = 0;
  last_ = {};
}

void DegreeControl::review(const ErrorSigns& signs, const Demand& demand) {
  // The terms that were left out add up to more than the last ones if they fall slowly.
  const double fall = std::clamp(signs.tails[0] / std::max(signs.tails[2], 1e-300), 0.04, 0.9);
  const double remainder = std::max(1.0, fall / std::sqrt(1 - square(fall)));
  const double hidden = signs.peak / kPeakToMean;
  const double mean = std::max({remainder * signs.tails[0], hidden, demand.shape_error(degree_)});
  const double reflection = demand.reflection_error(degree_);
  error_ = std::max(mean, reflection);
  is_trustworthy_ =
      mean <= kWorstMean && signs.peak <= kWorstPeak && reflection <= kWorstReflection;
  if (error_ <= tolerance_) {
    if (error_ > 0.7 * tolerance_) trend_ = 1;
    if (std::max(remainder * signs.tails[1], 2 * hidden) < 0.2 * tolerance_) trend_ = -1;
    return;
  }

  // Ill-conditioning, or a diverging series between two droplets, can make a higher degree worse.
  if (degree_ > last_.degree && error_ > 4 * last_.error) {
    ceiling_ = last_;
    degree_ = last_.degree;
    return;
  }
  const bool is_first_attempt = last_.error == kInfinity;
  if (is_first_attempt && error_ > 2 * ceiling_.error) ceiling_ = {};  // the problem has changed
  const int highest = std::min(demand.limit(), ceiling_.degree);
  if (degree_ >= highest) return;

  const int wanted = static_cast<int>(2 * std::log(0.6 * tolerance_ / error_) / std::log(fall)) + 1;
  last_ = {degree_, error_};
  degree_ = std::min(degree_ + std::clamp(wanted, 2, std::max(4, degree_ / 2)), highest);
}

}  // namespace sonodrop
