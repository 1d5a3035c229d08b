#pragma once

#include <array>
#include <span>
#include <vector>

namespace sonodrop {

/// The matrix that exchanges y and z in a series of real harmonics. It is its own inverse, and it
/// turns rotations about z, which are cheap, into rotations about y. Three quarters of each
/// degree's block vanish by parity.
class AxisSwap {
 public:
  struct Entry {
    int column = 0;
    double value = 0;
  };

  /// Whether the entry between two orders of a degree is there.
  static constexpr bool couples(int l, int m, int other) {
    const auto [x, y, z] = parities(l, m);
    return parities(l, other) == std::array{x, z, y};
  }

  /// Adds the rows up to `degree`. Each row is the same whatever the steps by which it was reached.
  void extend(int degree);

  /// The rows lie end to end, each with ascending columns.
  [[nodiscard]] std::span<const Entry> row(int index) const {
    return {entries_.data() + starts_[index], entries_.data() + starts_[index + 1]};
  }

 private:
  /// Whether Y_lm is odd in x, y and z.
  static constexpr std::array<bool, 3> parities(int l, int m) {
    return {(m % 2 != 0) != (m < 0), m < 0, (l + m) % 2 != 0};
  }

  void add_block(int l);

  int degree_ = -1;
  std::vector<Entry> entries_;
  std::vector<std::size_t> starts_{0};
};

}  // namespace sonodrop
