#include "row_transform.hpp"

#include <algorithm>
#include <array>

#include "core/lanes.hpp"
#include "rows.hpp"

namespace sonodrop {
namespace {

using Pair = std::array<double*, 2>;

SONODROP_WIDE_VECTORS void weave(const double* a, const double* b, int points, double* pair) {
#pragma omp simd
  for (int i = 0; i < points; ++i) {
    pair[2 * i] = a[i];
    pair[2 * i + 1] = b[i];
  }
}

SONODROP_WIDE_VECTORS void unweave(const double* pair, int points, double* a, double* b) {
#pragma omp simd
  for (int i = 0; i < points; ++i) {
    a[i] = pair[2 * i];
    b[i] = pair[2 * i + 1];
  }
}

// Two modes fill a register. Those of negative wavenumbers lie in reverse order.
static_assert(kLanes == 4);
constexpr Lanes kConjugate{1, -1, 1, -1};

/// With Z the transform of a + i b: 2 A(k) = Z(k) + conj Z(-k), and 2 i B(k) = Z(k) - conj Z(-k).
/// `z` must repeat its first mode after its last.
SONODROP_WIDE_VECTORS void separate(const double* z, int points, double* a, double* b) {
  int re = 0;
  for (Lanes p, m; re + 2 <= points; re += kLanes) {
    load_lanes(z + re, p);
    load_lanes(z + 2 * points - re - 2, m);
    store_lanes(p + kConjugate * Lanes{m[2], m[3], m[0], m[1]}, a + re);
    store_lanes(kConjugate * Lanes{p[1], p[0], p[3], p[2]} + Lanes{m[3], m[2], m[1], m[0]}, b + re);
  }
  if (re > points) return;
  const double* const opposite = z + 2 * points - re;
  a[re] = z[re] + opposite[0];
  a[re + 1] = z[re + 1] - opposite[1];
  b[re] = z[re + 1] + opposite[1];
  b[re + 1] = opposite[0] - z[re];
}

/// Z(k) = A + i B and Z(-k) = conj A + i conj B. `z` needs room for one more mode.
SONODROP_WIDE_VECTORS void join(const double* a, const double* b, int points, double* z) {
  int re = 0;
  for (Lanes p, q; re + 2 <= points; re += kLanes) {
    load_lanes(a + re, p);
    load_lanes(b + re, q);
    store_lanes(kConjugate * Lanes{p[2], p[3], p[0], p[1]} + Lanes{q[3], q[2], q[1], q[0]},
                z + 2 * points - re - 2);
    store_lanes(p - kConjugate * Lanes{q[1], q[0], q[3], q[2]}, z + re);
  }
  if (re > points) return;
  double* const opposite = z + 2 * points - re;
  opposite[0] = a[re] + b[re + 1];
  opposite[1] = b[re] - a[re + 1];
  z[re] = a[re] - b[re + 1];
  z[re + 1] = a[re + 1] + b[re];
}

}  // namespace

RowTransform::RowTransform(int points)
    : points_(points),
      zeros_(2 * (points / 2 + 1)),
      pair_(2 * points),
      modes_(2 * (points + 1)),
      forward_(FFTW_FORWARD, points, 1, pair_.data(), {1, 1}, modes_.data(), {1, 1}),
      backward_(FFTW_BACKWARD, points, 1, modes_.data(), {1, 1}, pair_.data(), {1, 1}) {}

void RowTransform::for_each_pair(const Cells& cells, std::span<double> modes, const auto& visit) {
  const std::ptrdiff_t length = std::ssize(zeros_);
  const std::ptrdiff_t rows = std::ssize(modes) / length;
  for (std::ptrdiff_t n = 0; n + 1 < rows; n += 2) {
    // The next pair comes from memory while this one is transformed.
    for (std::ptrdiff_t next = n + 2; next < std::min(n + 4, rows); ++next) {
      prefetch(cells.row(next), points_);
      prefetch(&modes[next * length], length);
    }
    visit(Pair{cells.row(n), cells.row(n + 1)}, Pair{&modes[n * length], &modes[(n + 1) * length]});
  }
  if (rows % 2 == 0) return;
  std::ranges::fill(zeros_, 0.0);
  visit(Pair{cells.row(rows - 1), zeros_.data()}, Pair{&modes[(rows - 1) * length], zeros_.data()});
}

void RowTransform::forward(const Cells& cells, std::span<double> modes) {
  for_each_pair(cells, modes, [this](Pair from, Pair to) {
    weave(from[0], from[1], points_, pair_.data());
    forward_(pair_.data(), modes_.data());
    std::copy_n(modes_.data(), 2, &modes_[2 * points_]);
    separate(modes_.data(), points_, to[0], to[1]);
  });
}

void RowTransform::backward(std::span<double> modes, const Cells& cells) {
  for_each_pair(cells, modes, [this](Pair to, Pair from) {
    join(from[0], from[1], points_, modes_.data());
    backward_(modes_.data(), pair_.data());
    unweave(pair_.data(), points_, to[0], to[1]);
  });
}

}  // namespace sonodrop
