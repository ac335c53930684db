#pragma once

#include <span>
#include <string>
#include <vector>

#include "inference/forecast/forecast.hpp"

namespace hebbline {

/// Forecasts for a new preparation of a class, from other laboratories' results and no rule: one
/// Gaussian process, with a part that all sets share, one for each class and one for each set.
/// Throws InputError if the corpus lacks the class. Novelty is to the rows of that class.
std::vector<Forecast> forecast_from_literature(const Conditions& conditions,
                                               std::span<const DataSet> corpus,
                                               const std::string& synapse,
                                               std::span<const Stimulus> stimuli,
                                               std::span<const double> sems,
                                               std::span<const double> outcomes);

}  // namespace hebbline
