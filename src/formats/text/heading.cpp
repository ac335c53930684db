#include "formats/text/heading.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "formats/text/text_dialect.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kBreaks = " \t_-./,:";

bool is_upper(char letter) { return letter >= 'A' && letter <= 'Z'; }
bool is_lower(char letter) { return letter >= 'a' && letter <= 'z'; }

}  // namespace

std::vector<std::string_view> words_of_heading(std::string_view text) {
  std::vector<std::string_view> pieces;
  for (std::size_t start = 0; start < text.size();) {
    const std::size_t end = std::min(text.find_first_of(kBreaks, start), text.size());
    const std::string_view word = text.substr(start, end - start);
    // "pA" and "kHz" are not camel case.
    const bool is_symbol = word.size() == 2 || word == "kHz";
    for (std::size_t i = start + 1; i <= end; ++i) {
      if (i < end && (is_symbol || !is_upper(text[i]) || !is_lower(text[i - 1]))) continue;
      pieces.push_back(text.substr(start, i - start));
      start = i;
    }
    start = end + 1;
  }
  return pieces;
}

bool Heading::is_index() const {
  return text.empty() || name.starts_with("unnamed") || name == "index" || name == "row";
}

bool Heading::has_time_unit() const { return unit == "samples" || milliseconds_in(unit); }

Heading parse_heading(std::string_view text) {
  text = trim(text);
  Heading heading{.text = std::string(text)};
  const std::string narrow = narrowed(text);
  text = narrow;
  if (text.ends_with(':')) text.remove_suffix(1);
  const std::size_t bracket = text.find_last_of("([");
  if (bracket != std::string_view::npos && (text.ends_with(')') || text.ends_with(']'))) {
    std::string_view inside = trim(text.substr(bracket + 1, text.size() - bracket - 2));
    if (inside.starts_with("in ")) inside.remove_prefix(3);
    heading.unit = unit_named(inside).empty() ? lower_case(inside) : unit_named(inside);
    text = trim(text.substr(0, bracket));
  }
  std::vector<std::string_view> pieces = words_of_heading(text);
  if (heading.unit.empty() && !pieces.empty() && !unit_named(pieces.back()).empty()) {
    heading.unit = unit_named(pieces.back());
    pieces.pop_back();
    if (!pieces.empty() && lower_case(pieces.back()) == "in") pieces.pop_back();
    text = pieces.empty() ? std::string_view() : text.substr(0, pieces.back().end() - text.begin());
  }
  heading.stem = text;
  for (const std::string_view piece : pieces) {
    heading.name += (heading.name.empty() ? "" : "_") + lower_case(piece);
  }
  return heading;
}

}  // namespace hebbline
