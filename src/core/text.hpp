#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace hebbline {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
/// Trimmed pieces, empty ones included.
std::vector<std::string_view> split(std::string_view text, char separator);
/// The pieces between runs of white space.
std::vector<std::string_view> words(std::string_view text);
std::string join(std::span<const std::string> pieces, std::string_view separator = ", ");
/// Of a file's name, in lower case and with its dot.
std::string extension_of(const std::string& path);

/// The whole text as a number, in any locale. Infinities count; NaN does not.
std::optional<double> parse_number(std::string_view text);
/// The shortest text that reads back exactly; empty for NaN.
std::string format_number(double value);

/// The user's text in quotes for a message: shortened, and with control characters escaped.
std::string quote(std::string_view text);
/// A sentence that offers the known names nearest to a mistyped one, or lists them if none is near.
std::string suggest(std::string_view mistyped, std::span<const std::string> known);

}  // namespace hebbline
