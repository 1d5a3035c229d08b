#include "rescattering.hpp"

#include <algorithm>
#include <array>

namespace sonodrop {
namespace {

constexpr int kTerms = Body::kMaxDegree + 2;

/// binomials[n][l] is (n + l)! / (n! l!).
constexpr auto kBinomials = [] {
  std::array<std::array<double, kTerms>, kTerms> table{};
  for (int n = 0; n < kTerms; ++n) {
    for (int l = 0; l < kTerms; ++l) {
      table[n][l] = n == 0 || l == 0 ? 1 : table[n - 1][l] + table[n][l - 1];
    }
  }
  return table;
}();

}  // namespace

/// Estimates what the source's degree n adds to the target's degree l, times its importance there:
/// the amplitude times binomial(n + l, n) |H_(n+l)(k d)| (a_source / d)^(n + 1) (a_target / d)^l.
class Rescattering::Pair {
 public:
  Pair(const Site& target, double wavenumber) : target_(&target), wavenumber_(wavenumber) {}

  /// Turns to a source, at the degrees that the force between two dipoles needs: 1 and 2.
  void start(const Site& source) {
    const double distance = norm(target_->centre - source.centre);
    source_ = &source;
    phase_ = wavenumber_ * distance;
    source_power_ = source_ratio_ = source.radius / distance;
    target_ratio_ = target_->reach / distance;
    target_power_ = 1;
    source_degree_ = target_degree_ = 0;
    sent_[0] = source.strength[0] * source_power_;
    received_[0] = target_->importance[0];
    widen_source(-1);
    widen_target(-1);
    widen_target(-1);
  }

  [[nodiscard]] int source_degree() const { return source_degree_; }
  [[nodiscard]] int target_degree() const { return target_degree_; }

  /// The largest term of one degree of the target.
  [[nodiscard]] double row(int l) const {
    double largest = 0;
    for (int n = 0; n <= source_degree_; ++n) largest = std::max(largest, term(n, l));
    return largest;
  }

  /// Raises both degrees until the next terms are negligible. Returns whether any term matters.
  bool widen() {
    if (std::max({row(0), row(1), row(2)}) <= 1) return false;
    for (bool has_grown = true; has_grown;) {
      has_grown = widen_source(1);
      if (widen_target(1)) has_grown = true;
    }
    return true;
  }

 private:
  [[nodiscard]] double term(int n, int l) const {
    return sent_[n] * kBinomials[n][l] * hankel_[n + l] * received_[l];
  }

  /// Takes in the next degree if it has a term above `threshold`.
  bool widen_source(double threshold) {
    const int n = source_degree_ + 1;
    if (n > source_->degree) return false;
    extend_hankel();
    sent_[n] = source_->strength[n] * source_power_ * source_ratio_;
    double largest = 0;
    for (int l = 0; l <= target_degree_; ++l) largest = std::max(largest, term(n, l));
    if (largest <= threshold) return false;
    source_degree_ = n;
    source_power_ *= source_ratio_;
    return true;
  }

  bool widen_target(double threshold) {
    const int l = target_degree_ + 1;
    if (l > target_->degree) return false;
    extend_hankel();
    received_[l] = target_->importance[l] * target_power_ * target_ratio_;
    if (row(l) <= threshold) return false;
    target_degree_ = l;
    target_power_ *= target_ratio_;
    return true;
  }

  /// |H_q(x)| is about 1 for q > x, and x^q / (2q - 1)!! for q < x.
  void extend_hankel() {
    const int q = source_degree_ + target_degree_ + 1;
    hankel_[q] = phase_ > 2 * q - 1 ? hankel_[q - 1] * phase_ / (2 * q - 1) : hankel_[q - 1];
  }

  const Site* target_;
  double wavenumber_;
  const Site* source_ = nullptr;
  double phase_ = 0;
  double source_ratio_ = 0;
  double target_ratio_ = 0;
  double source_power_ = 0;
  double target_power_ = 0;
  int source_degree_ = 0;
  int target_degree_ = 0;
  // Filled only as far as they are needed, since most pairs stop at once.
  std::array<double, kTerms> sent_{};
  std::array<double, kTerms> received_{};
  std::array<double, 2 * kTerms> hankel_{1};
};

// The errors of a target's many pairs add up roughly at random.
Rescattering::Rescattering(std::span<const Body> bodies, double wavenumber, double tolerance,
                           Translator& translator)
    : wavenumber_(wavenumber),
      pair_tolerance_(0.1 * tolerance / std::sqrt(bodies.size())),
      translator_(&translator) {
  std::size_t start = 0;
  for (const Body& body : bodies) {
    const std::vector<double> by_degree(body.degree + 1);
    sites_.push_back({body.centre, body.radius(), body.enclosing_radius, body.degree, start,
                      by_degree, by_degree});
    start += body.terms();
  }
}

std::span<const Complex> Rescattering::series_of(const Site& site) const {
  return std::span(scattered_).subspan(site.start, harmonic_count(3, site.degree));
}

// The monopole stands apart, because it is often far weaker than the dipole and reaches further.
void Rescattering::set_sources(Series scattered) {
  scattered_ = std::move(scattered);
  for (Site& site : sites_) {
    double largest = 0;
    for (int n = site.degree; n >= 0; --n) {
      const double power = degree_power(series_of(site), n);
      largest = n == 0 ? power : std::max(largest, power);
      site.strength[n] = std::sqrt(largest);
    }
  }
}

// Two things must hold to the tolerance. One is the traction, against the whole field. The other
// is the force, against that of the strongest neighbour, however weak that is. An incoming wave of
// degree l exerts a force on the target's multipole of degree l - 1.
void Rescattering::calibrate(std::size_t target, double field) {
  Site& site = sites_[target];
  std::ranges::fill(site.importance, 1.0);
  double neighbour = 0;
  Pair pair(site, wavenumber_);
  for (const Site& source : sites_) {
    if (&source == &site) continue;
    pair.start(source);
    neighbour = std::max(neighbour, pair.row(2));
  }
  const double size = std::min(1.0, wavenumber_ * site.radius);
  const double own = std::max(site.strength[0], site.strength[1]);
  const double negligible =
      pair_tolerance_ * std::min(neighbour, std::max(field, 1e-3 * neighbour));
  for (int l = 0; l <= site.degree; ++l) {
    double share = l == 0 ? size : 1;
    if (l > 2) {
      share = std::max(square(size), neighbour < field ? neighbour / field : 1);
      if (own > 0) share = std::max(share, site.strength[l - 1] / own);
    }
    site.importance[l] = share * std::max(1.0, l / 2.0) / std::max(negligible, 1e-200);
  }
}

void Rescattering::add_to(std::size_t target, std::span<Complex> incoming) {
  const Site& site = sites_[target];
  transfers_.clear();
  Pair pair(site, wavenumber_);
  for (const Site& source : sites_) {
    if (&source == &site) continue;
    pair.start(source);
    if (pair.widen()) {
      transfers_.push_back({site.centre - source.centre, source.radius, series_of(source),
                            pair.source_degree(), pair.target_degree()});
    }
  }
  // Most pairs have the least degrees, and need no sorting.
  const auto cost = [](const Transfer& transfer) {
    return std::pair(transfer.source_degree + transfer.target_degree, transfer.target_degree);
  };
  const auto least = std::partition(transfers_.begin(), transfers_.end(),
                                    [&](const Transfer& t) { return cost(t) > std::pair(3, 2); });
  std::ranges::sort(transfers_.begin(), least, std::greater(), cost);
  translator_->add({transfers_.begin(), least}, site.radius, incoming);
  translator_->add({least, transfers_.end()}, site.radius, incoming);
}

}  // namespace sonodrop
