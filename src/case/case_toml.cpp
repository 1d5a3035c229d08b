// TOML text to a Node.

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>

#include "case/case_document.hpp"
#include "case/case_text.hpp"
#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

struct SyntaxError {
  std::size_t line;
  std::string cause;
  bool is_limit = false;
};

std::string_view line_of(std::string_view text, std::size_t line) {
  for (; line > 1 && text.find('\n') != std::string_view::npos; --line) {
    text.remove_prefix(text.find('\n') + 1);
  }
  return trim(text.substr(0, text.find('\n')));
}

/// Just past the string that opens at `start`, or past its line if it does not close.
std::size_t end_of_string(std::string_view text, std::size_t start) {
  const char quote = text[start];
  const std::string triple(3, quote);
  const bool long_form = text.substr(start).starts_with(triple);
  for (std::size_t at = start + (long_form ? 3 : 1); at < text.size(); ++at) {
    if (quote == '"' && text[at] == '\\') {
      ++at;
    } else if (long_form && text.substr(at).starts_with(triple)) {
      return std::min({text.find_first_not_of(quote, at), at + 5, text.size()});
    } else if (!long_form && (text[at] == quote || text[at] == '\n')) {
      return at + 1;
    }
  }
  return text.size();
}

/// Blanks the comments, so that they may hold anything, and enforces the limits. The parser has
/// none on dotted keys, on which it recurses, or on tables, for which its time is quadratic.
std::string screen(std::string text) {
  int depth = 0;
  int dots = 0;
  int entries = 0;
  int list_entries = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const auto fail = [&](std::string cause, bool is_limit) {
      const auto newlines = std::ranges::count(std::string_view(text).substr(0, at), '\n');
      return SyntaxError{static_cast<std::size_t>(newlines) + 1, std::move(cause), is_limit};
    };
    const char c = text[at];
    if (c == '"' || c == '\'') {
      at = end_of_string(text, at) - 1;
    } else if (c == '#') {
      const std::size_t length = std::min(text.find('\n', at), text.size()) - at;
      text.replace(at, length, length, ' ');
    } else if (c == '[' || c == '{') {
      ++depth;
    } else if (c == ']' || c == '}') {
      depth = std::max(depth - 1, 0);
    } else if (c == '.') {
      ++dots;
    } else if (c == '=' || c == ',' || c == '\n') {
      dots = 0;
    } else if (!is_ascii(c)) {
      throw fail("a character beyond ASCII stands outside quotes", false);
    }
    if ((c == '=' || c == '{' || (c == '[' && depth == 1)) && ++entries > kMaxEntries) {
      throw fail(fmt::format("the file is beyond the limit of {} keys and tables", kMaxEntries),
                 true);
    }
    if ((c == ',' || c == '[') && ++list_entries > kMaxListEntries) {
      throw fail(fmt::format("the file is beyond the limit of {} list entries", kMaxListEntries),
                 true);
    }
    if (std::max(depth, dots) > kMaxNesting) {
      throw fail(fmt::format("the nesting is beyond the limit of {} levels", kMaxNesting), true);
    }
  }
  return text;
}

std::string text_of(const toml::node& node) {
  if (const auto* string = node.as_string()) return string->get();
  if (const auto* integer = node.as_integer()) return fmt::to_string(integer->get());
  if (const auto* real = node.as_floating_point()) return fmt::to_string(real->get());
  if (const auto* flag = node.as_boolean()) return flag->get() ? "true" : "false";
  return "(a date or a time of day)";
}

Node convert(const toml::node& source, std::string_view name) {
  Node node{.name = std::string(name), .line = static_cast<int>(source.source().begin.line)};
  if (const auto* table = source.as_table()) {
    for (const auto& [key, child] : *table) node.children.push_back(convert(child, key.str()));
    std::ranges::stable_sort(node.children, {}, &Node::line);
  } else if (const auto* array = source.as_array()) {
    node.kind = Node::Kind::list;
    for (const toml::node& child : *array) node.children.push_back(convert(child, {}));
  } else {
    node.kind = Node::Kind::value;
    node.text = text_of(source);
  }
  return node;
}

Node parse(const std::string& text) {
  try {
    Node root = convert(toml::parse(screen(text)), {});
    root.line = 0;
    return root;
  } catch (const toml::parse_error& error) {
    std::string cause(error.description());
    // The parser starts with what it was doing, as in "Error while parsing array: ".
    if (const std::size_t colon = cause.find(": "); colon != std::string::npos) {
      cause.erase(0, colon + 2);
    }
    throw SyntaxError{error.source().begin.line, excerpt(cause)};
  }
}

/// The usual slips of those who do not know TOML.
std::string_view hint_for(std::string_view line) {
  const std::size_t equals = line.find('=');
  if (equals == std::string_view::npos) return {};
  const std::string_view value = trim(line.substr(equals + 1, line.find('#', equals) - equals - 1));
  if (value.empty() || value.find_first_of("\"'{") != std::string_view::npos) return {};
  if (value == "True" || value == "False") return "; write true or false in lower case";
  if (std::ranges::any_of(value, [](char c) { return is_letter(c) && c != 'e' && c != 'E'; })) {
    return "; a word, or a number with a unit, needs quotes, as in \"2 um\"";
  }
  return value.front() == '[' ? "" : "; write a number like 0.5, 1500 or 1.5e6";
}

}  // namespace

Node parse_document(const std::string& text, const std::string& name) {
  try {
    return parse(text);
  } catch (const SyntaxError& error) {
    if (error.is_limit) throw InputError(fmt::format("{}:{}: {}", name, error.line, error.cause));
    const std::string_view line = line_of(text, error.line);
    const bool repeated = error.cause.starts_with("cannot redefine");
    throw InputError(fmt::format("{}:{}: not valid TOML at `{}`: {}{}", name, error.line,
                                 excerpt(line), error.cause, repeated ? "" : hint_for(line)));
  }
}

}  // namespace sonodrop
