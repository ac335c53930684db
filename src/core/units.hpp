#pragma once

#include <optional>
#include <string_view>

// Units of time, rate and voltage, in every usual spelling. Hebbline computes in ms and mV.

namespace hebbline {

/// A product of units, such as "mV/s", "per_ms" or "1/(uM*s)".
struct Dimension {
  /// What a number is multiplied by, so that its times are in ms and its voltages in mV.
  double scale = 1;
  /// The powers: Hz has a `time` of -1.
  int time = 0;
  int voltage = 0;
  /// Whether some factor is neither a time nor a voltage, such as "nS". It is left as it is.
  bool has_label = false;
};

/// Case matters: "ns" is a time and "nS" a label. Nothing if the text leaves the scale in doubt, as
/// do "NS", "mhz" and "10 s".
std::optional<Dimension> parse_unit(std::string_view text);

// Headings are typed in any case, so the functions below ignore it.

/// The short name of a unit that may end a heading, such as "ms" for "Milliseconds"; else empty.
/// The names are h, min, s, ms, us, ns, samples, hz, khz, v, mv, uv and %.
std::string_view unit_named(std::string_view word);

std::optional<double> milliseconds_in(std::string_view unit);
std::optional<double> hertz_in(std::string_view unit);
std::optional<double> millivolts_in(std::string_view unit);

}  // namespace hebbline
