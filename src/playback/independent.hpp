#pragma once

// Plays many Poisson jobs that share no candidates, each lane drawing its own. A job gets the rows
// of CandidateTimeline, and so the same bytes.

#include "playback/timeline.hpp"

namespace hebbline {

/// Each lane's trains, and how far it has come.
struct PoissonLanes {
  LaneRow seed{}, trial{}, pre_hz{}, post_hz{}, depth{}, cycles_per_ms{}, post_phase{},
      duration_ms{};
  /// The time of the last candidate, and how many were drawn.
  LaneRow last_ms{}, drawn{};

  void begin(std::size_t lane, const Job& job);
  /// Gives each busy lane a row for each of its next candidates. All rows are full until it ends.
  void fill(LaneSet busy, Events& events);
};

}  // namespace hebbline
