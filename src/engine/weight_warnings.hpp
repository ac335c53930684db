#pragma once

#include <span>

#include "engine/choices.hpp"

namespace hebbline {

/// Warns, once for each rule, of changes that no synapse can show: below -1, or above a tenfold
/// gain. The rows have the columns `rule` and `dw`.
void warn_of_impossible_weights(const Table& rows, std::span<const ChosenRule> rules,
                                Progress& progress);

}  // namespace hebbline
