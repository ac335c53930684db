#include "core/units.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <string>
#include <vector>

#include "core/text.hpp"
#include "core/word_list.hpp"

namespace hebbline {
namespace {

struct KnownUnit {
  std::string_view name;
  Dimension dimension;
  /// In this case only.
  std::string_view symbols;
  /// In any case.
  std::string_view spellings;
};

constexpr std::array kKnownUnits{
    KnownUnit{"day", {8.64e7, 1}, "", "day days"},
    KnownUnit{"h", {3.6e6, 1}, "h", "hr hrs hour hours"},
    KnownUnit{"min", {6e4, 1}, "", "min mins minute minutes"},
    KnownUnit{"s", {1e3, 1}, "s", "sec secs second seconds"},
    KnownUnit{"ms", {1, 1}, "ms MS Ms", "msec msecs msecond millisec millisecond milliseconds"},
    KnownUnit{"us", {1e-3, 1}, "us", "usec usecs usecond microsec microsecond microseconds"},
    KnownUnit{"ns", {1e-6, 1}, "ns", "nsec nsecs nsecond nanosecond nanoseconds"},
    KnownUnit{"hz", {1e-3, -1}, "", "hz hertz"},
    KnownUnit{"khz", {1, -1}, "", "khz khertz kilohertz"},
    KnownUnit{"mhz", {1e-6, -1}, "mHz", "millihertz"},
    KnownUnit{"v", {1e3, 0, 1}, "V", "volt volts"},
    KnownUnit{"mv", {1, 0, 1}, "", "mv mvolt millivolt millivolts"},
    KnownUnit{"uv", {1e-3, 0, 1}, "", "uv uvolt microvolt microvolts"},
    KnownUnit{"samples", {1, 0, 0, true}, "", "sample samples ticks"},
    KnownUnit{"%", {1, 0, 0, true}, "", "% pct percent"},
};

/// They differ from a time only in case.
constexpr std::string_view kSiemens = "S mS uS nS";
/// At the end of a heading these are more often words: "layer V", "recording day".
constexpr std::string_view kAlsoWords = "h hr v day days mhz";

/// With look-alikes and typographic signs in ASCII, as in "us^-1".
std::string in_plain_letters(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 11> kSigns{{{"\u00B5", "u"},
                                                                                  {"\u03BC", "u"},
                                                                                  {"\u00B7", "*"},
                                                                                  {"\u22C5", "*"},
                                                                                  {"\u00A0", " "},
                                                                                  {"\u2212", "-"},
                                                                                  {"\u207B", "-"},
                                                                                  {"\u00B9", "1"},
                                                                                  {"\u00B2", "2"},
                                                                                  {"\u00B3", "3"},
                                                                                  {"**", "^"}}};
  std::string plain(trim(text));
  for (const auto& [sign, letters] : kSigns) {
    for (auto at = plain.find(sign); at != std::string::npos; at = plain.find(sign, at)) {
      plain.replace(at, sign.size(), letters);
    }
  }
  return plain;
}

const KnownUnit* find_unit(std::string_view word, bool minds_case) {
  const std::string lower = lower_case(word);
  for (const KnownUnit& unit : kKnownUnits) {
    if (is_listed(lower, unit.spellings) || is_listed(word, unit.symbols)) return &unit;
    if (!minds_case && lower == unit.name && lower != "mhz") return &unit;
  }
  return nullptr;
}

bool is_in_unit_name(char letter) {
  return std::string_view(" \t*/()[]^_.,+-0123456789").find(letter) == std::string_view::npos;
}

/// Takes "^-2", "-1" or "2" from the start of the text.
std::optional<int> take_power(std::string_view& text) {
  const std::size_t end = std::min(text.find_first_not_of("^+-.0123456789"), text.size());
  std::string_view written = text.substr(0, end);
  if (written.find_first_of("0123456789") == std::string_view::npos) {
    return written.starts_with('^') ? std::nullopt : std::optional(1);
  }
  text.remove_prefix(end);
  if (written.starts_with('^')) written.remove_prefix(1);
  const std::optional<double> power = parse_number(written);
  if (!power || *power != std::floor(*power) || std::abs(*power) > 9) return std::nullopt;
  return static_cast<int>(*power);
}

std::optional<Dimension> parse_product(std::string_view written, bool minds_case) {
  constexpr std::size_t kLongest = 200;
  if (written.size() > kLongest) return std::nullopt;
  const std::string plain = in_plain_letters(written);
  Dimension product;
  std::vector<int> brackets{1};
  int sign = 1;
  bool has_stray_number = false;
  bool converts = false;
  for (std::string_view text = plain; !text.empty();) {
    const auto length = static_cast<std::size_t>(
        std::find_if_not(text.begin(), text.end(), is_in_unit_name) - text.begin());
    const std::string_view word = text.substr(0, std::max<std::size_t>(length, 1));
    text.remove_prefix(word.size());
    if (word == "/" || lower_case(word) == "per") {
      sign = -1;
    } else if (word == "(") {
      brackets.push_back(brackets.back() * sign);
      sign = 1;
    } else if (word == ")") {
      if (brackets.size() > 1) brackets.pop_back();
    } else if (length == 0) {
      const bool is_one = word == "1" && trim(text).starts_with('/');
      has_stray_number |= !is_one && word[0] >= '0' && word[0] <= '9';
    } else {
      const std::optional<int> written_power = take_power(text);
      const KnownUnit* const unit = find_unit(word, minds_case);
      const bool is_miscased = unit == nullptr && !is_listed(word, kSiemens) &&
                               is_listed(lower_case(word), "h us ns mhz");
      if (is_miscased) return std::nullopt;
      const Dimension factor = unit != nullptr ? unit->dimension : Dimension{.has_label = true};
      if (!written_power && factor.scale != 1) return std::nullopt;
      const int power = written_power.value_or(1) * sign * brackets.back();
      product.scale *= std::pow(factor.scale, power);
      product.time += factor.time * power;
      product.voltage += factor.voltage * power;
      product.has_label |= factor.has_label || !written_power;
      converts |= factor.scale != 1;
      sign = 1;
    }
  }
  if (has_stray_number && converts) return std::nullopt;
  product.has_label |= has_stray_number;
  return product;
}

std::optional<double> scale_if_of(std::string_view unit, int time, int voltage) {
  const std::optional<Dimension> found = parse_product(unit, false);
  if (!found || found->has_label || found->time != time || found->voltage != voltage) {
    return std::nullopt;
  }
  return found->scale;
}

}  // namespace

std::optional<Dimension> parse_unit(std::string_view text) { return parse_product(text, true); }

std::string_view unit_named(std::string_view word) {
  constexpr std::size_t kLongest = 20;
  if (trim(word).size() > kLongest) return {};
  const std::string plain = in_plain_letters(word);
  const KnownUnit* const unit = find_unit(plain, false);
  return unit == nullptr || is_listed(lower_case(plain), kAlsoWords) ? "" : unit->name;
}

std::optional<double> milliseconds_in(std::string_view unit) { return scale_if_of(unit, 1, 0); }

std::optional<double> hertz_in(std::string_view unit) {
  const std::optional<double> per_ms = scale_if_of(unit, -1, 0);
  return per_ms ? std::optional(*per_ms * 1e3) : std::nullopt;
}

std::optional<double> millivolts_in(std::string_view unit) { return scale_if_of(unit, 0, 1); }

}  // namespace hebbline
