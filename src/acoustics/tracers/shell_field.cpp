#include "acoustics/tracers/shell_field.hpp"

#include <algorithm>
#include <cmath>

#include "acoustics/viscous/sphere_streaming.hpp"

namespace sonodrop {
namespace {

constexpr int kOrder = RadialMesh::kOrder;
using Polynomials = std::array<double, kOrder>;

Polynomials legendre(double x) {
  Polynomials values{1, x};
  for (int n = 1; n + 1 < kOrder; ++n) {
    values[n + 1] = (2.0 * n + 1) / (n + 1) * x * values[n] - n / (n + 1.0) * values[n - 1];
  }
  return values;
}

/// The highest degree with a term that matters. A harmonic's gradient grows with its degree.
int last_significant(std::span<const Vec3> series, double negligible) {
  for (int l = harmonic_degree(3, static_cast<int>(series.size()) - 1); l >= 0; --l) {
    const auto matters = [&](const Vec3& term) {
      return square(l + 1) * dot(term, term) > square(negligible);
    };
    if (std::ranges::any_of(series.subspan(l * l, 2 * l + 1), matters)) return l;
  }
  return -1;
}

/// From -1 to 1 across a panel. The points become their directions.
SONODROP_WIDE_VECTORS Reals places_in(double least, double greatest, VectorLanes& points) {
  return 2 / (greatest - least) * (points.normalize() - Reals::all((least + greatest) / 2));
}

RadialProfile sampled(const std::vector<double>& edges, const auto& series_at) {
  RadialProfile profile{edges, {}};
  for (std::size_t n = 1; n < edges.size(); ++n) {
    for (const double node : RadialMesh::rule().nodes) {
      profile.values.push_back(series_at(std::lerp(edges[n - 1], edges[n], (node + 1) / 2)));
    }
  }
  return profile;
}

}  // namespace

void trim(CartesianSeries& series, double negligible) {
  if (!series.empty()) series.resize(harmonic_count(3, last_significant(series, negligible)));
}

int last_degree(const CartesianSeries& series) {
  return series.empty() ? 0 : harmonic_degree(3, static_cast<int>(series.size()) - 1);
}

ShellField::ShellField(const RadialProfile& profile, double precision) : edges_(profile.edges) {
  double peak = 0;
  for (const VectorSeries& series : profile.values) {
    for (const Vec3& term : series) peak = std::max(peak, dot(term, term));
  }
  negligible_ = precision * std::sqrt(peak);

  const Quadrature& rule = RadialMesh::rule();
  for (std::size_t first = 0; first < profile.values.size(); first += kOrder) {
    const auto values = std::span(profile.values).subspan(first, kOrder);
    int degree = -1;
    for (const VectorSeries& series : values) {
      degree = std::max(degree, last_significant(series, negligible_));
    }
    std::vector<VectorSeries> parts(kOrder, VectorSeries(harmonic_count(3, degree)));
    for (int node = 0; node < kOrder; ++node) {
      const Polynomials polynomials = legendre(rule.nodes[node]);
      for (int n = 0; n < kOrder; ++n) {
        const double weight = (n + 0.5) * rule.weights[node] * polynomials[n];
        for (std::size_t i = 0; i < parts[n].size(); ++i) parts[n][i] += weight * values[node][i];
      }
    }
    Panel& panel = panels_.emplace_back();
    for (VectorSeries& part : parts) {
      trim(part, negligible_);
      panel.degree =
          std::max(panel.degree, last_degree(panel.series.emplace_back(cartesian_series(part))));
    }
    while (!panel.series.empty() && panel.series.back().empty()) panel.series.pop_back();
  }
  while (panels_.size() > 1 && edges_.back() > 1 && panels_.back().series.empty()) {
    panels_.pop_back();
    edges_.pop_back();
  }
}

ShellField::ShellField(const std::vector<double>& edges,
                       const std::function<VectorSeries(double)>& series_at, double precision)
    : ShellField(sampled(edges, series_at), precision) {}

CartesianSeries ShellField::on_unit_sphere() const {
  const bool is_inside = edges_.front() < 1;
  const Panel& panel = is_inside ? panels_.back() : panels_.front();
  const Polynomials polynomials = legendre(is_inside ? 1 : -1);
  CartesianSeries sum(harmonic_count(3, panel.degree));
  for (std::size_t n = 0; n < panel.series.size(); ++n) {
    for (std::size_t i = 0; i < panel.series[n].size(); ++i) {
      sum[i] += polynomials[n] * panel.series[n][i];
    }
  }
  return sum;
}

// Rounding may put a point of the surface on either side of it.
ShellField::Reader::Reader(const ShellField& field, std::span<Vec3> sums, HarmonicLanes& harmonics)
    : field_(&field), sums_(sums), harmonics_(&harmonics), waiting_(field.panels_.size()) {
  if (waiting_.empty()) return;
  for (std::size_t n = 0; n < waiting_.size(); ++n) waiting_[n].end = square(field.edges_[n + 1]);
  const bool is_inside = field.edges_.front() < 1;
  least_ = is_inside ? square(field.edges_.front()) : 0;
  greatest_ = is_inside ? INFINITY : waiting_.back().end;
  waiting_.back().end = greatest_;
}

void ShellField::Reader::flush(std::size_t panel) {
  Waiting& own = waiting_[panel];
  const Reals places = places_in(field_->edges_[panel], field_->edges_[panel + 1], own.points);
  harmonics_->evaluate(own.points, field_->panels_[panel].degree);
  const VectorLanes values = harmonics_->sum(field_->panels_[panel].series, places);
  for (std::size_t lane = 0; lane < own.count; ++lane) sums_[own.sums[lane]] += values[lane];
  own.count = 0;
}

void ShellField::Reader::finish() {
  for (std::size_t panel = 0; panel < waiting_.size(); ++panel) {
    if (waiting_[panel].count > 0) flush(panel);
  }
}

}  // namespace sonodrop
