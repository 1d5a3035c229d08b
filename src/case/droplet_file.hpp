#pragma once

// Files that list droplets. docs/case-file.md describes them.

#include <filesystem>
#include <optional>
#include <vector>

#include "case/case_quantity.hpp"
#include "sonodrop/core/vec3.hpp"

namespace sonodrop {

struct ListedDroplet {
  int line = 0;  ///< of its file
  Vec3 position;
  std::optional<double> radius;
};

/// There is at least one. Throws InputError, without a key, that names the file and the line.
std::vector<ListedDroplet> read_droplet_file(const std::filesystem::path& file,
                                             QuantityParser& quantities);

}  // namespace sonodrop
