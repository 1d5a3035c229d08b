#pragma once

#include <array>
#include <span>

#include "columns.hpp"
#include "stokes_solver.hpp"

namespace sonodrop {

/// Turns the planes of fields into their spectra and back. A rank holds the same modes of all its
/// planes, and so do the ranks above and below it. Here x and y lie in a plane and z follows the
/// columns. Where those follow the grid's y, the grid's last two axes and components trade places.
class Spectra {
 public:
  virtual ~Spectra() = default;

  /// The blocks that cover this rank's modes. The last may end in meaningless columns.
  [[nodiscard]] virtual std::ptrdiff_t blocks() const = 0;

  /// Along x and y, in waves across the box. The mean, if it is here, is mode 0.
  [[nodiscard]] virtual std::array<std::ptrdiff_t, 2> wavenumbers(std::ptrdiff_t mode) const = 0;

  /// What `forward` and `backward` together multiply by.
  [[nodiscard]] virtual double gain() const = 0;

  /// Collective. Transforms, and returns the first block of each field. Empty ones are skipped.
  virtual std::array<Columns, 3> forward(std::span<Field> fields, Ghosts ghosts) = 0;

  /// Collective. Transforms back, and fills the ghosts.
  virtual void backward(std::span<Field> fields) = 0;
};

}  // namespace sonodrop
