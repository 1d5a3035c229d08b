#include "case/array_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "case/case_text.hpp"
#include "case/java_beans.hpp"
#include "case/table.hpp"
#include "case/ultraino_file.hpp"
#include "sonodrop/simulation/validation.hpp"

namespace sonodrop {
namespace {

constexpr auto kColumns = std::to_array<Column>({{"x", &kLength},
                                                 {"y", &kLength},
                                                 {"z", &kLength},
                                                 {"nx"},
                                                 {"ny"},
                                                 {"nz"},
                                                 {"phase", &kAngle},
                                                 {"gain"}});
constexpr auto kPlace = std::span(kColumns).first<3>();
constexpr auto kNormal = std::span(kColumns).subspan<3, 3>();

/// What Ultraino's Arrays > Export writes, with no header: SI units, radians, and z upwards.
constexpr auto kUltrainoColumns = std::to_array<Column>({{"x", &kLength},
                                                         {"y", &kLength},
                                                         {"z", &kLength},
                                                         {"nx"},
                                                         {"ny"},
                                                         {"nz"},
                                                         {"power"},
                                                         {"frequency"},
                                                         {"aperture"},
                                                         {"type"},
                                                         {"sx"},
                                                         {"sy"},
                                                         {"sz"},
                                                         {"phase", &kAngle}});

/// No array is this large, so bare numbers beyond it are in another unit.
constexpr double kFarthestMetres = 2;

/// A header, and a row of units, may come before the last that the limit allows.
constexpr std::size_t kMostRows = kMaxWaves + 2;

bool is_header(const CsvRow& row) {
  return count_headings(row, kColumns) >= 3 && count_headings(row, kPlace.last<1>()) > 0;
}

/// A title has words, so a row with half of its numbers is data, and is refused if it is damaged.
std::optional<CsvTable> find_bare_rows(std::string_view text, std::size_t width) {
  const auto is_data = [&](const CsvRow& row) { return count_numbers(row) >= (width + 1) / 2; };
  const auto is_whole = [&](const CsvRow& row) { return row.cells.size() == width; };
  std::optional<CsvTable> table = find_csv_table(text, is_data, kMostRows);
  if (table && !is_whole(table->first) && std::ranges::none_of(table->rest, is_whole)) return {};
  return table;
}

Table table_in(std::string_view text, const std::string& name, QuantityParser& quantities) {
  if (auto csv = find_csv_table(text, is_header, kMostRows)) {
    return {name, std::move(*csv), kColumns, Table::Header::given, quantities};
  }
  for (const std::span<const Column> columns :
       std::array<std::span<const Column>, 2>{kUltrainoColumns, kPlace}) {
    if (auto csv = find_bare_rows(text, columns.size())) {
      return {name, std::move(*csv), columns, Table::Header::absent, quantities};
    }
  }
  throw InputError(
      fmt::format("{}: there is no header x,y,z,nx,ny,nz, nor a row of just x,y,z or of the {} "
                  "numbers that Ultraino exports",
                  name, kUltrainoColumns.size()));
}

Transducer read_row(const Table& table, const CsvRow& row) {
  const auto value = [&](std::string_view column) {
    return table.has(column) ? std::optional(table.number(row, column)) : std::nullopt;
  };
  Transducer transducer;
  transducer.line = row.line;
  for (int axis = 0; axis < 3; ++axis) {
    transducer.position[axis] = table.length(row, kPlace[axis].name, kFarthestMetres);
  }
  if (table.has("nx")) {
    transducer.normal = {table.number(row, "nx"), table.number(row, "ny"), table.number(row, "nz")};
    if (transducer.normal == Vec3{}) table.refuse(row.line, "nx, ny and nz are all zero");
  }
  transducer.phase = value("phase").value_or(0);
  transducer.gain = value("gain").value_or(1);
  if (transducer.gain < 0) {
    table.refuse(row.line, "gain is negative; to invert it, add pi to the phase");
  }
  if (value("type").value_or(0) != 0) table.refuse(row.line, kSquareTransducer);
  transducer.strength = value("power");
  transducer.frequency = value("frequency");
  if (const auto aperture = value("aperture")) transducer.radius = *aperture / 2;
  return transducer;
}

/// Phases in radians are not whole numbers, once they pass a turn.
void refuse_bare_degrees(const Table& table, const std::vector<Transducer>& transducers) {
  const auto is_whole = [](const Transducer& one) { return one.phase == std::round(one.phase); };
  if (!std::ranges::all_of(transducers, is_whole)) return;
  for (std::size_t i = 0; i < transducers.size(); ++i) {
    const double phase = transducers[i].phase;
    const CsvRow& row = table.rows()[i];
    if (std::abs(phase) <= 2 * std::numbers::pi || !table.is_bare(row, "phase")) continue;
    table.refuse(row.line,
                 fmt::format("a phase of {:g} looks like degrees, but a bare number is in "
                             "radians; head the column \"phase (deg)\" or \"phase (rad)\"",
                             phase));
  }
}

}  // namespace

std::vector<Transducer> read_array_file(const std::filesystem::path& file,
                                        QuantityParser& quantities) {
  const std::string name = excerpt(file.filename().string());
  const std::string bytes = read_bytes(file, "the array file");
  if (may_hold_beans(bytes)) return read_ultraino_file(bytes, name);
  const Table table = table_in(decode_file(bytes, name), name, quantities);
  for (const Column& column : kPlace)
    table.require(column.name, "x, y, z give a transducer's centre");
  if (std::ranges::any_of(kNormal, [&](const Column& column) { return table.has(column.name); })) {
    for (const Column& column : kNormal) {
      table.require(column.name, "nx, ny, nz give the way that a transducer faces");
    }
  }
  table.require_rows("transducer", kMaxWaves);
  std::vector<Transducer> transducers;
  transducers.reserve(table.rows().size());
  for (const CsvRow& row : table.rows()) transducers.push_back(read_row(table, row));
  refuse_bare_degrees(table, transducers);
  return transducers;
}

}  // namespace sonodrop
