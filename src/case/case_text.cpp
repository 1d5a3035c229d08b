#include "case/case_text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <numeric>
#include <system_error>

#include "sonodrop/core/error.hpp"

namespace sonodrop {
namespace {

using namespace std::string_view_literals;

/// Nothing if the bytes are not valid in that encoding.
std::optional<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) return std::nullopt;
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text(3 * bytes.size(), '\0');
  char* from = bytes.data();
  char* to = text.data();
  std::size_t unread = bytes.size();
  std::size_t room = text.size();
  if (iconv(opened, &from, &unread, &to, &room) == static_cast<std::size_t>(-1)) {
    return std::nullopt;
  }
  text.resize(text.size() - room);
  return text;
}

/// From the byte-order mark, or else from the zero half of a first ASCII character.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (bytes.size() < 2) return nullptr;
  if (bytes.starts_with("\xFF\xFE") || bytes[1] == '\0') return "UTF-16LE";
  if (bytes.starts_with("\xFE\xFF") || bytes[0] == '\0') return "UTF-16BE";
  return nullptr;
}

std::optional<std::string> any_to_utf8(std::string_view bytes) {
  if (const char* wide = wide_encoding(bytes)) return to_utf8(std::string(bytes), wide);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  // Guessing the code page is safe. Letters beyond ASCII matter only in units and files' names, and
  // a wrong guess makes one unknown.
  for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    if (auto text = to_utf8(std::string(bytes), encoding)) return text;
  }
  return std::nullopt;
}

struct Replacement {
  std::string_view typed;
  std::string_view plain;
};

constexpr auto kReplacements = std::to_array<Replacement>({
    {"\r\n", "\n"},       {"\r", "\n"},     {"\x1A", ""},     // line and file ends
    {"\uFEFF", ""},       {"\u200B", ""},   {"\u2060", ""},   // marks without width
    {"\u00A0", " "},      {"\u2002", " "},  {"\u2003", " "},  // spaces
    {"\u2007", " "},      {"\u2009", " "},  {"\u200A", " "},  {"\u202F", " "}, {"\u3000", " "},
    {"\u2212", "-"},      {"\u2010", "-"},  {"\u2011", "-"},  {"\u2012", "-"}, {"\u2013", "-"},
    {"\u201C", "\""},     {"\u201D", "\""}, {"\u201E", "\""}, {"\u2018", "'"}, {"\u2019", "'"},
    {"\u03BC", "\u00B5"},  // Greek mu to the micro sign
});

constexpr char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

/// Insertions, deletions, changes and swaps of neighbours, whatever the case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  const auto same = [&](std::size_t i, std::size_t j) { return lower(a[i]) == lower(b[j]); };
  for (std::size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1,
                             cost[i - 1][j - 1] + (same(i - 1, j - 1) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i - 1, j - 2) && same(i - 2, j - 1)) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost[a.size()][b.size()];
}

}  // namespace

std::string read_bytes(const std::filesystem::path& path, std::string_view what) {
  const auto failure = [&] {
    return InputError(fmt::format("{}: cannot read {}: {}", path.string(), what,
                                  std::generic_category().message(errno)));
  };
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"),
                                                             std::fclose);
  if (!file) throw failure();
  std::string bytes;
  std::array<char, 65536> block{};
  while (bytes.size() <= kMaxFileBytes && std::feof(file.get()) == 0) {
    bytes.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
    if (std::ferror(file.get()) != 0) throw failure();
  }
  return bytes;
}

std::string decode_file(std::string_view bytes, const std::string& name) try {
  if (bytes.size() > kMaxFileBytes) {
    throw InputError(fmt::format("the file is larger than the limit of {} MiB",  //
                                 kMaxFileBytes >> 20));
  }
  if (bytes.starts_with("PK\x03\x04")) {
    throw InputError("this is a spreadsheet's or a word processor's own format; save it as text");
  }
  return decode_text(bytes);
} catch (const InputError& error) {
  throw InputError(fmt::format("{}: {}", name, error.what()));
}

std::string decode_text(std::string_view bytes) {
  const std::optional<std::string> text = any_to_utf8(bytes);
  if (!text || text->find('\0') != std::string::npos) {
    throw InputError("this is not text in UTF-8, UTF-16 or Windows-1252");
  }
  std::string plain;
  plain.reserve(text->size());
  for (std::string_view rest = *text; !rest.empty();) {
    const auto* found = kReplacements.end();
    if (!is_ascii(rest.front()) || rest.front() < ' ') {
      found = std::ranges::find_if(
          kReplacements, [&](const Replacement& entry) { return rest.starts_with(entry.typed); });
    }
    const bool replaced = found != kReplacements.end();
    plain += replaced ? found->plain : rest.substr(0, 1);
    rest.remove_prefix(replaced ? found->typed.size() : 1);
  }
  return plain;
}

std::string_view trim(std::string_view text) { return stripped(text, " \t\n"); }

std::string_view stripped(std::string_view text, std::string_view marks) {
  const std::size_t first = text.find_first_not_of(marks);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(marks) - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string result(text);
  std::ranges::transform(result, result.begin(), lower);
  return result;
}

bool is_same_word(std::string_view a, std::string_view b) {
  const auto bare = [](std::string_view word) {
    std::string letters = lower_case(word);
    std::erase_if(letters, [](char c) { return c == ' ' || c == '-' || c == '_'; });
    return letters;
  };
  return bare(a) == bare(b);
}

std::string excerpt(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 80);
  const auto continues = [](char c) { return (static_cast<unsigned char>(c) & 0xC0U) == 0x80U; };
  while (length > 0 && length < text.size() && continues(text[length])) --length;
  std::string shown(text.substr(0, length));
  std::ranges::replace_if(
      shown, [](char c) { return is_ascii(c) && (c < ' ' || c == '\x7F'); }, ' ');
  return length < text.size() ? shown + "..." : shown;
}

std::optional<std::string> nearest_spelling(std::string_view word,
                                            std::span<const std::string_view> candidates) {
  if (word.empty() || word.size() > 64) return std::nullopt;
  std::optional<std::string> nearest;
  std::size_t least = word.size() / 3 + 1;
  for (const std::string_view candidate : candidates) {
    const std::size_t distance = edit_distance(word, candidate);
    if (distance >= least) continue;
    least = distance;
    nearest = candidate;
  }
  if (nearest || word.size() < 3) return nearest;
  // A shortened or lengthened name, such as "freq" or "end_time".
  for (const std::string_view candidate : candidates) {
    const bool within = candidate.size() >= 3 && word.find(candidate) != std::string_view::npos;
    if (within || candidate.find(word) != std::string_view::npos) return std::string(candidate);
  }
  return std::nullopt;
}

std::string suggest(std::string_view word, std::span<const std::string_view> candidates) {
  if (const auto nearest = nearest_spelling(word, candidates)) {
    return fmt::format("did you mean \"{}\"?", *nearest);
  }
  return fmt::format("expected one of: {}", fmt::join(candidates, ", "));
}

}  // namespace sonodrop
