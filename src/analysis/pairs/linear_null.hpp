#pragma once

// Interval jitter without surrogates, for a rule whose change is a sum over all pairs of spikes.

#include "analysis/pairs/selection.hpp"

namespace hebbline {

/// A change of `size` x exp(-|lag| / tau_ms).
struct Lobe {
  double size, tau_ms;
};

/// The timing window of such a rule.
struct LinearWindow {
  Lobe post_later, post_earlier;
};

/// Nothing if the rule is not of that kind, or if bins or delays cut across the jitter's windows.
std::optional<LinearWindow> linear_window(const RuleSetup& rule, const Epoch& epoch);

/// Of a change under jitter. The first two are exact, and the skewness is that of close pairs
/// alone.
struct NullMoments {
  double mean = 0, sd = 0, skewness = 0;
};

std::vector<NullMoments> linear_nulls(const LinearWindow& window, std::span<const UnitPair> pairs,
                                      const TimeSpans& time, double jitter_ms, Progress& progress);

/// For each pair, whether so many spikes meet that three moments give the tails of its change.
std::vector<bool> are_dense(std::span<const UnitPair> pairs, const TimeSpans& time,
                            double jitter_ms);

}  // namespace hebbline
