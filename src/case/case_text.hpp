#pragma once

// Text as people type and save it.

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace sonodrop {

/// Enough for a case as it is run, with the longest schedules.
inline constexpr std::size_t kMaxFileBytes = std::size_t{32} * 1024 * 1024;

/// Stops just past the limit, so that even an endless file is refused quickly. Throws InputError,
/// in which the file is called `what`.
std::string read_bytes(const std::filesystem::path& path, std::string_view what);

/// `decode_text` for a whole file, which must be within the limit. Errors start with its `name`.
std::string decode_file(std::string_view bytes, const std::string& name);

/// UTF-8 from UTF-8, UTF-16, UTF-32 or Windows-1252, with plain line ends, and with typographic
/// minus signs, spaces and quotes made plain. Throws InputError if the bytes are not text.
std::string decode_text(std::string_view bytes);

std::string_view trim(std::string_view text);

/// Without any of these marks at either end.
std::string_view stripped(std::string_view text, std::string_view marks);

/// Changes only the ASCII letters.
std::string lower_case(std::string_view text);

/// Whether two words differ only in their case, spaces, hyphens and underscores.
bool is_same_word(std::string_view a, std::string_view b);

/// A user's text for a message: on one line, and cut if it is long.
std::string excerpt(std::string_view text);

/// The candidate that `word` is most likely a misspelling of, if any is close.
std::optional<std::string> nearest_spelling(std::string_view word,
                                            std::span<const std::string_view> candidates);

/// "did you mean ...?" if a candidate is close, and otherwise the list of them.
std::string suggest(std::string_view word, std::span<const std::string_view> candidates);

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr bool is_ascii(char c) { return static_cast<unsigned char>(c) < 0x80; }
constexpr bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

}  // namespace sonodrop
