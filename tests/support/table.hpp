#pragma once

#include <map>
#include <string>
#include <vector>

namespace sonodrop::test {

using Row = std::map<std::string, double>;

/// Reads a numeric CSV file from tests/data. Throws if it is missing or has no rows.
std::vector<Row> read_table(const std::string& name);

}  // namespace sonodrop::test
