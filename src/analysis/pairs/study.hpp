#pragma once

#include "analysis/pairs/changes.hpp"
#include "engine/choices.hpp"

namespace hebbline {

/// What `pairs` is asked.
struct PairStudy {
  std::vector<ChosenRule> rules;
  Selection selection;
  std::uint64_t surrogates;
  double jitter_ms;
  /// One for each rule.
  std::vector<Changes> changes = {};
};

/// Makes the rows in parts, with their warnings and the figure. Throws InputError for too many.
void predict_pairs(const PairStudy& study, Output& output, Progress& progress);

}  // namespace hebbline
