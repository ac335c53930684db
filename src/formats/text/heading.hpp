#pragma once

#include <optional>
#include <string>
#include <string_view>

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
  /// "h", "min", "s", "ms", "us", "ns", "samples", "hz", "%", or whatever else stood in brackets.
  std::string unit = {};

  /// Whether this is how pandas and R head their row numbers.
  [[nodiscard]] bool is_index() const;
  [[nodiscard]] bool has_time_unit() const;
};

Heading parse_heading(std::string_view text);

/// The short name of a unit in any usual spelling, such as "ms" for "Milliseconds"; else empty.
std::string_view unit_named(std::string_view word);

/// The length of a unit of time, given its short name.
std::optional<double> milliseconds_in(std::string_view unit);

}  // namespace hebbline
