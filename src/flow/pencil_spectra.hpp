#pragma once

#include <optional>

#include "fft_plan.hpp"
#include "layout.hpp"
#include "row_transform.hpp"
#include "sonodrop/flow/grid.hpp"
#include "spectra.hpp"
#include "transposition.hpp"

namespace sonodrop {

/// For blocks that cut the planes. The ranks of a layer trade their blocks for whole rows along x
/// and transform those. Then they trade the rows for whole lines along y, and transform again.
/// A spectrum replaces its field wherever it fits. Of a vector in whole rows, the x component goes
/// as in row_sums.hpp, so it must be a force on the way there and a velocity on the way back.
class PencilSpectra final : public Spectra {
 public:
  explicit PencilSpectra(const Grid& grid);

  [[nodiscard]] std::ptrdiff_t blocks() const override { return blocks_; }
  [[nodiscard]] std::array<std::ptrdiff_t, 2> wavenumbers(std::ptrdiff_t mode) const override;
  [[nodiscard]] double gain() const override;
  std::array<Columns, 3> forward(std::span<Field> fields, Ghosts ghosts) override;
  void backward(std::span<Field> fields) override;

 private:
  [[nodiscard]] Transposition::Sharing in_rows(int length) const;
  [[nodiscard]] Columns spectra(Field& field, std::size_t index);
  [[nodiscard]] double* cells(Field& field) const;
  [[nodiscard]] RowTransform::Cells whole_rows(Field& field);
  [[nodiscard]] FftPlan along_y(int sign) const;
  [[nodiscard]] bool sums_rows(std::span<const Field> fields) const;
  Columns forward_means(std::span<Field> force);
  void backward_means(std::span<Field> velocity);

  const Grid& grid_;
  Layer layer_;
  int first_wave_;  ///< along x, of this rank's lines
  int waves_;
  std::ptrdiff_t blocks_;
  std::ptrdiff_t pitch_;  ///< doubles from one plane's spectrum to the next
  int rows_in_plane_;
  AlignedDoubles rows_;                   ///< of one field, with room for their transforms
  std::array<AlignedDoubles, 3> spill_;   ///< for spectra larger than their fields
  std::optional<Transposition> to_rows_;  ///< if x is cut
  Transposition to_lines_;
  Transposition to_mean_line_;
  RowTransform along_x_;
  FftPlan forward_y_;
  FftPlan backward_y_;
};

}  // namespace sonodrop
