#pragma once

#include <span>

#include "engine/choices.hpp"

namespace hebbline {

/// Warns, once for each rule, of changes that no synapse can show: below -1, or above a tenfold
/// gain. The rows have the columns `rule` and `dw`.
void warn_of_impossible_weights(const Table& rows, std::span<const ChosenRule> rules,
                                Progress& progress);

/// What the rule says of these values and spikes, and whether it depresses twice.
void warn_of_doubtful_use(const ChosenRule& chosen, const Values& values, double post_interval_ms,
                          Progress& progress);

}  // namespace hebbline
