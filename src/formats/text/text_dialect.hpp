#pragma once

#include <optional>
#include <string>
#include <string_view>

// The habits in which text tables differ: comments, separators and the spelling of numbers.

namespace hebbline {

inline constexpr auto kNowhere = std::string_view::npos;
/// Stands for any run of spaces and tabs.
inline constexpr char kBlanks = ' ';
/// The separator of a table whose every line is one cell.
inline constexpr char kOneColumn = '\n';

/// Whether a line, from its first visible character on, is a comment or a code fence.
bool is_comment(std::string_view line);

/// The separator that the first lines of decoded text use: ',', ';', '\t', '|' or one of the above.
char detect_separator(std::string_view text);

/// With the full-width signs and digits of East Asian keyboards in ASCII.
std::string narrowed(std::string_view text);

/// A number with a decimal point or comma, and perhaps with its thousands set apart.
struct SpeltNumber {
  double value;
  /// The decimal mark that the spelling implies, or 0.
  char mark;
  /// As in 1,234 and 1.234, where the mark may also set thousands apart.
  bool is_ambiguous;
};

std::optional<SpeltNumber> parse_spelt_number(std::string_view text);

}  // namespace hebbline
