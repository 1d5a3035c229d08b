#include "plane_transform.hpp"

#include <algorithm>

#include "rows.hpp"

namespace sonodrop {
namespace {

/// With Z the transform of a + i b for real a and b: 2 A(k) = Z(k) + conj Z(-k), and
/// 2 i B(k) = Z(k) - conj Z(-k).
SONODROP_WIDE_VECTORS void separate(const double* plus, const double* minus, int pairs,
                                    double* columns) {
#pragma omp simd
  for (int p = 0; p < pairs; ++p) {
    columns[4 * p] = plus[2 * p] + minus[2 * p];
    columns[4 * p + 1] = plus[2 * p + 1] - minus[2 * p + 1];
    columns[4 * p + 2] = plus[2 * p + 1] + minus[2 * p + 1];
    columns[4 * p + 3] = minus[2 * p] - plus[2 * p];
  }
}

/// Z(k) = A + i B and Z(-k) = conj A + i conj B.
SONODROP_WIDE_VECTORS void join(const double* columns, int pairs, double* plus, double* minus) {
#pragma omp simd
  for (int p = 0; p < pairs; ++p) {
    const double a_real = columns[4 * p];
    const double a_imaginary = columns[4 * p + 1];
    const double b_real = columns[4 * p + 2];
    const double b_imaginary = columns[4 * p + 3];
    minus[2 * p] = a_real + b_imaginary;
    minus[2 * p + 1] = b_real - a_imaginary;
    plus[2 * p] = a_real - b_imaginary;
    plus[2 * p + 1] = a_imaginary + b_real;
  }
}

}  // namespace

PlaneTransform::PlaneTransform(int nx, int ny, std::ptrdiff_t row_stride)
    : nx_(nx),
      ny_(ny),
      row_stride_(row_stride),
      pairs_((nx + 1) / 2),
      rows_(ny / 2 + 1),
      pair_pitch_(padded_pitch(pairs_)),
      split_pitch_(padded_pitch(2 * pairs_)),
      staged_(nx % 2 == 1),
      first_(2 * std::max(ny * pair_pitch_, rows_ * split_pitch_)),
      second_(first_.size()),
      forward_y_(FFTW_FORWARD, ny, pairs_, first_.data(), cell_strides(), second_.data(),
                 {pair_pitch_, 1}),
      forward_x_(FFTW_FORWARD, nx, rows_, first_.data(), {1, split_pitch_}, second_.data(),
                 {1, nx}),
      backward_x_(FFTW_BACKWARD, nx, rows_, second_.data(), {1, nx}, first_.data(),
                  {1, split_pitch_}),
      backward_y_(FFTW_BACKWARD, ny, pairs_, second_.data(), {pair_pitch_, 1}, first_.data(),
                  cell_strides()) {}

FftPlan::Strides PlaneTransform::cell_strides() const {
  return {staged_ ? pair_pitch_ : static_cast<int>(row_stride_ / 2), 1};
}

/// The rows of cells are fetched two at a time, one pair for each row of the spectrum.
[[gnu::always_inline]] inline void PlaneTransform::prefetch_part(const double* cells,
                                                                 int row) const {
  for (int j = 2 * row; j < std::min(2 * row + 2, ny_); ++j) prefetch(cells + j * row_stride_, nx_);
}

void PlaneTransform::forward(double* cells, double* spectrum, const double* next) {
  for (int j = 0; staged_ && j < ny_; ++j) {
    double* row = &first_[2 * j * pair_pitch_];
    *std::copy_n(cells + j * row_stride_, nx_, row) = 0;
  }
  forward_y_(staged_ ? first_.data() : cells, second_.data());
  for (int j = 0; j < rows_; ++j) {
    prefetch_part(next, j);
    separate(&second_[2 * j * pair_pitch_], &second_[2 * ((ny_ - j) % ny_) * pair_pitch_], pairs_,
             &first_[2 * j * split_pitch_]);
  }
  forward_x_(first_.data(), spectrum);
}

void PlaneTransform::backward(double* spectrum, double* cells, const double* next) {
  backward_x_(spectrum, first_.data());
  for (int j = 0; j < rows_; ++j) {
    prefetch_part(next, j);
    double* row = &first_[2 * j * split_pitch_];
    std::fill(row + 2 * nx_, row + 4 * pairs_, 0.0);
    join(row, pairs_, &second_[2 * j * pair_pitch_], &second_[2 * ((ny_ - j) % ny_) * pair_pitch_]);
  }
  backward_y_(second_.data(), staged_ ? first_.data() : cells);
  for (int j = 0; staged_ && j < ny_; ++j) {
    std::copy_n(&first_[2 * j * pair_pitch_], nx_, cells + j * row_stride_);
  }
}

}  // namespace sonodrop
