#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "sonodrop/core/communicator.hpp"
#include "sonodrop/flow/aligned.hpp"

namespace sonodrop {

/// Cell counts or indices along x, y and z.
using Index3 = std::array<int, 3>;

/// The cells with begin <= index < end along each axis.
struct IndexBox {
  Index3 begin{};
  Index3 end{};

  [[nodiscard]] int size(int axis) const { return end[axis] - begin[axis]; }
  [[nodiscard]] std::size_t count() const {
    return static_cast<std::size_t>(size(0)) * size(1) * size(2);
  }
};

class Partition;

/// One scalar on a rank's ghosted block, addressed by `Partition::index`.
class Field {
 public:
  Field() = default;
  explicit Field(const Partition& partition);  ///< zero everywhere

  [[nodiscard]] double* data() { return values_.data(); }
  [[nodiscard]] const double* data() const { return values_.data(); }
  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] bool empty() const { return values_.empty(); }
  double& operator[](std::ptrdiff_t index) { return values_[index]; }
  double operator[](std::ptrdiff_t index) const { return values_[index]; }
  void fill(double value);

 private:
  AlignedDoubles values_;
};

/// A periodic box of cells, cut into one block for each rank. Blocks are numbered with x fastest,
/// and so are the cells in a block. Each block has a shell of ghost cells, edges and corners
/// included, except along an axis on which the box has one cell.
class Partition {
 public:
  /// Along each axis, the first cell of every block and then the number of cells.
  using Cuts = std::array<std::vector<int>, 3>;

  /// No block may be thinner than `ghost_width` along an axis that has ghosts.
  Partition(Communicator comm, Cuts cuts, int ghost_width);

  [[nodiscard]] const Communicator& comm() const { return comm_; }
  [[nodiscard]] const Cuts& cuts() const { return cuts_; }
  [[nodiscard]] const Index3& cells() const { return cells_; }
  [[nodiscard]] const IndexBox& owned() const { return owned_; }
  /// The owned cells and their ghosts, which is what a Field stores.
  [[nodiscard]] const IndexBox& ghosted() const { return ghosted_; }

  /// The rank that owns a cell or any periodic image of it.
  [[nodiscard]] int owner(int i, int j, int k) const;

  /// Where a cell of `ghosted()` is in a Field. Indices are global and are not wrapped.
  [[nodiscard]] std::ptrdiff_t index(int i, int j, int k) const {
    return origin_ + i + j * strides_[1] + k * strides_[2];
  }

  /// From a cell to its neighbour along an axis. It is 0 on an axis with one cell, which is its
  /// own neighbour; x is otherwise contiguous.
  [[nodiscard]] std::ptrdiff_t stride(int axis) const { return strides_[axis]; }

  /// Collective. Copies owned values into their ghosts. Empty fields are skipped.
  void fill_ghosts(std::span<Field> fields) const;
  void fill_ghosts(Field& field) const { fill_ghosts({&field, 1}); }

  /// Collective, and the adjoint of `fill_ghosts`: adds ghost values to the cells that they stand
  /// for, always in the same order. The ghosts are left with meaningless values.
  void add_ghosts(std::span<Field> fields) const;
  void add_ghosts(Field& field) const { add_ghosts({&field, 1}); }

  /// One axis's part of either. Filling takes x, y and z in turn, and adding takes z, y and x.
  enum class Exchange { fill, add };
  void exchange(std::span<Field> fields, int axis, Exchange kind) const;

  /// Collective. As `fill_ghosts`, but only those next to the block's own cells.
  void fill_nearest_ghosts(std::span<Field> fields) const;

 private:
  void exchange_layers(std::span<Field> fields, int axis, Exchange kind, int width) const;
  void exchange_planes(std::span<Field> fields, Exchange kind, int width) const;

  Communicator comm_;
  Cuts cuts_;
  Index3 cells_{};
  IndexBox owned_;
  IndexBox ghosted_;
  std::array<std::ptrdiff_t, 3> strides_{};
  std::ptrdiff_t origin_ = 0;
  std::array<std::array<int, 2>, 3> neighbours_{};  ///< the ranks below and above, by axis
  mutable std::vector<double> messages_;            ///< grows once, then is reused
  mutable std::vector<MPI_Request> requests_;       ///< likewise
};

}  // namespace sonodrop
