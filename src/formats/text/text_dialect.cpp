#include "formats/text/text_dialect.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <string>

#include "core/text.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kDigits = "0123456789";

/// The line with each quoted cell reduced to one letter or digit.
std::string without_quoted(std::string_view line) {
  std::string bare;
  for (std::size_t open = line.find('"'); open != kNowhere; open = line.find('"')) {
    const std::size_t close = line.find('"', open + 1);
    if (close == kNowhere) break;
    bare += line.substr(0, open);
    bare += parse_spelt_number(line.substr(open + 1, close - open - 1)) ? '0' : 'x';
    line.remove_prefix(close + 1);
  }
  return bare += line;
}

bool is_number(std::string_view text) { return parse_spelt_number(text).has_value(); }

char separator_of(std::string_view line) {
  const std::string_view visible = trim(line);
  if (visible.find(",\t") != kNowhere) return ',';
  if (visible.find(";\t") != kNowhere) return ';';
  for (const char separator : {'\t', ';'}) {
    if (visible.find(separator) != kNowhere) return separator;
  }
  const auto pieces = words(visible);
  if (visible.find(',') != kNowhere) {
    const bool are_decimal = std::all_of(pieces.begin(), pieces.end(), [](std::string_view piece) {
      return piece.find(',') == kNowhere || is_number(piece);
    });
    return are_decimal && pieces.size() > 1 ? kBlanks : ',';
  }
  if (visible.find('|') != kNowhere) return '|';
  if (pieces.size() > 1) return kBlanks;
  return line.find('\t') != kNowhere ? '\t' : kOneColumn;
}

/// How many pieces of a line are numbers, and how many are not, whatever separates them.
std::pair<int, int> count_pieces(std::string line) {
  std::replace_if(
      line.begin(), line.end(), [](char c) { return c == ',' || c == ';' || c == '|'; }, ' ');
  std::pair<int, int> counts;
  for (const std::string_view piece : words(line))
    ++(is_number(piece) ? counts.first : counts.second);
  return counts;
}

using Votes = std::map<char, int>;

char winner(const Votes& votes) {
  const auto most = std::max_element(votes.begin(), votes.end(),
                                     [](auto& a, auto& b) { return a.second < b.second; });
  return most == votes.end() ? kOneColumn : most->first;
}

/// Whether the marks in the whole part of a number stand between groups of three digits.
bool is_grouped(std::string_view whole) {
  const std::size_t first = whole.find_first_not_of(kDigits);
  if (first == kNowhere) return true;
  if (first == 0 || first > 3 || whole[0] == '0' || (whole.size() - first) % 4 != 0) return false;
  for (std::size_t i = first; i < whole.size(); ++i) {
    const bool is_digit = kDigits.find(whole[i]) != kNowhere;
    if ((i - first) % 4 == 0 ? whole[i] != whole[first] : !is_digit) return false;
  }
  return std::string_view(".,'").find(whole[first]) != kNowhere;
}

}  // namespace

bool is_comment(std::string_view line) {
  if (line.starts_with('#')) {
    // A spreadsheet's error value stands where a number should.
    constexpr std::array<std::string_view, 8> kErrors{"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                                      "#NAME?", "#NUM!",   "#NULL!",  "#WERT!"};
    return std::none_of(kErrors.begin(), kErrors.end(),
                        [&](std::string_view error) { return line.starts_with(error); });
  }
  return line.starts_with('%') || line.starts_with("//") || line.starts_with("```");
}

char detect_separator(std::string_view text) {
  constexpr int kLines = 500;
  constexpr std::size_t kBytesPerLine = 1000;
  Votes of_data;
  char of_last_title = kOneColumn;
  int lone_numbers = 0;
  int other_data = 0;
  bool has_row_of_numbers = false;
  for (int seen = 0; seen < kLines && !text.empty();) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    const std::string_view whole_line = text.substr(0, std::min(end, kBytesPerLine));
    text.remove_prefix(std::min(end + 1, text.size()));
    if (trim(whole_line).empty() || is_comment(trim(whole_line))) continue;
    ++seen;
    const std::string line = without_quoted(whole_line.substr(0, whole_line.find(" # ")));
    const char separator = separator_of(line);
    const auto [numbers, others] = count_pieces(line);
    if (numbers == 0) {
      if (lone_numbers + other_data == 0) of_last_title = separator;
    } else if (separator == kOneColumn) {
      ++lone_numbers;
    } else {
      ++other_data;
      ++of_data[separator];
      has_row_of_numbers |= others == 0;
    }
  }
  // Words with a number in them, above or among lone numbers, are a title or a slip.
  if (!has_row_of_numbers && lone_numbers > 0 && lone_numbers >= other_data) return kOneColumn;
  const char separator = winner(of_data);
  // "unit 1,500" is no decimal number below "unit,time".
  if (separator == kBlanks && of_last_title == ',' && !has_row_of_numbers) return ',';
  if (of_data.empty()) return of_last_title == kBlanks ? kOneColumn : of_last_title;
  return separator;
}

std::string narrowed(std::string_view text) {
  std::string narrow;
  for (std::size_t at = 0; at < text.size(); ++at) {
    // U+FF01 to U+FF5E mirror ASCII.
    const std::string_view letter = text.substr(at, 3);
    const bool is_wide = letter.size() == 3 && letter >= "\uFF01" && letter <= "\uFF5E" &&
                         letter[0] == '\xEF' && (letter[1] == '\xBC' || letter[1] == '\xBD');
    narrow += is_wide ? static_cast<char>((letter[2] & 0x3F) + (letter[1] == '\xBC' ? 0x20 : 0x60))
                      : text[at];
    at += is_wide ? 2 : 0;
  }
  return narrow;
}

std::optional<SpeltNumber> parse_spelt_number(std::string_view text) {
  std::array<char, 96> plain{};
  if (text.size() > plain.size()) return std::nullopt;
  if (text.find('\xEF') != kNowhere && narrowed(text) != text)
    return parse_spelt_number(narrowed(text));
  std::size_t size = 0;
  while (!text.empty()) {
    const auto take = [&](std::string_view written, char meant) {
      if (!text.starts_with(written)) return false;
      plain[size++] = meant;
      text.remove_prefix(written.size());
      return true;
    };
    if (static_cast<unsigned char>(text[0]) < 0x80) {
      take(text.substr(0, 1), text[0]);
    } else if (!take("\u2212", '-') && !take("\u00A0", '\'') && !take("\u202F", '\'') &&
               !take("\u2009", '\'') && !take("\u2019", '\'')) {
      return std::nullopt;
    }
  }
  std::string_view number = trim({plain.data(), size});
  while (number.starts_with('\'')) number.remove_prefix(1);
  while (number.ends_with('\'')) number.remove_suffix(1);
  if (number.ends_with(',')) return std::nullopt;
  const std::size_t sign = number.starts_with('-') || number.starts_with('+') ? 1 : 0;
  std::size_t point = number.find_last_of(".,");
  char mark = point == kNowhere ? '\0' : number[point];
  if (point != kNowhere && number.find(mark) != point) {
    point = kNowhere;
    mark = mark == '.' ? ',' : '.';
  }
  const std::string_view whole = number.substr(0, point).substr(sign);
  if (whole.find_first_of(".,'") != kNowhere && !is_grouped(whole)) return std::nullopt;
  const bool is_ambiguous = point != kNowhere && is_grouped(number.substr(sign));

  size = 0;
  for (std::size_t i = 0; i < number.size(); ++i) {
    const bool sets_apart =
        i < point && (number[i] == '.' || number[i] == ',' || number[i] == '\'');
    if (!sets_apart) plain[size++] = i == point ? '.' : number[i];
  }
  const std::optional<double> value = parse_number({plain.data(), size});
  if (!value) return std::nullopt;
  return SpeltNumber{*value, mark, is_ambiguous};
}

}  // namespace hebbline
