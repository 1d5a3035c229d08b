#include "spheres/sphere_pair.hpp"

#include <cmath>

#include "core/lanes.hpp"

namespace sonodrop {
namespace {

constexpr int kSlots = axial_size(0, kPairDegree);

/// The parts of one harmonic on both spheres. The last lane is idle.
struct Both {
  Lanes first;
  Lanes second;
};
using Fields = std::array<Both, harmonic_count(3, kPairDegree)>;

/// The cosines and sines of an angle's multiples.
struct Turn {
  Turn(double cosine, double sine, int degree) {
    cosines[0] = 1;
    sines[0] = 0;
    for (int m = 1; m <= degree; ++m) {
      cosines[m] = cosines[m - 1] * cosine - sines[m - 1] * sine;
      sines[m] = sines[m - 1] * cosine + cosines[m - 1] * sine;
    }
  }

  std::array<double, kPairDegree + 1> cosines{};
  std::array<double, kPairDegree + 1> sines{};
};

/// To axes that are turned about z by `sense` times the angle.
template <int kDegree>
[[gnu::always_inline]] inline void turn(const Turn& angle, double sense, Fields& fields) {
  for (int m = 1; m <= kDegree; ++m) {
    const double c = angle.cosines[m];
    const double s = sense * angle.sines[m];
    for (int l = m; l <= kDegree; ++l) {
      const Both even = fields[harmonic_index(l, m)];
      const Both odd = fields[harmonic_index(l, -m)];
      fields[harmonic_index(l, m)] = {c * even.first + s * odd.first,
                                      c * even.second + s * odd.second};
      fields[harmonic_index(l, -m)] = {c * odd.first - s * even.first,
                                       c * odd.second - s * even.second};
    }
  }
}

/// Unrolled, its pattern of entries is known to the compiler.
template <int kDegree>
[[gnu::always_inline]] inline void swap_axes(const AxisSwap& swap, const Fields& from, Fields& to) {
  const AxisSwap::Entry* entry = swap.row(1).data();
#pragma GCC unroll 8
  for (int l = 1; l <= kDegree; ++l) {
#pragma GCC unroll 16
    for (int m = -l; m <= l; ++m) {
      Both sum{};
#pragma GCC unroll 16
      for (int other = -l; other <= l; ++other) {
        if (!AxisSwap::couples(l, m, other)) continue;
        const double value = (entry++)->value;
        sum.first += value * from[harmonic_index(l, other)].first;
        sum.second += value * from[harmonic_index(l, other)].second;
      }
      to[harmonic_index(l, m)] = sum;
    }
  }
}

/// An order's two vectors, side by side.
using Twin [[gnu::vector_size(2 * sizeof(double))]] = double;
using Twins = std::array<Twin, kSlots>;

[[gnu::always_inline]] inline void gather(const Lanes& even, const Lanes& odd, int m, Twin* slots) {
  slots[kNormal] = Twin{even[kNormal], odd[kNormal]};
  slots[kPoloidal] = Twin{even[kPoloidal], odd[kPoloidal]};
  slots[kToroidal] = Twin{m == 0 ? even[kToroidal] : -odd[kToroidal], even[kToroidal]};
}

/// For m = 0, `even` and `odd` are the same, and so are the two vectors.
[[gnu::always_inline]] inline void scatter(const Twin* slots, Lanes& even, Lanes& odd) {
  odd = Lanes{slots[kNormal][1], slots[kPoloidal][1], -slots[kToroidal][0], 0};
  even = Lanes{slots[kNormal][0], slots[kPoloidal][0], slots[kToroidal][1], 0};
}

/// From forces to velocities, along z.
template <int kDegree>
[[gnu::always_inline]] inline void translate(const double* entry, Fields& fields) {
  for (int m = 0; m <= kDegree; ++m) {
    const int lowest = std::max(m, 1);
    const int size = axial_size(m, kDegree);
    Twins first;
    Twins second;
    for (int l = lowest; l <= kDegree; ++l) {
      const Both& even = fields[harmonic_index(l, m)];
      const Both& odd = fields[harmonic_index(l, -m)];
      gather(even.first, odd.first, m, &first[3 * (l - lowest)]);
      gather(even.second, odd.second, m, &second[3 * (l - lowest)]);
    }
    Twins on_first;
    for (int row = 0; row < size; ++row) on_first[row] = Twin{};
    // A degree's three columns go together, so that their sums do not wait on each other.
    for (int column = 0; column < size; column += 3, entry += std::ptrdiff_t{3} * size) {
      const std::array forces{second[column], second[column + 1], second[column + 2]};
      std::array<Twin, 3> sums{};
      for (int row = 0; row < size; ++row) {
        const std::array values{entry[row], entry[size + row], entry[2 * size + row]};
        on_first[row] += values[0] * forces[0] + values[1] * forces[1] + values[2] * forces[2];
        for (int part = 0; part < 3; ++part) sums[part] += values[part] * first[row];
      }
      for (int part = 0; part < 3; ++part) second[column + part] = sums[part];
    }
    for (int l = lowest; l <= kDegree; ++l) {
      Both& even = fields[harmonic_index(l, m)];
      Both& odd = fields[harmonic_index(l, -m)];
      scatter(&on_first[3 * (l - lowest)], even.first, odd.first);
      scatter(&second[3 * (l - lowest)], even.second, odd.second);
    }
  }
}

struct Ends {
  std::array<const SphereField*, 2> forces;
  std::array<SphereField*, 2> velocities;
};

// A turn about y is one about z between two swaps of those axes.
template <int kDegree>
SONODROP_WIDE_VECTORS void carry_at(const AxisSwap& swap, const SpherePair& pair,
                                    const Ends& ends) {
  const SphericalFrame frame = spherical_frame(3, pair.separation);
  const Turn azimuth(frame.azimuthal.y, -frame.azimuthal.x, kDegree);
  const Turn tilt(frame.radial.z, -frame.polar.z, kDegree);
  Fields fields;
  Fields swapped;
  for (int index = 1; index < harmonic_count(3, kDegree); ++index) {
    const double* first = &(*ends.forces[0])(0, index);
    const double* second = &(*ends.forces[1])(0, index);
    fields[index] = {Lanes{first[0], first[1], first[2], 0},
                     Lanes{second[0], second[1], second[2], 0}};
  }
  turn<kDegree>(azimuth, 1, fields);
  swap_axes<kDegree>(swap, fields, swapped);
  turn<kDegree>(tilt, -1, swapped);
  swap_axes<kDegree>(swap, swapped, fields);
  translate<kDegree>(pair.entries.data(), fields);
  swap_axes<kDegree>(swap, fields, swapped);
  turn<kDegree>(tilt, 1, swapped);
  swap_axes<kDegree>(swap, swapped, fields);
  turn<kDegree>(azimuth, -1, fields);
  for (int index = 1; index < harmonic_count(3, kDegree); ++index) {
    for (int part = 0; part < 3; ++part) {
      (*ends.velocities[0])(part, index) += fields[index].first[part];
      (*ends.velocities[1])(part, index) += fields[index].second[part];
    }
  }
}

/// Calls visit(entry, row, column) for each entry of a pair. Slots count from degree 1 in any
/// order.
void for_each_entry(int degree, const auto& visit) {
  const int end = axial_size(0, degree);
  std::size_t entry = 0;
  for (int m = 0; m <= degree; ++m) {
    const int begin = end - axial_size(m, degree);
    for (int column = begin; column < end; ++column) {
      for (int row = begin; row < end; ++row) visit(entry++, row, column);
    }
  }
}

}  // namespace

SphereField sphere_field(const SurfaceField& field) {
  SphereField own = SphereField::Zero();
  const Eigen::Index terms = std::min(own.cols(), field.cols());
  own.topLeftCorner(field.rows(), terms) = field.leftCols(terms);
  return own;
}

double degree_between(const std::array<double, 2>& radii, double distance, double tolerance) {
  const auto [smaller, larger] = std::minmax(radii[0], radii[1]);
  const double closeness = larger / (distance - smaller);
  if (!(closeness > 0 && closeness < 1)) return kPairDegree;
  return std::clamp<double>(std::log(tolerance) / std::log(closeness) - 1, kLeastPairDegree,
                            kPairDegree);
}

void SpherePair::scale(double factor, double top) {
  if (factor == 1 && top == 1) return;
  std::array<double, kSlots> shares{};
  for (int slot = 0; slot < kSlots; ++slot) shares[slot] = slot / 3 + 1 == degree ? top : 1;
  for_each_entry(degree, [&](std::size_t entry, int row, int column) {
    entries[entry] *= factor * shares[column] * shares[row];
  });
}

PairTables::PairTables() {
  swap_.extend(kPairDegree);
  for (int degree = kLeastPairDegree; degree <= kPairDegree; ++degree) {
    for (int m = 0; m <= degree; ++m) {
      for (int column = 0; column < axial_size(m, degree); ++column) {
        for (int row = 0; row < axial_size(m, degree); ++row) {
          terms_[degree].emplace_back(m, AxialSlot::at(m, row), AxialSlot::at(m, column));
        }
      }
    }
  }
}

void PairTables::set_exact(const std::array<double, 2>& radii, SpherePair& pair) const {
  const double inverse = 1 / norm(pair.separation);
  std::array<std::array<double, kSlots>, 2> powers{};
  for (const int side : {0, 1}) {
    double power = side == 0 ? 1 : inverse;
    for (int slot = 0; slot < axial_size(0, pair.degree); ++slot) {
      if (slot % 3 == kToroidal) power *= radii[side] * inverse;
      powers[side][slot] = power;
    }
  }
  const double own = square(radii[0] * inverse);
  const double other = square(radii[1] * inverse);
  const std::vector<AxialTerm>& terms = terms_[pair.degree];
  pair.entries.resize(terms.size());
  for_each_entry(pair.degree, [&](std::size_t entry, int row, int column) {
    const AxialTerm& term = terms[entry];
    pair.entries[entry] = (term.constant + term.target * own + term.source * other) *
                          powers[0][row] * powers[1][column];
  });
}

void PairTables::carry(const SpherePair& pair, const SphereField& first_force,
                       const SphereField& second_force, SphereField& first_velocity,
                       SphereField& second_velocity) const {
  static_assert(kLeastPairDegree == 2 && kPairDegree == 6);
  const Ends ends{{&first_force, &second_force}, {&first_velocity, &second_velocity}};
  switch (pair.degree) {
    case 2:
      return carry_at<2>(swap_, pair, ends);
    case 3:
      return carry_at<3>(swap_, pair, ends);
    case 4:
      return carry_at<4>(swap_, pair, ends);
    case 5:
      return carry_at<5>(swap_, pair, ends);
    default:
      return carry_at<kPairDegree>(swap_, pair, ends);
  }
}

}  // namespace sonodrop
