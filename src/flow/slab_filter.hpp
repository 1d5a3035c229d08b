#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "fft_plan.hpp"
#include "plane_transform.hpp"
#include "sonodrop/flow/grid.hpp"

namespace sonodrop {

/// Applies an operation in Fourier space to fields on slabs along z, in three passes over memory:
/// planes forward; columns along z forward, changed and back; planes back. A plane's spectrum
/// replaces the plane in its field. For the middle pass, the ranks share out a plane's modes.
class SlabFilter {
 public:
  /// The columns along z that are in cache together.
  static constexpr int kColumns = 32;

  /// The spectra of those columns, by field. Row kz has one complex number for each column, and
  /// starts at double `kz * kRowDoubles`. Column c is mode `first + c` of a plane, whose
  /// wavenumbers are (mode % nx, mode / nx). Absent fields and columns start as zeros.
  using Operation = std::function<void(std::ptrdiff_t first, const std::array<double*, 3>& rows)>;
  static constexpr int kRowDoubles = 2 * padded_pitch(kColumns);

  explicit SlabFilter(const Grid& grid);

  /// What `apply` multiplies by if the operation changes nothing.
  [[nodiscard]] double gain() const;

  /// Collective. Works on the owned cells, and leaves meaningless values in the ghosts.
  void apply(std::span<Field* const> fields, const Operation& operation);

 private:
  /// The doubles of a plane's spectrum that a rank takes.
  struct Share {
    std::ptrdiff_t begin;
    std::ptrdiff_t size;
  };

  void lay_out(std::span<Field* const> fields);
  [[nodiscard]] double* outgoing(int rank, int field, int plane);
  void transpose(bool forward);
  void filter_columns(int fields, const Operation& operation);

  const Grid& grid_;
  int planes_;  ///< owned
  PlaneTransform plane_;
  std::vector<Share> shares_;

  AlignedDoubles spill_;  ///< for spectra that are larger than their planes, as in two dimensions
  AlignedDoubles outgoing_;  ///< the other ranks' shares of the owned planes
  AlignedDoubles incoming_;  ///< this rank's share of the other planes
  std::vector<int> outgoing_counts_, outgoing_offsets_, incoming_counts_, incoming_offsets_;
  std::array<std::vector<double*>, 3> spectra_;  ///< by field and owned plane
  std::array<std::vector<double*>, 3> pieces_;   ///< this rank's share, by field and plane

  AlignedDoubles columns_;
  std::array<AlignedDoubles, 3> rows_;
  FftPlan forward_z_;
  FftPlan backward_z_;
};

}  // namespace sonodrop
