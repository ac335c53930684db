#pragma once

#include <algorithm>
#include <cmath>

namespace hebbline {

/// A stretch of time shorter than this is none.
inline constexpr double kSameTimeMs = 1e-9;
/// Of a clock's reading: several times what reading a time and adding a delay can round away.
inline constexpr double kClockRounding = 0x1p-49;

/// Events closer than this are simultaneous when the clock reads about `clock_ms`.
inline double same_time_ms(double clock_ms) {
  return std::clamp(std::abs(clock_ms) * kClockRounding, kSameTimeMs, 1.0);
}

/// Whether `a_ms` is earlier than `b_ms` by more than rounding.
inline bool is_before(double a_ms, double b_ms) {
  return b_ms - a_ms >= same_time_ms(std::min(a_ms, b_ms));
}

}  // namespace hebbline
