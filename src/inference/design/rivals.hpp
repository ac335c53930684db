#pragma once

// The experiments that tell apart rules whose values are taken as known.

#include <span>

#include "engine/choices.hpp"
#include "hebbline/figure.hpp"
#include "inference/design/motif_search.hpp"

namespace hebbline {

/// Up to `count` motifs as a data set to fill in. `spread` is the SD of the change between cells.
Table design_for_rivals(const Conditions& conditions, std::span<const ChosenRule> rules,
                        const DesignLimits& limits, std::size_t count, double spread);

Figure rivals_figure(const Table& proposals, std::span<const ChosenRule> rules);

}  // namespace hebbline
