// With h_n = (-d/dr / r)^n G, a source's pressure at an offset r is q h_0 + (d . r) h_1, and the
// gradient of h_n is -r h_(n+1). The target's degrees 0, 1 and 2 are the value, the gradient and
// the traceless second derivatives of that.

#include "acoustics/group/dipole_sum.hpp"

#include <algorithm>
#include <numbers>

#include "acoustics/waves/packs.hpp"

namespace sonodrop {
namespace {

using std::numbers::pi;

/// The order of x, y and z among the harmonics of degree 1.
constexpr std::array kAxisOrders{1, -1, 0};

/// A batch of sources, as one target sees them.
class Batch {
 public:
  /// Lanes from `count` on are idle, and so is the target's own.
  Batch(const double* first, std::size_t stride, std::size_t count, const Vec3& target,
        double wavenumber)
      : first_(first),
        stride_(stride),
        wavenumber_(wavenumber),
        offset_{Reals::all(target.x) - column(DipoleSum::kPlace),
                Reals::all(target.y) - column(DipoleSum::kPlace + 1),
                Reals::all(target.z) - column(DipoleSum::kPlace + 2)},
        distance_(
            root(offset_[0] * offset_[0] + offset_[1] * offset_[1] + offset_[2] * offset_[2])),
        inverse_(inverse_of(distance_, count)) {}

  /// The estimate of Site, where `received` is the importance of degree l times reach^l.
  [[nodiscard]] Reals term(int n, int l, double received) const {
    Reals wave = inverse_;  // about |H_q(k d)| / d^(q + 1)
#pragma GCC unroll 4
    for (int q = 1; q <= n + l; ++q) {
      wave *= greater(inverse_, Reals::all(wavenumber_ * (1.0 / (2 * q - 1))));
    }
    return kBinomials[n][l] * received * column(DipoleSum::kStrength + n) * wave;
  }

  /// Silences the lanes whose flag is 1.
  void leave_out(const Reals& flags) { inverse_ *= Reals::all(1) - flags; }

  /// Adds the value, the gradient, and these of the second derivatives: xy, yz,
  /// (2 zz - xx - yy) / 2, xz and (xx - yy) / 2.
  void add_to(std::array<Pack, 9>& sums) const {
    const Reals inverse_square = inverse_ * inverse_;
    const Reals phase = wavenumber_ * distance_;
    const Pack h0 = turned_by(phase).times(inverse_);
    const Pack h1 = Pack{h0.re + phase * h0.im, h0.im - phase * h0.re}.times(inverse_square);
    const auto next = [&](double factor, const Pack& last, const Pack& before) {
      Pack sum = last.times(factor);
      sum.add(-square(wavenumber_), before);
      return sum.times(inverse_square);
    };
    const Pack h2 = next(3, h1, h0);
    const Pack h3 = next(5, h2, h1);

    const Pack monopole = pair(DipoleSum::kMonopole);
    Pack along;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) along.add(offset_[axis], dipole(axis));
    const auto radial = [&](const Pack& lower, const Pack& upper) {
      Pack sum;
      sum.add_product(monopole, lower);
      sum.add_product(along, upper);
      return sum;
    };
    sums[0].add(1.0, radial(h0, h1));
    const Pack slope = radial(h1, h2).times(-1.0);
    const Pack bend = radial(h2, h3).times(0.5);
    const Pack turn = h2.times(-1.0);
    // The second derivatives are r w + w r, and a multiple of the identity.
    const auto lever = [&](int axis) {
      Pack sum = bend.times(offset_[axis]);
      sum.add_product(dipole(axis), turn);
      return sum;
    };
    const std::array w{lever(0), lever(1), lever(2)};
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      sums[1 + axis].add(offset_[axis], slope);
      sums[1 + axis].add_product(dipole(axis), h1);
    }
    const auto add_mixed = [&](Pack& sum, int a, int b) {
      sum.add(offset_[a], w[b]);
      sum.add(offset_[b], w[a]);
    };
    add_mixed(sums[4], 0, 1);
    add_mixed(sums[5], 1, 2);
    add_mixed(sums[7], 0, 2);
    sums[6].add(2 * offset_[2], w[2]);
    sums[6].add(-1 * offset_[0], w[0]);
    sums[6].add(-1 * offset_[1], w[1]);
    sums[8].add(offset_[0], w[0]);
    sums[8].add(-1 * offset_[1], w[1]);
  }

 private:
  /// It is 0 in the idle lanes.
  static Reals inverse_of(const Reals& distance, std::size_t count) {
    const Reals lanes{{Lanes{0, 1, 2, 3}, Lanes{4, 5, 6, 7}}};
    const Reals is_live =
        exceeds(Reals::all(static_cast<double>(count)), lanes) * exceeds(distance, Reals{});
    return is_live / (distance + (Reals::all(1) - is_live));
  }

  [[nodiscard]] Reals column(int index) const { return Reals::from(first_ + index * stride_); }
  [[nodiscard]] Pack pair(int index) const { return {column(index), column(index + 1)}; }
  [[nodiscard]] Pack dipole(int axis) const { return pair(DipoleSum::kDipole + 2 * axis); }

  const double* first_;
  std::size_t stride_;
  double wavenumber_;
  std::array<Reals, 3> offset_;
  Reals distance_;
  Reals inverse_;
};

struct Columns {
  const double* data;
  std::size_t stride;
  double wavenumber;

  [[nodiscard]] Batch batch(std::size_t first, std::size_t end, const Site& target) const {
    return {data + first, stride, end - first, target.centre, wavenumber};
  }
};

SONODROP_WIDE_VECTORS double strongest_of(Columns columns, const Site& target,
                                          DipoleSum::Range sources) {
  Reals largest{};
  for (std::size_t first = sources.begin; first < sources.end; first += kBatch) {
    const Batch batch = columns.batch(first, sources.end, target);
    largest = greater(largest, greater(batch.term(0, 2, 1), batch.term(1, 2, 1)));
  }
  double strongest = 0;
  for (int lane = 0; lane < kBatch; ++lane) strongest = std::max(strongest, largest[lane]);
  return square(target.reach) * strongest;
}

SONODROP_WIDE_VECTORS std::array<Complex, 9> sum_of(Columns columns, const Site& target,
                                                    std::span<const DipoleSum::Range> sources,
                                                    double negligible, double faint,
                                                    std::vector<std::size_t>& others) {
  std::array<double, 4> received{};
  double power = 1;
  for (int l = 0; l <= std::min(target.degree, 3); ++l, power *= target.reach) {
    received[l] = target.importance[l] * power;
  }
  std::array<Pack, 9> sums{};
  for (const auto& [begin, end] : sources) {
    for (std::size_t first = begin; first < end; first += kBatch) {
      Batch batch = columns.batch(first, end, target);
      Reals high = greater(batch.term(0, 3, received[3]), batch.term(1, 3, received[3]));
      Reals low{};
#pragma GCC unroll 3
      for (int l = 0; l <= 2; ++l) {
        high = greater(high, batch.term(2, l, received[l]));
        low = greater(low, greater(batch.term(0, l, received[l]), batch.term(1, l, received[l])));
      }
      const Reals is_other = exceeds(high, Reals::all(negligible));
      if (is_other.sum() > 0) {
        for (int lane = 0; lane < kBatch; ++lane) {
          if (is_other[lane] > 0) others.push_back(first + lane);
        }
        batch.leave_out(is_other);
      }
      if (exceeds(exceeds(low, Reals::all(faint)), is_other).sum() > 0) batch.add_to(sums);
    }
  }
  std::array<Complex, 9> totals;
  for (std::size_t i = 0; i < sums.size(); ++i) totals[i] = {sums[i].re.sum(), sums[i].im.sum()};
  return totals;
}

}  // namespace

DipoleSum::DipoleSum(double wavenumber, std::size_t count)
    : wavenumber_(wavenumber), stride_(count + kBatch), columns_(kColumns * stride_) {}

void DipoleSum::set_source(std::size_t place, const Site& site) {
  const auto at = [&](int column) -> double& { return columns_[column * stride_ + place]; };
  const auto set = [&](int column, Complex value) {
    at(column) = value.real();
    at(column + 1) = value.imag();
  };
  set(kMonopole, site.radius / std::sqrt(4 * pi) * site.scattered[0]);
  for (int axis = 0; axis < 3; ++axis) {
    at(kPlace + axis) = site.centre[axis];
    set(kDipole + 2 * axis, square(site.radius) * std::sqrt(3 / (4 * pi)) *
                                site.scattered[harmonic_index(1, kAxisOrders[axis])]);
  }
  double power = site.radius;
  for (int n = 0; n <= 2; ++n, power *= site.radius) at(kStrength + n) = site.strength[n] * power;
}

double DipoleSum::strongest(const Site& target, Range sources) const {
  return strongest_of({columns_.data(), stride_, wavenumber_}, target, sources);
}

void DipoleSum::add(const Site& target, std::span<const Range> sources, double negligible,
                    double faint, std::span<Complex> incoming,
                    std::vector<std::size_t>& others) const {
  const std::array<Complex, 9> sums =
      sum_of({columns_.data(), stride_, wavenumber_}, target, sources, negligible, faint, others);
  incoming[0] += std::sqrt(4 * pi) * sums[0];
  for (int axis = 0; axis < 3; ++axis) {
    incoming[harmonic_index(1, kAxisOrders[axis])] +=
        target.radius * std::sqrt(4 * pi / 3) * sums[1 + axis];
  }
  for (int m = -2; m <= 2; ++m) {
    const int i = harmonic_index(2, m);
    incoming[i] += square(target.radius) * std::sqrt(4 * pi / (m == 0 ? 45 : 15)) * sums[i];
  }
}

}  // namespace sonodrop
