#pragma once

#include "inference/least_squares/search.hpp"

namespace hebbline {

/// The places along one axis at which the other parameters can still fit the data.
struct ProfileInterval {
  double low;
  double high;
};

/// How far the cost may rise above its lowest within a 95 % interval.
struct Allowance {
  Allowance(const Observations& observations, double lowest_cost, std::size_t free);

  double rise;
  /// The misses are too large for the standard errors, so their own scatter sets the rise.
  bool is_misfit = false;
};

/// Profile-likelihood intervals, which unlike those from the curvature hold at bounds and along
/// bent valleys. Replaces `found.best` if the walk comes upon a better place.
std::vector<ProfileInterval> profile(const Conditions& conditions, const SearchSpace& space,
                                     const Observations& observations, Found& found);

}  // namespace hebbline
