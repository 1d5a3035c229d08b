#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <string>
#include <vector>

#include "sonodrop/core/error.hpp"

namespace sonodrop::test {

/// Succeeds if `work` throws an InputError whose message has each of `parts`.
inline testing::AssertionResult refuses(const std::function<void()>& work,
                                        const std::vector<std::string>& parts) {
  try {
    work();
  } catch (const InputError& error) {
    for (const std::string& part : parts) {
      if (std::string(error.what()).find(part) != std::string::npos) continue;
      return testing::AssertionFailure() << "no '" << part << "' in: " << error.what();
    }
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure() << "nothing was refused";
}

}  // namespace sonodrop::test
