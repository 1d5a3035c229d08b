#pragma once

#include "plane_transform.hpp"
#include "sonodrop/flow/grid.hpp"
#include "spectra.hpp"

namespace sonodrop {

/// For slabs along y, as a flat raft takes them. Their planes are the x-z sheets, which are
/// interleaved in memory, so the spectra need storage of their own.
class SheetSpectra final : public Spectra {
 public:
  explicit SheetSpectra(const Grid& grid);

  [[nodiscard]] std::ptrdiff_t blocks() const override { return blocks_; }
  [[nodiscard]] std::array<std::ptrdiff_t, 2> wavenumbers(std::ptrdiff_t mode) const override;
  [[nodiscard]] double gain() const override;
  std::array<Columns, 3> forward(std::span<Field> fields, Ghosts ghosts) override;
  void backward(std::span<Field> fields) override;

 private:
  [[nodiscard]] Columns spectra(std::size_t index);
  [[nodiscard]] double* cells(Field& field, int sheet) const;

  const Grid& grid_;
  PlaneTransform plane_;
  std::ptrdiff_t blocks_;
  std::ptrdiff_t pitch_;  ///< doubles from one spectrum to the next
  std::array<AlignedDoubles, 3> spectra_;
};

}  // namespace sonodrop
