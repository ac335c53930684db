#pragma once

// Levenberg-Marquardt steps within bounds, for many starts at once. Library optimisers ask for one
// place at a time, which would leave most lanes idle.

#include "inference/least_squares/objective.hpp"

namespace hebbline {

struct Walker {
  /// Already evaluated.
  Candidate now;
  /// An axis along which it may not move.
  std::optional<std::size_t> pinned = {};
  /// In proportion to the cost.
  double damping = 0.3;
  bool has_arrived = false;
};

/// When a walker has arrived.
struct Tolerance {
  /// A step gains less than this share of the cost.
  double relative = 0;
  /// A step gains less than this.
  double absolute = 0;
  /// The cost is down to this.
  double enough = 0;
};

/// Takes up to `steps` steps downhill with each walker.
void descend(Objective& objective, std::span<Walker> walkers, int steps, Tolerance tolerance);

}  // namespace hebbline
