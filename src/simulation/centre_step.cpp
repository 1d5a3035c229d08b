#include "centre_step.hpp"

#include <algorithm>

namespace sonodrop {
namespace {

using Vectors = std::vector<Vec3>;

Vec3 times(const Vec3& a, const Vec3& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
Vec3 over(const Vec3& a, const Vec3& b) { return {a.x / b.x, a.y / b.y, a.z / b.z}; }

double inner(const Vectors& a, const Vectors& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += dot(a[i], b[i]);
  return sum;
}

}  // namespace

// Dividing each row by its mobility makes the system symmetric, for conjugate gradients.
std::vector<Vec3> centre_corrections(std::span<const CentreBalance> droplets,
                                     std::span<const Contact> contacts, double tau) {
  const std::size_t count = droplets.size();
  Vectors own(count);
  Vectors residual(count);
  for (std::size_t i = 0; i < count; ++i) {
    own[i] = droplets[i].trap_stiffness + Vec3{1, 1, 1} / (tau * droplets[i].mobility);
    residual[i] = droplets[i].slip / droplets[i].mobility;
  }
  // The attraction that a contact bears falls as distance^-4, and resists sliding about as much.
  // Only the part that an explicit step could not bear is damped, since damping also slows true
  // motion.
  const std::vector<int> neighbours = coordination(contacts, count);
  std::vector<double> sliding;
  sliding.reserve(contacts.size());
  Vectors diagonal = own;
  for (const Contact& contact : contacts) {
    const double ease = neighbours[contact.first] * droplets[contact.first].mobility +
                        neighbours[contact.second] * droplets[contact.second].mobility;
    sliding.push_back(std::max(0.0, 4 * contact.force / contact.distance - 1 / (tau * ease)));
    diagonal[contact.first] += sliding.back() * Vec3{1, 1, 1};
    diagonal[contact.second] += sliding.back() * Vec3{1, 1, 1};
  }

  Vectors correction(count);
  Vectors scaled(count);
  Vectors search(count);
  Vectors response(count);
  double first_size = 0;
  double size = 0;
  for (std::size_t iteration = 0; iteration < 100 + 10 * count; ++iteration) {
    std::ranges::transform(residual, diagonal, scaled.begin(), over);
    const double earlier_size = size;
    size = inner(residual, scaled);
    if (iteration == 0) first_size = size;
    if (!(size > 1e-22 * first_size)) break;
    const double carry = iteration == 0 ? 0 : size / earlier_size;
    for (std::size_t i = 0; i < count; ++i) {
      search[i] = scaled[i] + carry * search[i];
      response[i] = times(own[i], search[i]);
    }
    for (std::size_t c = 0; c < contacts.size(); ++c) {
      const Vec3 force = sliding[c] * (search[contacts[c].second] - search[contacts[c].first]);
      response[contacts[c].second] += force;
      response[contacts[c].first] -= force;
    }
    const double length = size / inner(search, response);
    for (std::size_t i = 0; i < count; ++i) {
      correction[i] += length * search[i];
      residual[i] -= length * response[i];
    }
  }
  return correction;
}

}  // namespace sonodrop
