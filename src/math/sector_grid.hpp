#pragma once

#include <algorithm>
#include <array>
#include <compare>
#include <complex>

#include "sonodrop/math/angular_grid.hpp"

namespace sonodrop {

/// The azimuthal orders that a field holds: every m that is a multiple of `step`, up to |m| =
/// `top`. Symmetry about z leaves only m = 0. A cubic grid adds a little of m = 4 and 8 to such a
/// droplet.
struct Orders {
  static constexpr int kUnbounded = 1000;

  int step = 1;
  int top = kUnbounded;

  /// The highest order in degree l.
  [[nodiscard]] int last(int l) const { return std::min(l, top) / step * step; }

  /// Calls `visit(index)` for each harmonic of degree l that is held.
  void for_each(int l, const auto& visit) const {
    const int end = harmonic_index(l, last(l));
    for (int index = harmonic_index(l, -last(l)); index <= end; index += step) visit(index);
  }

  /// Clears the other orders of a series.
  void confine(std::span<std::complex<double>> series) const;

  /// Enough for the Cartesian components of a vector field that has these orders.
  [[nodiscard]] Orders of_components() const { return {1, std::min(top + 1, kUnbounded)}; }

  auto operator<=>(const Orders&) const = default;  // NOLINT(modernize-use-nullptr)
};

/// An AngularGrid for fields that hold only some Orders. It keeps the rings, but only the meridians
/// that those orders need, in one of the sectors by which such a field repeats. Its weights stand
/// for the whole sphere, and its transforms may pass over any other orders.
class SectorGrid {
 public:
  using Derivative = AngularGrid::Derivative;

  /// `whole` must outlive this. It does the work itself if there are too many orders to gain by.
  SectorGrid(const AngularGrid& whole, const Orders& orders);

  [[nodiscard]] std::size_t size() const { return weights().size(); }
  [[nodiscard]] std::span<const SphericalFrame> frames() const {
    return is_whole() ? whole_->frames() : frames_;
  }
  [[nodiscard]] std::span<const double> weights() const {
    return is_whole() ? whole_->weights() : weights_;
  }

  void synthesize(std::span<const double> coefficients, std::span<double> values,
                  Derivative derivative = Derivative::none) const;
  void analyze(std::span<const double> values, std::span<double> coefficients,
               Derivative derivative = Derivative::none) const;

 private:
  /// The harmonics of one order, or one derivative of them, as products of two factors.
  struct Factors {
    int order = 0;                  // negative for the sines
    std::vector<double> latitude;   // [l - |m|][ring]
    std::vector<double> longitude;  // [meridian]
  };

  [[nodiscard]] bool is_whole() const { return weights_.empty(); }
  [[nodiscard]] int fitting_degree(std::size_t terms, std::size_t nodes) const;
  void tabulate(int order, std::span<const HarmonicValues> by_ring, std::span<const double> angles);

  const AngularGrid* whole_;
  std::vector<SphericalFrame> frames_;  // [meridian][ring]
  std::vector<double> weights_;
  std::array<std::vector<Factors>, 5> factors_;  // by derivative
};

}  // namespace sonodrop
