#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/units.hpp"

namespace hebbline {

/// A column's title, taken apart. `Spike Time (sec)`, `spikeTime [s]` and `spike_time_s` all have
/// the name "spike_time" and the unit "s".
struct Heading {
  /// As written.
  std::string text;
  /// As written, without the unit.
  std::string stem = {};
  /// The stem's words in lower case, joined by underscores.
  std::string name = {};
  /// As unit_named gives it, or whatever else stood in brackets, in lower case.
  std::string unit = {};

  /// Whether this is how pandas and R head their row numbers.
  [[nodiscard]] bool is_index() const;
  [[nodiscard]] bool has_time_unit() const;
};

Heading parse_heading(std::string_view text);

/// Words end at punctuation, and where camel case starts a new one.
std::vector<std::string_view> words_of_heading(std::string_view text);

}  // namespace hebbline
