#pragma once

#include "inference/posterior/posterior.hpp"

namespace hebbline {

/// Loosens the default accuracy of a stepped rule to well below the smallest misfit.
SearchSpace for_sampling(SearchSpace space);

/// Counts 1 towards the progress, which the caller expects.
Posterior sample_posterior(const Conditions& conditions, const SearchSpace& space,
                           const Likelihood& likelihood);

}  // namespace hebbline
