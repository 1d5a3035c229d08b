#include "sheet_spectra.hpp"

namespace sonodrop {

SheetSpectra::SheetSpectra(const Grid& grid)
    : grid_(grid),
      plane_(grid.cells()[0], grid.cells()[2], grid.stride(2)),
      blocks_((plane_.modes() + kBlockModes - 1) / kBlockModes),
      // An odd number of cache lines, so that the sheets do not compete for places in the cache.
      pitch_(blocks_ * kBlockDoubles + kLineDoubles) {
  for (AlignedDoubles& component : spectra_) component.resize(grid.owned().size(1) * pitch_);
}

std::array<std::ptrdiff_t, 2> SheetSpectra::wavenumbers(std::ptrdiff_t mode) const {
  return {mode % grid_.cells()[0], mode / grid_.cells()[0] % grid_.cells()[2]};
}

double SheetSpectra::gain() const {
  return PlaneTransform::kGain * grid_.cells()[0] * grid_.cells()[2];
}

Columns SheetSpectra::spectra(std::size_t index) {
  return {spectra_[index].data(), pitch_, grid_.owned().size(1)};
}

double* SheetSpectra::cells(Field& field, int sheet) const {
  return field.data() + grid_.index(0, grid_.owned().begin[1] + sheet, 0);
}

std::array<Columns, 3> SheetSpectra::forward(std::span<Field> fields, Ghosts ghosts) {
  if (ghosts == Ghosts::add) grid_.add_ghosts(fields);
  std::array<Columns, 3> result;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const Columns modes = spectra(f);
    for (int j = 0; j < modes.rows; ++j) {
      plane_.forward(cells(fields[f], j), modes.row(j), cells(fields[f], j + 1));
    }
    result[f] = modes;
  }
  if (fields.size() == 3) std::swap(result[1], result[2]);
  return result;
}

void SheetSpectra::backward(std::span<Field> fields) {
  const int nx = grid_.cells()[0];
  for (std::size_t f = fields.size(); f-- > 0;) {
    const Columns modes = spectra(f);
    for (int j = modes.rows - 1; j >= 0; --j) {
      plane_.backward(modes.row(j), cells(fields[f], j), cells(fields[f], j - 1));
      for (int k = 0; k < grid_.cells()[2]; ++k) {  // the ghosts along x, while they are in cache
        double* const row = cells(fields[f], j) + k * grid_.stride(2);
        for (int i = 0; i < Grid::kGhostWidth; ++i) {
          row[nx + i] = row[i];
          row[-1 - i] = row[nx - 1 - i];
        }
      }
    }
  }
  for (const int axis : {1, 2}) grid_.exchange(fields, axis, Partition::Exchange::fill);
}

}  // namespace sonodrop
