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
  std::uint64_t seed;
  /// One for each rule.
  std::vector<Changes> changes = {};
  /// In place of all the selection's pairs.
  std::optional<std::vector<UnitPair>> only = {};
  /// Empty, or for each unit of the recording whether its rows are left out.
  std::vector<bool> is_silent = {};

  [[nodiscard]] bool shows(const Unit* unit) const {
    return is_silent.empty() || !is_silent[selection.place(unit)];
  }
};

/// Makes the rows in parts, with their warnings and a summary. `extend` gets them all before they
/// go out. Throws InputError if there are too many.
void predict_pairs(const PairStudy& study, Output& output, Progress& progress,
                   const std::function<void(Table&)>& extend = {});

}  // namespace hebbline
