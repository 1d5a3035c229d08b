#pragma once

// What Java's XMLEncoder writes: a program that makes objects and sets their members.

#include <deque>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace sonodrop {

/// An object, with only those members that differ from a new one's.
struct Bean {
  using Value = std::variant<std::monostate, double, std::string, Bean*>;

  std::string type;  ///< its class, or empty if it was made by its owner
  int line = 0;
  std::map<std::string, Value, std::less<>> members{};  ///< fields and properties alike
  std::vector<const Bean*> items{};                     ///< of a list

  /// Null if it has no such member, or one of another kind.
  template <class Kind>
  [[nodiscard]] const Kind* member(std::string_view name) const {
    const auto found = members.find(name);
    return found == members.end() ? nullptr : std::get_if<Kind>(&found->second);
  }
};

/// Whether a file's bytes are XML, or are compressed by gzip.
bool may_hold_beans(std::string_view bytes);

/// The objects of such a file, in the order made. They point to each other, so they may be moved
/// only as a whole. Throws InputError that starts with `name`.
std::deque<Bean> read_beans(std::string_view bytes, const std::string& name);

}  // namespace sonodrop
