#include "acoustics/waves/translation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "acoustics/waves/packs.hpp"
#include "math/axis_swap.hpp"
#include "sonodrop/math/bessel.hpp"
#include "sonodrop/math/harmonics.hpp"

namespace sonodrop {
namespace {

using Packs = std::vector<Pack>;

/// Fills turns[m] with the m-th power of turns[1].
void raise(Packs& turns, int degree) {
  for (int m = 2; m <= degree; ++m) {
    turns[m] = {};
    turns[m].add_product(turns[m - 1], turns[1]);
  }
}

/// Makes the series of f(phi) that of f(phi + sign * angle), where turns[m] = exp(i m angle).
void rotate_about_z(Packs& series, int degree, const Packs& turns, double sign) {
  for (int m = 1; m <= degree; ++m) {
    const Reals cosine = turns[m].re;
    const Reals sine = sign * turns[m].im;
    for (int l = m; l <= degree; ++l) {
      Pack& even = series[harmonic_index(l, m)];
      Pack& odd = series[harmonic_index(l, -m)];
      const Pack old = even;
      even = {cosine * old.re + sine * odd.re, cosine * old.im + sine * odd.im};
      odd = {cosine * odd.re - sine * old.re, cosine * odd.im - sine * old.im};
    }
  }
}

/// Multiplies each degree by (-1)^l (2l + 1), or by its inverse.
void weigh_degrees(Packs& series, int degree, bool is_inverse) {
  for (int l = 0; l <= degree; ++l) {
    const double weight = l % 2 == 0 ? 2 * l + 1 : -2 * l - 1;
    const double factor = is_inverse ? 1 / weight : weight;
    for (int i = l * l; i < (l + 1) * (l + 1); ++i) series[i] = series[i].times(factor);
  }
}

/// The couplings of multipoles.hpp, with the factors that the scaling of the waves adds.
struct Couplings {
  double axial;           // axial(l, m)
  double axial_below;     // axial(l - 1, m)
  double raising_below;   // raising(l - 1, m)
  double lowering_above;  // lowering(l + 1, m)
};

enum class Kind { outgoing_to_regular, outgoing, regular };

}  // namespace

class Translator::Batch {
 public:
  explicit Batch(double wavenumber) : wavenumber_(wavenumber) {}

  SONODROP_WIDE_VECTORS void add(Kind kind, std::span<const Transfer> transfers,
                                 double target_radius, std::span<Complex> sum) {
    for (std::size_t first = 0; first < transfers.size(); first += kBatch) {
      translate(kind, lanes_from(first, transfers), Reals::all(target_radius));
      const Reals ratio = Reals::all(target_radius) / unit_;
      Reals power = Reals::all(1);
      for (int l = 0; l <= target_degree_; ++l, power *= ratio) {
        for (int i = l * l; i < (l + 1) * (l + 1); ++i) {
          sum[i] += Complex((power * target_[i].re).sum(), (power * target_[i].im).sum());
        }
      }
    }
  }

  SONODROP_WIDE_VECTORS void deliver(Kind kind, std::span<const Transfer> transfers,
                                     std::span<const Recipient> recipients) {
    for (std::size_t index = 0; index < transfers.size(); ++index) {
      const std::size_t lane = index % kBatch;
      if (lane == 0) {
        Reals radii;
        for (std::size_t n = 0; n < kBatch; ++n) {
          radii.set(n, recipients[std::min(index + n, recipients.size() - 1)].radius);
        }
        translate(kind, lanes_from(index, transfers), radii);
      }
      const auto [radius, incoming] = recipients[index];
      double power = 1;
      for (int l = 0; l <= target_degree_ && l * l < std::ssize(incoming); ++l) {
        for (int i = l * l; i < (l + 1) * (l + 1); ++i) {
          incoming[i] += power * Complex(target_[i].re[lane], target_[i].im[lane]);
        }
        power *= radius / unit_[lane];
      }
    }
  }

 private:
  static std::span<const Transfer> lanes_from(std::size_t first, std::span<const Transfer> all) {
    return all.subspan(first, std::min<std::size_t>(kBatch, all.size() - first));
  }

  /// Leaves the results in target_, scaled by unit_. Only outgoing targets need their radius.
  void translate(Kind kind, std::span<const Transfer> transfers, const Reals& target_radius) {
    source_degree_ = target_degree_ = 1;
    for (const Transfer& transfer : transfers) {
      source_degree_ = std::max(source_degree_, transfer.source_degree);
      target_degree_ = std::max(target_degree_, transfer.target_degree);
    }
    const int degree = std::max(source_degree_, target_degree_);
    if (degree > capacity_) reserve(degree);
    load(kind, transfers, target_radius);
    raise(azimuth_, degree);
    raise(inclination_, degree);

    rotate_about_z(source_, source_degree_, azimuth_, 1);
    rotate_about_y(source_, source_degree_, 1);
    std::fill_n(target_.begin(), harmonic_count(3, target_degree_), Pack{});
    if (kind == Kind::outgoing_to_regular) {
      translate_along_z();
    } else {
      shift_along_z(kind);
    }
    rotate_about_y(target_, target_degree_, -1);
    rotate_about_z(target_, target_degree_, azimuth_, -1);
  }

  [[gnu::noinline]] void reserve(int degree) {
    capacity_ = degree;
    swap_.extend(degree);
    for (Packs* packs : {&source_, &target_, &swapped_}) packs->resize(harmonic_count(3, degree));
    for (Packs* packs : {&azimuth_, &inclination_}) packs->resize(degree + 1);
    for (Packs* packs : {&sectoral_, &column_, &previous_}) packs->resize(2 * degree + 2);
    for (auto* reals : {&shift_sectoral_, &shift_column_, &shift_previous_}) {
      reals->resize(2 * degree + 2);
    }
    couplings_.assign(degree + 1, {});
    for (int m = 0; m <= degree; ++m) {
      for (int l = 0; l <= 2 * degree; ++l) {
        couplings_[m].push_back({axial_coupling(l, m) * (2 * l + 3),
                                 axial_coupling(l - 1, m) / (2 * l + 1),
                                 l > m ? raising_coupling(l - 1, m) / (2 * l + 1) : 0,
                                 lowering_coupling(l + 1, m) * (2 * l + 3)});
      }
    }
  }

  /// The unit of length is the distance, or for waves that keep their kind the outer radius. Idle
  /// lanes carry no waves.
  void load(Kind kind, std::span<const Transfer> transfers, const Reals& target_radius) {
    std::fill_n(source_.begin(), harmonic_count(3, source_degree_), Pack{});
    for (std::size_t lane = 0; lane < kBatch; ++lane) {
      const Transfer& transfer = transfers[std::min(lane, transfers.size() - 1)];
      const auto [x, y, z] = transfer.offset;
      const double distance = norm(transfer.offset);
      distance_.set(lane, distance);
      const double across = std::sqrt(x * x + y * y);
      const bool is_on_axis = across <= 1e-100 * distance;
      azimuth_[1].re.set(lane, is_on_axis ? 1 : x / across);
      azimuth_[1].im.set(lane, is_on_axis ? 0 : y / across);
      inclination_[1].re.set(lane, distance > 0 ? z / distance : 1);
      inclination_[1].im.set(lane, distance > 0 ? across / distance : 0);
      if (kind == Kind::outgoing_to_regular) {
        unit_.set(lane, distance);
        sectoral_[0].re.set(lane, std::cos(wavenumber_ * distance));
        sectoral_[0].im.set(lane, std::sin(wavenumber_ * distance));
      } else {
        unit_.set(lane, kind == Kind::outgoing ? target_radius[lane] : transfer.source_radius);
      }
      if (lane >= transfers.size()) continue;

      const double ratio = transfer.source_radius / unit_[lane];
      const int terms = static_cast<int>(transfer.scattered.size());
      double power = ratio;
      for (int n = 0; n <= source_degree_ && n * n < terms; ++n, power *= ratio) {
        for (int i = n * n; i < (n + 1) * (n + 1); ++i) {
          source_[i].re.set(lane, power * transfer.scattered[i].real());
          source_[i].im.set(lane, power * transfer.scattered[i].imag());
        }
      }
    }
  }

  void swap_axes(const Packs& from, Packs& to, int degree) const {
    for (int i = 0; i < harmonic_count(3, degree); ++i) {
      Pack sum;
      for (const auto& [column, value] : swap_.row(i)) sum.add(value, from[column]);
      to[i] = sum;
    }
  }

  void rotate_about_y(Packs& series, int degree, double sign) {
    swap_axes(series, swapped_, degree);
    rotate_about_z(swapped_, degree, inclination_, -sign);
    swap_axes(swapped_, series, degree);
  }

  // The coefficient C(l, n, m) takes the outgoing wave (n, m) to the regular wave (l, m). The
  // addition theorem gives C(l, 0, 0). The rest follow because translation commutes with
  // d/dx + i d/dy, which raises n and m together, and with d/dz, which raises n.
  void translate_along_z() {
    const int top = source_degree_ + target_degree_;
    const Reals phase = wavenumber_ * distance_;
    phase_squared_ = phase * phase;
    const Pack& wave = sectoral_[0];
    sectoral_[1] = {wave.re + phase * wave.im, wave.im - phase * wave.re};
    for (int l = 1; l < top; ++l) {
      sectoral_[l + 1] = sectoral_[l];
      sectoral_[l + 1].add(phase_squared_ * (-1.0 / (4 * l * l - 1)), sectoral_[l - 1]);
    }
    for (int l = 1; l <= top; ++l) {
      sectoral_[l] = sectoral_[l].times((l % 2 == 0 ? 1 : -1) / std::sqrt(2 * l + 1));
    }

    for (int m = 0; m <= std::min(source_degree_, target_degree_); ++m) {
      if (m > 0) raise_order(m - 1, top - m);
      std::copy(&sectoral_[m], &sectoral_[top - m + 1], &column_[m]);
      std::fill(&previous_[m], &previous_[top - m + 1], Pack{});
      for (int n = m; n <= source_degree_; ++n) {
        if (n > m) raise_degree(n - 1, m, top - n);
        add_column(n, m);
        if (m > 0) add_column(n, -m);
      }
    }
  }

  /// Turns C(l, m, m) into C(l, m + 1, m + 1), for l up to `last`.
  void raise_order(int m, int last) {
    const std::vector<Couplings>& couplings = couplings_[m];
    const double scale = 1 / (couplings[m + 1].raising_below * (2 * m + 3) * (2 * m + 1));
    for (int l = m + 1; l <= last; ++l) {
      column_[l] = sectoral_[l + 1].times(scale * couplings[l].lowering_above);
      column_[l].add(scale * couplings[l].raising_below * phase_squared_, sectoral_[l - 1]);
    }
    std::swap(column_, sectoral_);
  }

  /// Turns C(l, n, m) into C(l, n + 1, m), for l up to `last`.
  void raise_degree(int n, int m, int last) {
    const std::vector<Couplings>& couplings = couplings_[m];
    const double scale = (2 * n + 3) / (couplings[n].axial * (2 * n + 1));
    const Reals phase_term = scale * phase_squared_;
    const Reals lag = phase_term * (couplings[n].axial_below * (2 * n + 1) / (2 * n - 1));
    for (int l = m; l <= last; ++l) {
      Pack next = previous_[l].times(lag);
      next.add(-scale * couplings[l].axial, column_[l + 1]);
      if (l > m) next.add(couplings[l].axial_below * phase_term, column_[l - 1]);
      previous_[l] = next;
    }
    std::swap(column_, previous_);
  }

  void add_column(int n, int m) {
    const Pack amplitude = source_[harmonic_index(n, m)];
    for (int l = std::abs(m); l <= target_degree_; ++l) {
      target_[harmonic_index(l, m)].add_product(column_[l], amplitude);
    }
  }

  // The real coefficient D(l, n, m) takes the outgoing wave (n, m) to the outgoing wave (l, m). It
  // follows from D(l, 0, 0) as C does. That recurrence cancels for l < n, where instead
  //   D(n, l, m) = D(l, n, m) times the product of -(k / (2j - 1))^2 over n < j <= l.
  // The regular wave (l, m) has (-1)^(l + n) (2l + 1) / (2n + 1) D(l, n, m) of the regular (n, m).
  void shift_along_z(Kind kind) {
    const int top = source_degree_ + target_degree_;
    const int least = std::min(source_degree_, target_degree_);
    phase_squared_ = (wavenumber_ * unit_) * (wavenumber_ * unit_);
    start_shift(top);
    if (kind == Kind::regular) weigh_degrees(source_, source_degree_, false);
    for (int m = 0; m <= least; ++m) {
      if (m > 0) raise_shift_order(m - 1, top - m);
      std::copy(&shift_sectoral_[m], &shift_sectoral_[top - m + 1], &shift_column_[m]);
      std::fill(&shift_previous_[m], &shift_previous_[top - m + 1], Reals{});
      for (int n = m; n <= least; ++n) {
        if (n > m) raise_shift_degree(n - 1, m, top - n);
        add_shift_column(kind, n, m);
      }
    }
    if (kind == Kind::regular) weigh_degrees(target_, target_degree_, true);
  }

  /// D(l, 0, 0) = (-d)^l J_l(k d) / sqrt(2l + 1), by the addition theorem.
  void start_shift(int top) {
    bessel_.resize(top + 1);
    for (int lane = 0; lane < kBatch; ++lane) {
      if (lane == 0 || distance_[lane] != distance_[lane - 1]) {
        scaled_bessel(wavenumber_ * distance_[lane], bessel_);
      }
      for (int l = 0; l <= top; ++l) shift_sectoral_[l].set(lane, bessel_[l]);
    }
    const Reals step = -1 * distance_ / unit_;
    Reals power = Reals::all(1);
    for (int l = 0; l <= top; ++l, power *= step) {
      shift_sectoral_[l] *= power * (1 / std::sqrt(2 * l + 1));
    }
  }

  /// Turns D(l, m, m) into D(l, m + 1, m + 1), for l up to `last`.
  void raise_shift_order(int m, int last) {
    const std::vector<Couplings>& couplings = couplings_[m];
    const double scale = 1 / (couplings[m + 1].raising_below * (2 * m + 3) * (2 * m + 1));
    for (int l = m + 1; l <= last; ++l) {
      const double below = couplings[l].raising_below * (4 * l * l - 1);
      const double above = couplings[l].lowering_above / ((2 * l + 1) * (2 * l + 3));
      shift_column_[l] = scale * (below * shift_sectoral_[l - 1] +
                                  above * phase_squared_ * shift_sectoral_[l + 1]);
    }
    std::swap(shift_column_, shift_sectoral_);
  }

  /// Turns D(l, n, m) into D(l, n + 1, m), for l from n + 1 to `last`.
  void raise_shift_degree(int n, int m, int last) {
    const std::vector<Couplings>& couplings = couplings_[m];
    const double scale = (2 * n + 3) / (couplings[n].axial * (2 * n + 1));
    const double lag = couplings[n].axial_below * (2 * n + 1) / (2 * n - 1);
    for (int l = n + 1; l <= last; ++l) {
      const double below = couplings[l].axial_below * (4 * l * l - 1);
      const double above = couplings[l].axial / ((2 * l + 1) * (2 * l + 3));
      shift_previous_[l] =
          scale * (below * shift_column_[l - 1] +
                   phase_squared_ * (lag * shift_previous_[l] - above * shift_column_[l + 1]));
    }
    std::swap(shift_column_, shift_previous_);
  }

  /// Adds what passes between degree n and each degree from n on, in the orders m and -m.
  void add_shift_column(Kind kind, int n, int m) {
    const auto add = [&](int to, int from, const Reals& factor) {
      if (to > target_degree_ || from > source_degree_) return;
      target_[harmonic_index(to, m)].add(factor, source_[harmonic_index(from, m)]);
      if (m > 0) target_[harmonic_index(to, -m)].add(factor, source_[harmonic_index(from, -m)]);
    };
    add(n, n, shift_column_[n]);
    Reals product = Reals::all(1);
    for (int l = n + 1; l <= std::max(source_degree_, target_degree_); ++l) {
      product *= phase_squared_ * (-1.0 / ((2 * l - 1) * (2 * l - 1)));
      const Reals reverse = product * shift_column_[l];
      add(l, n, kind == Kind::outgoing ? shift_column_[l] : reverse);
      add(n, l, kind == Kind::outgoing ? reverse : shift_column_[l]);
    }
  }

  double wavenumber_;
  int capacity_ = 0;
  AxisSwap swap_;
  std::vector<std::vector<Couplings>> couplings_;  // [m][l]

  int source_degree_ = 0;
  int target_degree_ = 0;
  Reals distance_;
  Reals unit_;
  Reals phase_squared_;
  Packs azimuth_;      // exp(i m phi) of the offset
  Packs inclination_;  // exp(i m theta)
  Packs source_;
  Packs target_;
  Packs swapped_;
  Packs sectoral_;                     // C(l, m, m)
  Packs column_;                       // C(l, n, m)
  Packs previous_;                     // C(l, n - 1, m)
  std::vector<Reals> shift_sectoral_;  // the same of D
  std::vector<Reals> shift_column_;
  std::vector<Reals> shift_previous_;
  std::vector<double> bessel_;
};

Translator::Translator(double wavenumber) : batch_(std::make_unique<Batch>(wavenumber)) {}
Translator::Translator(Translator&&) noexcept = default;
Translator& Translator::operator=(Translator&&) noexcept = default;
Translator::~Translator() = default;

void Translator::add(std::span<const Transfer> transfers, double target_radius,
                     std::span<Complex> incoming) {
  batch_->add(Kind::outgoing_to_regular, transfers, target_radius, incoming);
}

void Translator::merge(std::span<const Transfer> transfers, double target_radius,
                       std::span<Complex> scattered) {
  batch_->add(Kind::outgoing, transfers, target_radius, scattered);
}

void Translator::recentre(std::span<const Transfer> transfers,
                          std::span<const Recipient> recipients) {
  batch_->deliver(Kind::regular, transfers, recipients);
}

void Translator::merge(std::span<const Transfer> transfers, std::span<const Recipient> recipients) {
  batch_->deliver(Kind::outgoing, transfers, recipients);
}

// By counting, since there are few distinct pairs of degrees.
void sort_by_degree(std::vector<Transfer>& transfers) {
  const auto key = [](const Transfer& transfer) {
    const int sum = transfer.source_degree + transfer.target_degree;
    return sum * (sum + 1) / 2 + transfer.target_degree;
  };
  int highest = 0;
  for (const Transfer& transfer : transfers) highest = std::max(highest, key(transfer));
  std::vector<std::size_t> starts(highest + 2);
  for (const Transfer& transfer : transfers) ++starts[highest - key(transfer) + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<Transfer> sorted(transfers.size());
  for (const Transfer& transfer : transfers) sorted[starts[highest - key(transfer)]++] = transfer;
  transfers.swap(sorted);
}

}  // namespace sonodrop
