#pragma once

// The file of a posterior: a fitted-rule file that also holds the data and the weighted draws.

#include <optional>
#include <string>

#include "inference/posterior/posterior.hpp"

namespace hebbline {

struct StoredPosterior {
  /// Without its dw, which follow from the rest.
  Posterior posterior;
  DataSet data;
  ChangeLimits limits;
};

std::string format_posterior(const Posterior& posterior, const Likelihood& likelihood,
                             std::uint64_t seed);
/// Nothing if the file is TOML of another kind. Throws InputError if it is damaged.
std::optional<StoredPosterior> parse_posterior(const std::string& bytes, const std::string& name,
                                               Progress& progress);

}  // namespace hebbline
