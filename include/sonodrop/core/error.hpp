#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace sonodrop {

/// A request that is refused before any work. The program exits with status 2.
class InputError : public std::runtime_error {
 public:
  explicit InputError(const std::string& cause) : std::runtime_error(cause) {}

  /// `key` is the dotted path of the case key at fault, such as "droplet.0.radius".
  InputError(std::string key, const std::string& cause)
      : std::runtime_error(key + ": " + cause), key_(std::move(key)) {}

  [[nodiscard]] const std::string& key() const { return key_; }

 private:
  std::string key_;
};

/// A computation that cannot go on. The program exits with status 3.
class RunError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace sonodrop
