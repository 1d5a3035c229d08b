#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "sonodrop/io/case_file.hpp"

namespace sonodrop {

/// Every combination of the varied values, numbered with the last key changing fastest.
class SweepPlan {
 public:
  static constexpr std::size_t kMaxCases = 10'000;

  /// `variations` are KEY=A,B,C. Throws InputError if one is malformed.
  SweepPlan(CaseText text, ParseOptions options, const std::vector<std::string>& variations,
            std::filesystem::path folder);

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] const std::vector<Variation>& variations() const { return variations_; }
  [[nodiscard]] const std::filesystem::path& folder() const { return folder_; }
  [[nodiscard]] std::filesystem::path folder_of(std::size_t index) const;

  /// Which value of a variation a case takes.
  [[nodiscard]] std::size_t choice(std::size_t index, std::size_t variation) const;

  /// As in "case 3 (time.end=1 s)".
  [[nodiscard]] std::string name_of(std::size_t index) const;

  /// Throws InputError, with the case's name, if it is not valid.
  [[nodiscard]] Case case_of(std::size_t index) const;

  /// Throws InputError if the case's folder holds results for other physics. A restart would
  /// accept a new amplitude, and the table would then show the old results under the new value.
  void require_own_results(std::size_t index, const Case& setup) const;

 private:
  [[nodiscard]] std::vector<std::string> assignments(std::size_t index) const;

  CaseText text_;
  ParseOptions options_;
  std::vector<Variation> variations_;
  std::filesystem::path folder_;
  std::size_t size_ = 1;
};

}  // namespace sonodrop
