#pragma once

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "hebbline/error.hpp"
#include "readers/spikes/review.hpp"

/// Aborts unless `read` refuses its input, or gives ascending, finite times.
template <class Read>
int expect_sound_recording(Read read) {
  try {
    hebbline::Recording recording = read();
    hebbline::spikes::review(recording, "fuzz");
    for (const hebbline::Unit& unit : recording.units) {
      const auto& times = unit.times_ms;
      if (!std::all_of(times.begin(), times.end(), [](double t) { return std::isfinite(t); }) ||
          !std::is_sorted(times.begin(), times.end())) {
        std::abort();
      }
    }
  } catch (const hebbline::InputError&) {
    return 0;
  }
  return 0;
}
