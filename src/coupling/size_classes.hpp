#pragma once

#include <cmath>
#include <map>

namespace sonodrop {

/// Droplets whose radii, in cells, are within a ratio share a table.
struct SizeClasses {
  double ratio;

  [[nodiscard]] long of(double cells_per_radius) const {
    return std::lround(std::log(cells_per_radius) / std::log(ratio));
  }

  /// The table under that key, which tabulate(cells per radius) makes if it is not there yet.
  template <class Key, class Table>
  const Table& cached(std::map<Key, Table>& tables, const Key& key, long size_class,
                      const auto& tabulate) const {
    auto found = tables.find(key);
    if (found == tables.end())
      found = tables.emplace(key, tabulate(std::pow(ratio, size_class))).first;
    return found->second;
  }

  template <class Table>
  const Table& cached(std::map<long, Table>& tables, long size_class, const auto& tabulate) const {
    return cached(tables, size_class, size_class, tabulate);
  }
};

/// For what the grid lacks off a droplet's surface.
inline constexpr SizeClasses kCoarseSizes{1.02};

}  // namespace sonodrop
