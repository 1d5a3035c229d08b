#include "support/table.hpp"

#include <fstream>
#include <sstream>
#include <stdexcept>

namespace sonodrop::test {

std::vector<Row> read_table(const std::string& name) {
  std::ifstream file(std::string(SONODROP_TEST_DATA) + "/" + name);
  std::vector<std::string> columns;
  std::vector<Row> rows;
  for (std::string line; std::getline(file, line);) {
    if (line.empty() || line.front() == '#') continue;
    if (line.back() == '\r') line.pop_back();
    std::istringstream cells(line);
    std::string cell;
    if (columns.empty()) {
      while (std::getline(cells, cell, ',')) columns.push_back(cell);
      continue;
    }
    Row& row = rows.emplace_back();
    for (const std::string& column : columns) {
      std::getline(cells, cell, ',');
      row[column] = std::stod(cell);
    }
  }
  if (rows.empty()) throw std::runtime_error("no rows in test table " + name);
  return rows;
}

}  // namespace sonodrop::test
