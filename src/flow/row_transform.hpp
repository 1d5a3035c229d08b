#pragma once

#include <span>

#include "fft_plan.hpp"
#include "sonodrop/flow/aligned.hpp"

namespace sonodrop {

/// The Fourier transforms of real rows, each with points / 2 + 1 modes.
/// As in PlaneTransform, two go together as the real and imaginary parts of one.
class RowTransform {
 public:
  /// A forward and a backward transform multiply by this times the points.
  static constexpr double kGain = 2;

  /// Where the real rows lie. They may be the rows of modes themselves.
  struct Cells {
    double* first;
    int rows_in_plane;
    std::ptrdiff_t row_stride;
    std::ptrdiff_t plane_stride;

    [[nodiscard]] double* row(std::ptrdiff_t n) const {
      return first + n % rows_in_plane * row_stride + n / rows_in_plane * plane_stride;
    }
  };

  explicit RowTransform(int points);

  void forward(const Cells& cells, std::span<double> modes);
  void backward(std::span<double> modes, const Cells& cells);

 private:
  /// Calls `visit(cells, modes)` for each pair of rows. An odd last one is paired with zeros.
  void for_each_pair(const Cells& cells, std::span<double> modes, const auto& visit);

  int points_;
  AlignedDoubles zeros_;  ///< one row
  AlignedDoubles pair_;
  AlignedDoubles modes_;
  FftPlan forward_;
  FftPlan backward_;
};

}  // namespace sonodrop
