#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <utility>

namespace sonodrop::test {

/// Holds errors to a limit, and records the largest as a property of the test for the manual.
class WorstError {
 public:
  WorstError(std::string name, double limit) : name_(std::move(name)), limit_(limit) {}
  WorstError(const WorstError&) = delete;
  WorstError& operator=(const WorstError&) = delete;

  ~WorstError() {
    EXPECT_GT(count_, 0) << name_ << " was never checked";
    testing::Test::RecordProperty(name_, testing::PrintToString(worst_));
  }

  void check(double error) {
    EXPECT_LT(error, limit_) << name_ << ", check " << count_;
    worst_ = std::max(worst_, error);
    ++count_;
  }

 private:
  std::string name_;
  double limit_;
  double worst_ = 0;
  int count_ = 0;
};

}  // namespace sonodrop::test
