#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "case_support.hpp"

namespace sonodrop::test {

/// For a case that names other files.
class CaseFolder : public testing::Test {
 protected:
  void SetUp() override { std::filesystem::create_directories(folder_); }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  void write(const std::string& name, const std::string& bytes) const {
    std::ofstream(folder_ / name, std::ios::binary) << bytes;
  }

  [[nodiscard]] Case parse_here(const std::string& text, const Strings& overrides = {}) const {
    return parse_case({(folder_ / "c.toml").string(), text}, {overrides});
  }

 private:
  std::filesystem::path folder_ =
      std::filesystem::temp_directory_path() / ("sonodrop cases " + std::to_string(getpid()));
};

}  // namespace sonodrop::test
