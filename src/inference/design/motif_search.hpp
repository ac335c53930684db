#pragma once

// Looks for the motifs on which rules disagree most.

#include <span>
#include <vector>

#include "engine/options.hpp"
#include "inference/conditions.hpp"
#include "protocols/stimulus.hpp"
#include "rules/rule.hpp"

namespace hebbline {

/// What the experimenter can do.
struct DesignLimits {
  std::size_t spikes_per_side;
  /// Between any two spikes.
  double shortest_ms;
  /// From the first spike to the last.
  double longest_ms;
  double repeats;
  double repeat_hz;
  double jitter_ms;
  double lowest_change;
  double highest_change;
};

/// The declarations of the limits' options.
std::vector<Option> with_design_limits(std::vector<Option> options);
/// Throws InputError if they leave no room for a motif.
DesignLimits limits_of(const Options& options);

struct Proposal {
  Motif motif;
  /// Under each rule.
  std::vector<double> dw;
  /// The mean distance between two rules' predictions, and what the worst jitter leaves of it.
  double gap;
  double jittered_gap;
};

struct Design {
  /// Best first; fewer than were asked for if no more could be found.
  std::vector<Proposal> proposals;
  /// For each rule, the share of motifs tried on which it predicted a change outside the limits.
  std::vector<double> share_outside;
};

/// Up to `count` different motifs within the limits.
std::vector<Motif> random_motifs(const DesignLimits& limits, std::uint64_t seed, std::size_t count);

Design design_motifs(const Conditions& conditions, std::span<const RuleSetup> rules,
                     const DesignLimits& limits, std::size_t count);

}  // namespace hebbline
