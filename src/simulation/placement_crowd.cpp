#include "placement_crowd.hpp"

#include <algorithm>
#include <cmath>

namespace sonodrop {
namespace {

constexpr double kMostBins = 1e15;

/// Perram and Wertheim's contact function of two aligned ellipsoids is concave in lambda, and its
/// maximum is the square of the factor by which both must grow to touch.
bool touch(const Vec3& offset, const Body& a, const Body& b) {
  constexpr double kTouching = 1 + 1e-9;
  if (dot(offset, offset) > kTouching * square(a.reach() + b.reach())) return false;
  const auto contact = [&](double lambda) {
    double sum = 0;
    for (int axis = 0; axis < 3; ++axis) {
      sum += square(offset[axis]) /
             ((1 - lambda) * square(a.semi_axes[axis]) + lambda * square(b.semi_axes[axis]));
    }
    return lambda * (1 - lambda) * sum;
  };
  const auto is_sphere = [](const Body& body) { return body.semi_axes.x == body.semi_axes.z; };
  if (is_sphere(a) && is_sphere(b)) return true;
  double low = 0;
  double high = 1;
  while (high - low > 1e-7) {
    const double third = (high - low) / 3;
    if (contact(low + third) < contact(high - third)) {
      low += third;
    } else {
      high -= third;
    }
  }
  return contact((low + high) / 2) <= kTouching;
}

}  // namespace

Body::Body(const Droplet& droplet, int dimension) : centre(droplet.position) {
  const double half_width = droplet.radius * std::pow(droplet.aspect_ratio, 1.0 / dimension);
  semi_axes = {half_width, half_width, half_width / droplet.aspect_ratio};
}

double Body::reach() const { return std::max(semi_axes.x, semi_axes.z); }

Crowd::Crowd(double range, const std::optional<Domain>& domain) {
  for (int axis = 0; axis < 3; ++axis) {
    width_[axis] = 1.001 * range;  // so that bodies that just touch are in adjacent bins
    if (!domain || (axis == 1 && domain->dimension == 2)) continue;
    period_[axis] = domain->size()[axis];
    bins_[axis] =
        static_cast<std::int64_t>(std::clamp(period_[axis] / width_[axis], 1.0, kMostBins));
    width_[axis] = period_[axis] / static_cast<double>(bins_[axis]);
  }
}

void Crowd::add(const Body& body) {
  members_[label(bin_of(body.centre))].push_back(bodies_.size());
  bodies_.push_back(body);
}

std::optional<std::size_t> Crowd::find_overlap(const Body& body) const {
  const Bin home = bin_of(body.centre);
  for (int step = 0; step < 27; ++step) {
    const int near = (step + 13) % 27;  // the body's own bin first
    const auto found = members_.find(
        label({home[0] + near % 3 - 1, home[1] + near / 3 % 3 - 1, home[2] + near / 9 - 1}));
    if (found == members_.end()) continue;
    for (const std::size_t index : found->second) {
      const Body& other = bodies_[index];
      if (touch(nearest_image(body.centre - other.centre), body, other)) return index;
    }
  }
  return std::nullopt;
}

Crowd::Bin Crowd::bin_of(const Vec3& position) const {
  Bin bin{};
  for (int axis = 0; axis < 3; ++axis) {
    bin[axis] = static_cast<std::int64_t>(
        std::clamp(std::floor(position[axis] / width_[axis]), -kMostBins, kMostBins));
  }
  return bin;
}

/// Bins that happen to share a label only make the search longer.
std::uint64_t Crowd::label(const Bin& bin) const {
  std::uint64_t result = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const std::int64_t count = bins_[axis];
    const std::int64_t wrapped = count > 0 ? (bin[axis] % count + count) % count : bin[axis];
    result = result * 2'097'169 + static_cast<std::uint64_t>(wrapped);
  }
  return result;
}

Vec3 Crowd::nearest_image(Vec3 offset) const {
  for (int axis = 0; axis < 3; ++axis) {
    if (period_[axis] > 0) offset[axis] -= period_[axis] * std::rint(offset[axis] / period_[axis]);
  }
  return offset;
}

}  // namespace sonodrop
