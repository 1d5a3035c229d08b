#pragma once

#include <cstddef>

#include "fft_plan.hpp"
#include "sonodrop/flow/aligned.hpp"

namespace sonodrop {

/// The Fourier transform of one real x-y plane, done in cache.
///
/// FFTW's complex transforms vectorise far better than its real ones. So neighbouring columns go
/// along y as the real and imaginary parts of one column, and are then separated by symmetry.
/// The spectrum has all nx wavenumbers along x, fastest, for each of 0 to ny / 2 along y.
class PlaneTransform {
 public:
  /// A forward and a backward transform multiply by this times nx ny.
  static constexpr double kGain = 2;

  /// `row_stride` is from one row of cells to the next.
  PlaneTransform(int nx, int ny, std::ptrdiff_t row_stride);

  /// The complex numbers in a spectrum.
  [[nodiscard]] std::ptrdiff_t modes() const { return static_cast<std::ptrdiff_t>(nx_) * rows_; }

  // The cells and the spectrum may overlap. The spectrum must start on a cache line.
  // Both are overwritten. The cells at `next` are fetched into the cache meanwhile.
  void forward(double* cells, double* spectrum, const double* next);
  void backward(double* spectrum, double* cells, const double* next);

 private:
  [[nodiscard]] FftPlan::Strides cell_strides() const;
  void prefetch_part(const double* cells, int row) const;

  int nx_;
  int ny_;
  std::ptrdiff_t row_stride_;
  int pairs_;        ///< of columns; an odd last column is paired with zeros
  int rows_;         ///< of the spectrum
  int pair_pitch_;   ///< complex numbers from one row of pairs to the next
  int split_pitch_;  ///< the same once they are separated
  bool staged_;      ///< rows of odd length are copied, to make them whole complex numbers
  AlignedDoubles first_;
  AlignedDoubles second_;
  FftPlan forward_y_;
  FftPlan forward_x_;
  FftPlan backward_x_;
  FftPlan backward_y_;
};

/// Room for `count` complex numbers in an odd number of cache lines. Rows of that pitch do not
/// compete for the same places in the cache.
[[nodiscard]] constexpr int padded_pitch(int count) {
  constexpr int kPerLine = kCacheLineBytes / (2 * sizeof(double));
  return ((count + kPerLine - 1) / kPerLine | 1) * kPerLine;
}

}  // namespace sonodrop
