#pragma once

#include <array>
#include <span>

#include "columns.hpp"
#include "plane_transform.hpp"
#include "sonodrop/flow/grid.hpp"

namespace sonodrop {

/// Turns the x-y planes of fields on slabs along z into their spectra and back. A spectrum replaces
/// its plane in the field wherever it fits, and ghosts are dealt with while a plane is in cache.
class SlabSpectra {
 public:
  explicit SlabSpectra(const Grid& grid);

  /// The blocks that cover a plane's modes. Mode m has the wavenumbers (m % nx, m / nx), and the
  /// last block may end in meaningless columns.
  [[nodiscard]] std::ptrdiff_t blocks() const { return blocks_; }

  /// What `forward` and `backward` together multiply by.
  [[nodiscard]] double gain() const;

  /// Collective. Adds the ghosts to their cells, transforms, and returns the first block of each
  /// field. Empty fields are skipped.
  std::array<Columns, 3> forward(std::span<Field> fields);

  /// Collective. Transforms back, and fills the ghosts.
  void backward(std::span<Field> fields);

 private:
  [[nodiscard]] Columns spectra(Field& field, std::size_t index);
  [[nodiscard]] double* cells(Field& field, int plane) const;

  const Grid& grid_;
  PlaneTransform plane_;
  std::ptrdiff_t blocks_;
  std::ptrdiff_t pitch_;                 ///< doubles from one spectrum to the next
  std::array<AlignedDoubles, 3> spill_;  ///< for spectra larger than their planes, as in 2D
};

}  // namespace sonodrop
