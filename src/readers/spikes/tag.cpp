#include "readers/spikes/tag.hpp"

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "readers/spikes/headings.hpp"

namespace hebbline::spikes {

std::optional<Tag> Tag::of(const std::string& name, const arrays::Value& value, std::size_t rows) {
  if (value.size() != rows || !value.has_vector_shape()) return std::nullopt;
  if (value.kind == arrays::Value::Kind::texts || value.kind == arrays::Value::Kind::cell) {
    const std::vector<std::string> cells = value.texts();
    return cells.size() == rows ? std::optional(of(name, cells)) : std::nullopt;
  }
  if (value.kind == arrays::Value::Kind::flags &&
      !is_among(parse_heading(name), names::kRejections) &&
      !is_among(parse_heading(name), names::kApprovals))
    return std::nullopt;
  if (!value.is_vector() && value.kind != arrays::Value::Kind::flags) return std::nullopt;
  Tag tag(parse_heading(name));
  if (is_time_heading(tag.heading)) return Tag(tag.heading, Kind::counter);
  const bool may_have_fractions = is_unit_heading(tag.heading);
  std::unordered_map<double, std::uint32_t> code_of;
  for (const double number : value.numbers()) {
    if (const auto known = code_of.find(number); known != code_of.end()) {
      tag.codes.push_back(known->second);
    } else if (std::isnan(number)) {
      tag.add("");
    } else if (may_have_fractions || number == std::floor(number)) {
      // Past 2^53 different integers have fallen together, so these name nothing.
      tag.add(std::abs(number) < 0x1p53 ? format_number(number) : "");
      code_of.emplace(number, tag.codes.back());
    } else {
      return Tag(tag.heading, Kind::measures);
    }
  }
  return tag.codes.size() == rows ? std::optional(std::move(tag)) : std::nullopt;
}

Tag Tag::of(const std::string& name, std::span<const std::string> cells) {
  Tag tag(parse_heading(name));
  for (const std::string& cell : cells) tag.add(cell);
  return tag;
}

Tag Tag::joined(const Tag& outer, const Tag& inner) {
  Tag both(inner.heading);
  std::unordered_map<std::uint64_t, std::uint32_t> code_of;
  for (std::size_t row = 0; row < inner.codes.size(); ++row) {
    const std::uint64_t pair = std::uint64_t{outer.codes[row]} << 32U | inner.codes[row];
    const auto [entry, is_new] = code_of.try_emplace(pair, both.names.size());
    if (is_new) both.names.push_back(outer[row] + '.' + inner[row]);
    both.codes.push_back(entry->second);
  }
  return both;
}

void Tag::add(std::string_view cell) {
  auto found = code_of_.find(cell);
  if (found == code_of_.end()) {
    found = code_of_.emplace(cell, names.size()).first;
    names.emplace_back(cell);
  }
  codes.push_back(found->second);
}

void Tag::become(Kind other) { *this = Tag(heading, other); }

bool Tag::holds_numbers() const {
  return std::all_of(names.begin(), names.end(),
                     [](const std::string& name) { return name.empty() || parse_number(name); });
}

bool Tag::varies_within(const Tag& groups) const {
  constexpr auto kUnseen = static_cast<std::uint32_t>(-1);
  std::vector<std::uint32_t> first(groups.names.size(), kUnseen);
  for (std::size_t row = 0; row < codes.size(); ++row) {
    std::uint32_t& seen = first[groups.codes[row]];
    if (seen != kUnseen && seen != codes[row]) return true;
    seen = codes[row];
  }
  return false;
}

}  // namespace hebbline::spikes
