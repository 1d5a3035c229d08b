#include "case/schedule_file.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <numbers>

#include "case/case_text.hpp"
#include "case/drive.hpp"
#include "case/table.hpp"

namespace sonodrop {
namespace {

constexpr Column kTimeColumn{"time", &kTime, "t"};

/// A bare coordinate beyond this is in another unit.
constexpr double kFarthestMetres = 0.5;

/// A full turn, as it is typed to three digits.
constexpr double kLargestBarePhase = 2 * std::numbers::pi + 0.02;

/// It needs a header, since nothing else would show that its times are in milliseconds.
template <class Value>
void read_points(const ScheduleFile& file, std::span<const Column> columns,
                 QuantityParser& quantities, Schedule<Value>& into, const auto& value_in) {
  const std::string name = excerpt(file.path.filename().string());
  const std::string text = decode_file(read_bytes(file.path, "the schedule's file"), name);
  const auto is_header = [&](const CsvRow& row) {
    return row.cells.size() > 1 && count_headings(row, columns.first(1)) > 0 &&
           count_headings(row, columns) > 1;
  };
  std::string header = "time";
  for (const Column& column : columns.subspan(1)) header += fmt::format(",{}", column.name);
  std::optional<CsvTable> csv = find_csv_table(text, is_header, kMaxSchedulePoints + 2);
  if (!csv) {
    throw InputError(
        fmt::format("{}: there is no header {}; a heading may add its unit, as in "
                    "\"time (ms)\"",
                    name, header));
  }
  const Table table(name, std::move(*csv), columns, Table::Header::given, quantities);
  for (const Column& column : columns) table.require(column.name, "the header is " + header);
  table.require_rows("point", kMaxSchedulePoints);
  for (const CsvRow& row : table.rows()) {
    into.times.push_back(table.number(row, "time"));
    if (const auto fault = fault_of_time(into.times, into.times.size() - 1)) {
      table.refuse(row.line, "time: " + *fault);
    }
    into.values.push_back(value_in(table, row));
  }
}

void refuse_negative(const Table& table, const CsvRow& row, double value) {
  if (value >= 0) return;
  table.refuse(row.line,
               "value is negative; a schedule gives the envelope of the sound, not its waveform");
}

}  // namespace

void read_schedule(const ScheduleFile& file, QuantityParser& quantities, Schedule<double>& into) {
  const std::array columns{kTimeColumn, Column{"value", file.dimension, file.key}};
  read_points(file, columns, quantities, into, [&](const Table& table, const CsvRow& row) {
    const double value = table.number(row, "value");
    if (file.dimension != &kAngle) {
      refuse_negative(table, row, value);
    } else if (std::abs(value) > kLargestBarePhase && table.is_bare(row, "value")) {
      table.refuse(row.line,
                   fmt::format("a phase of {:g} could be in degrees, but a bare number is in "
                               "radians; head the column \"value (deg)\" or \"value (rad)\"",
                               value));
    }
    return value;
  });
}

void read_schedule(const ScheduleFile& file, QuantityParser& quantities,
                   Schedule<Amplitude>& into) {
  const std::array columns{kTimeColumn, Column{"value", file.dimension, file.key}};
  read_points(file, columns, quantities, into, [&](const Table& table, const CsvRow& row) {
    const Amplitude amplitude = table.read(
        row, "value", [&](const std::string& text) { return parse_amplitude(text, quantities); });
    refuse_negative(table, row, amplitude.value);
    return amplitude;
  });
}

void read_schedule(const ScheduleFile& file, QuantityParser& quantities, Schedule<Vec3>& into) {
  const std::array columns{kTimeColumn, Column{"x", &kLength}, Column{"y", &kLength},
                           Column{"z", &kLength}};
  read_points(file, columns, quantities, into, [](const Table& table, const CsvRow& row) {
    return Vec3{table.length(row, "x", kFarthestMetres), table.length(row, "y", kFarthestMetres),
                table.length(row, "z", kFarthestMetres)};
  });
}

}  // namespace sonodrop
