#pragma once

#include "inference/least_squares/objective.hpp"

namespace hebbline {

struct Found {
  /// Evaluated at full accuracy. Its cost is infinite if the rule failed everywhere.
  Candidate best;
  /// Where the other starts ended, roughly evaluated.
  std::vector<Candidate> others = {};
};

/// Whether the rule's own values are one of the starts. They may have been fitted to a row that is
/// now held out.
enum class OwnValues { tried, ignored };

/// Finds the lowest cost. Counts 1 towards the progress, which the caller expects.
Found search(const Conditions& conditions, const SearchSpace& space,
             const Observations& observations, OwnValues own);

/// Goes from a place to the bottom of its valley.
Candidate refine(Objective& objective, std::vector<double> place);

/// The rule's values at a place. A parameter that makes no difference there keeps its own value.
Values settle(const Conditions& conditions, const SearchSpace& space,
              const Observations& observations, Candidate& best);

}  // namespace hebbline
