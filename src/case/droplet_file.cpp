#include "case/droplet_file.hpp"

#include <fmt/format.h>

#include <array>

#include "case/case_text.hpp"
#include "case/table.hpp"
#include "sonodrop/simulation/validation.hpp"

namespace sonodrop {
namespace {

constexpr auto kColumns = std::to_array<Column>({{"x", &kLength},
                                                 {"y", &kLength},
                                                 {"z", &kLength},
                                                 {"radius", &kLength},
                                                 {"diameter", &kLength},
                                                 {"u", &kSpeed},
                                                 {"v", &kSpeed},
                                                 {"w", &kSpeed}});
constexpr auto kPlace = std::span(kColumns).first<3>();
constexpr auto kVelocity = std::span(kColumns).last<3>();

// Bare numbers beyond these are in another unit, or in pixels.
constexpr double kFarthestMetres = 0.5;
constexpr double kLargestMetres = 0.05;

}  // namespace

std::vector<ListedDroplet> read_droplet_file(const std::filesystem::path& file,
                                             QuantityParser& quantities) {
  const std::string name = excerpt(file.filename().string());
  const std::string text = decode_file(read_bytes(file, "the droplets' file"), name);
  const auto is_header = [](const CsvRow& row) { return count_headings(row, kPlace) >= 2; };
  std::optional<CsvTable> csv = find_csv_table(text, is_header, kMaxDroplets + 2);
  if (!csv) throw InputError(name + ": there is no header x,y,z");
  const int header = csv->first.line;
  const Table table(name, std::move(*csv), kColumns, Table::Header::given, quantities);
  for (const Column& column : kPlace) table.require(column.name, "x, y, z give a droplet's centre");
  for (const Column& column : kVelocity) {
    if (!table.has(column.name)) continue;
    table.refuse(header, fmt::format("the column \"{}\" would be a velocity, but every droplet "
                                     "starts at rest; leave out u, v and w",
                                     column.name));
  }
  if (table.has("radius") && table.has("diameter")) {
    table.refuse(header, "there is a radius and a diameter; leave out one of them");
  }
  table.require_rows("droplet", kMaxDroplets);

  std::vector<ListedDroplet> droplets;
  for (const CsvRow& row : table.rows()) {
    ListedDroplet& droplet = droplets.emplace_back();
    droplet.line = row.line;
    for (int axis = 0; axis < 3; ++axis) {
      droplet.position[axis] = table.length(row, kPlace[axis].name, kFarthestMetres);
    }
    if (table.has("radius")) droplet.radius = table.length(row, "radius", kLargestMetres);
    if (table.has("diameter")) droplet.radius = table.length(row, "diameter", kLargestMetres) / 2;
  }
  return droplets;
}

}  // namespace sonodrop
