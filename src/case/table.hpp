#pragma once

// The columns of a spreadsheet's table, by name and with their units.

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "case/case_quantity.hpp"
#include "case/csv.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {

struct Column {
  std::string_view name;
  const Dimension* dimension = &kPureNumber;
  std::string_view alias{};  ///< another name that may head it
};

/// How many cells of the row name one of these columns.
std::size_t count_headings(const CsvRow& row, std::span<const Column> columns);

/// How many are numbers without a unit.
std::size_t count_numbers(const CsvRow& row);

/// Every refusal is an InputError, without a key, that names the file and the line.
class Table {
 public:
  enum class Header { given, absent };

  /// Without a header, the table has all the `columns` in their order. They must outlive it.
  Table(std::string file, CsvTable csv, std::span<const Column> columns, Header header,
        QuantityParser& quantities);

  [[nodiscard]] const std::vector<CsvRow>& rows() const { return rows_; }
  [[nodiscard]] bool has(std::string_view column) const { return found_.contains(column); }

  /// Refuses a header without the column, and says what it is for.
  void require(std::string_view column, std::string_view purpose) const;

  /// Refuses a table with no rows or too many, which it calls `what`, as in "transducer".
  void require_rows(std::string_view what, std::size_t most) const;

  /// In SI units.
  [[nodiscard]] double number(const CsvRow& row, std::string_view column) const;

  /// What `parse` makes of the cell's text with its unit.
  template <class Parser>
  [[nodiscard]] auto read(const CsvRow& row, std::string_view column, const Parser& parse) const {
    require_cell(row, column);
    try {
      return parse(with_unit(row, column));
    } catch (const InputError& error) {
      refuse(row.line, std::string(column) + ": " + error.what());
    }
  }

  /// Whether neither the cell nor its column has a unit. The cell must have been read.
  [[nodiscard]] bool is_bare(const CsvRow& row, std::string_view column) const;

  /// A length. A bare number beyond `most` metres is refused, as it must be in another unit.
  [[nodiscard]] double length(const CsvRow& row, std::string_view column, double most) const;

  [[noreturn]] void refuse(int line, std::string_view cause) const;

 private:
  struct Found {
    std::size_t index = 0;
    const Dimension* dimension = nullptr;
    std::string unit;
  };

  void read_header(const CsvRow& header, std::span<const Column> columns);
  void take_row_of_units();
  void refuse_stray_cells(const CsvRow& row) const;
  void require_cell(const CsvRow& row, std::string_view column) const;
  [[nodiscard]] std::string with_unit(const CsvRow& row, std::string_view column) const;

  std::string file_;
  int header_line_;
  std::vector<CsvRow> rows_;
  DecimalMark decimal_mark_;
  QuantityParser* quantities_;
  std::vector<bool> is_headed_;              // by index; labels count too
  std::map<std::string_view, Found> found_;  // the columns that hold numbers
};

}  // namespace sonodrop
