#include "pencil_spectra.hpp"

#include <algorithm>
#include <utility>

#include "row_sums.hpp"

namespace sonodrop {

PencilSpectra::PencilSpectra(const Grid& grid)
    : grid_(grid),
      layer_(grid.cuts(), grid.comm().rank()),
      first_wave_(layer_.lines(grid.comm().rank()).begin[0] / 2),
      waves_(layer_.lines(grid.comm().rank()).size(0) / 2),
      blocks_((std::ptrdiff_t{waves_} * grid.cells()[1] + kBlockModes - 1) / kBlockModes),
      // An odd number of cache lines, so that the planes do not compete for places in the cache.
      pitch_(blocks_ * kBlockDoubles + kLineDoubles),
      rows_in_plane_(layer_.rows(grid.comm().rank(), 0).size(1)),
      rows_(layer_.rows(grid.comm().rank(), layer_.spectrum_length()).count()),
      to_lines_(grid.comm(), layer_.first_rank(), layer_.ranks(), in_rows(layer_.spectrum_length()),
                {[this](int rank) { return layer_.lines(rank); }, 2L * waves_, pitch_}),
      to_mean_line_(grid.comm(), layer_.first_rank(), layer_.ranks(), in_rows(2),
                    {[this](int rank) { return layer_.mean_line(rank); }, 2L * waves_, pitch_}),
      along_x_(grid.cells()[0]),
      forward_y_(along_y(FFTW_FORWARD)),
      backward_y_(along_y(FFTW_BACKWARD)) {
  if (!layer_.has_whole_rows()) {
    const Transposition::Sharing in_blocks{[this](int rank) { return layer_.block(rank); },
                                           grid.stride(1), grid.stride(2)};
    to_rows_.emplace(grid.comm(), layer_.first_rank(), layer_.ranks(), in_blocks,
                     in_rows(grid.cells()[0]));
  }
  const std::size_t size = pitch_ * (grid.owned().size(2) + 1);
  if (size <= grid.ghosted().count()) return;
  for (AlignedDoubles& spill : spill_) spill.resize(size);
}

FftPlan PencilSpectra::along_y(int sign) const {
  const int points = grid_.cells()[1];
  AlignedDoubles planes(2 * pitch_);
  FftPlan::Strides in{waves_, 1};
  FftPlan::Strides out{1, points};
  if (sign == FFTW_BACKWARD) std::swap(in, out);
  return {sign, points, waves_, planes.data(), in, &planes[pitch_], out};
}

Transposition::Sharing PencilSpectra::in_rows(int length) const {
  const std::ptrdiff_t stride = layer_.spectrum_length();
  return {[this, length](int rank) { return layer_.rows(rank, length); }, stride,
          stride * rows_in_plane_};
}

std::array<std::ptrdiff_t, 2> PencilSpectra::wavenumbers(std::ptrdiff_t mode) const {
  return {first_wave_ + mode / grid_.cells()[1] % waves_, mode % grid_.cells()[1]};
}

double PencilSpectra::gain() const {
  return RowTransform::kGain * grid_.cells()[0] * grid_.cells()[1];
}

Columns PencilSpectra::spectra(Field& field, std::size_t index) {
  return {spill_[index].empty() ? field.data() : spill_[index].data(), pitch_,
          grid_.owned().size(2)};
}

double* PencilSpectra::cells(Field& field) const {
  const auto [i, j, k] = grid_.owned().begin;
  return &field[grid_.index(i, j, k)];
}

RowTransform::Cells PencilSpectra::whole_rows(Field& field) {
  if (!to_rows_) return {cells(field), rows_in_plane_, grid_.stride(1), grid_.stride(2)};
  const std::ptrdiff_t stride = layer_.spectrum_length();
  return {rows_.data(), rows_in_plane_, stride, stride * rows_in_plane_};
}

// Transforms are faster out of place, so each plane's lines arrive one plane above its spectrum.
std::array<Columns, 3> PencilSpectra::forward(std::span<Field> fields, Ghosts ghosts) {
  if (ghosts == Ghosts::add) grid_.add_ghosts(fields);
  std::array<Columns, 3> result;
  if (sums_rows(fields)) result[0] = forward_means(fields);
  for (std::size_t f = sums_rows(fields) ? 1 : 0; f < fields.size(); ++f) {
    if (fields[f].empty()) continue;
    if (to_rows_) to_rows_->forward(cells(fields[f]), rows_.data());
    along_x_.forward(whole_rows(fields[f]), rows_);
    const Columns modes = result[f] = spectra(fields[f], f);
    to_lines_.forward(rows_.data(), modes.row(1));
    for (int k = 0; k < modes.rows; ++k) forward_y_(modes.row(k + 1), modes.row(k));
  }
  return result;
}

void PencilSpectra::backward(std::span<Field> fields) {
  const std::size_t first = sums_rows(fields) ? 1 : 0;
  for (std::size_t f = first; f < fields.size(); ++f) {
    if (fields[f].empty()) continue;
    const Columns modes = spectra(fields[f], f);
    for (int k = modes.rows; k-- > 0;) backward_y_(modes.row(k), modes.row(k + 1));
    to_lines_.backward(modes.row(1), rows_.data());
    along_x_.backward(rows_, whole_rows(fields[f]));
    if (to_rows_) to_rows_->backward(rows_.data(), cells(fields[f]));
  }
  grid_.fill_ghosts(fields.subspan(first));
  if (first > 0) backward_means(fields);
}

bool PencilSpectra::sums_rows(std::span<const Field> fields) const {
  return fields.size() == 3 && layer_.has_whole_rows();
}

Columns PencilSpectra::forward_means(std::span<Field> force) {
  const std::size_t length = layer_.spectrum_length();
  level_rows(grid_, force, {rows_.data(), layer_.spectrum_length()});
  for (std::size_t row = 0; row < rows_.size(); row += length) {
    rows_[row] *= RowTransform::kGain * grid_.cells()[0];
    rows_[row + 1] = 0;
  }
  const Columns modes = spectra(force[0], 0);
  std::fill(modes.row(0), modes.row(modes.rows + 1), 0.0);
  to_mean_line_.forward(rows_.data(), modes.row(1));
  for (int k = 0; first_wave_ == 0 && k < modes.rows; ++k)
    forward_y_(modes.row(k + 1), modes.row(k));
  return modes;
}

void PencilSpectra::backward_means(std::span<Field> velocity) {
  const Columns modes = spectra(velocity[0], 0);
  for (int k = modes.rows; first_wave_ == 0 && k-- > 0;)
    backward_y_(modes.row(k), modes.row(k + 1));
  to_mean_line_.backward(modes.row(1), rows_.data());
  integrate_rows(grid_, {rows_.data(), layer_.spectrum_length()}, velocity);
  grid_.fill_ghosts(velocity[0]);
}

}  // namespace sonodrop
