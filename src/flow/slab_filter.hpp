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
/// planes forward; columns along z forward, changed and back; planes back. On one rank, a plane's
/// spectrum replaces the plane in its field. Several ranks share out a plane's modes for the
/// middle pass, which takes one all-to-all exchange each way.
class SlabFilter {
 public:
  /// The columns along z that are in cache together.
  static constexpr int kColumns = 32;

  /// Changes one row of each field's spectrum: a complex number for each column, at wavenumber kz.
  /// Column c is mode `first + c` of a plane, whose wavenumbers are (mode % nx, mode / nx).
  /// Empty fields hold zeros, and columns past a plane's last mode are ignored.
  using Operation =
      std::function<void(std::ptrdiff_t first, int kz, const std::array<double*, 3>& rows)>;

  explicit SlabFilter(const Grid& grid);

  /// What `apply` multiplies by if the operation changes nothing.
  [[nodiscard]] double gain() const;

  /// Collective. Adds the ghosts to their cells first, and fills them last. That is done plane
  /// by plane, while each is in cache. Empty fields are skipped.
  void apply(std::span<Field> fields, const Operation& operation);

 private:
  /// The doubles of a plane's spectrum that a rank takes.
  struct Share {
    std::ptrdiff_t begin;
    std::ptrdiff_t size;
  };

  static std::vector<Share> share_out(std::ptrdiff_t modes, int ranks);
  [[nodiscard]] std::ptrdiff_t choose_pitch() const;
  [[nodiscard]] double* spectrum(Field& field, int plane);
  [[nodiscard]] double* parcel(int rank, int slot, int plane);
  [[nodiscard]] double* cells(Field& field, int plane) const;
  void transform_planes(Field& field, int slot);
  void restore_planes(Field& field, int slot);
  void transpose(bool forward);
  void filter_columns(const std::array<double*, 3>& fields, const Operation& operation);

  const Grid& grid_;
  PlaneTransform plane_;
  std::vector<Share> shares_;  ///< by rank
  bool in_place_;
  std::ptrdiff_t pitch_;  ///< doubles from one plane to the next in the middle pass

  AlignedDoubles spectrum_;  ///< of one plane, on its way to or from the ranks
  AlignedDoubles outgoing_;  ///< the other ranks' shares of the owned planes
  AlignedDoubles columns_;   ///< this rank's share of every plane
  std::vector<int> outgoing_counts_, outgoing_offsets_, column_counts_, column_offsets_;

  std::array<AlignedDoubles, 3> rows_;
  FftPlan forward_z_;
  FftPlan backward_z_;
};

}  // namespace sonodrop
