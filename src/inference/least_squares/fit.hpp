#pragma once

#include <span>
#include <string>
#include <vector>

#include "inference/least_squares/objective.hpp"

namespace hebbline {

/// What the data say of one free parameter.
struct Estimate {
  std::string name;
  std::string_view unit;
  double value, low, high;
  std::string flags;
};

struct Fit {
  const SearchSpace* space = nullptr;
  Values values;
  Candidate best;
  std::vector<Estimate> estimates;
};

/// The best values with their intervals. Counts 1.5 towards the progress, which the caller expects.
Fit fit_rule(const Conditions& conditions, const SearchSpace& space,
             const Observations& observations);

/// Lists the estimates in a note, and warns of what makes them doubtful.
void summarise(const Fit& fit, const Observations& observations, Progress& progress);
Table fit_table(std::span<const Fit> fits, const std::string& data, const Observations& rows);
/// The fit as the text of a rule file.
std::string rule_file_of(const Fit& fit, std::span<const DataSet> data, const Observations& rows,
                         std::uint64_t seed);
/// A row for each fit and measurement.
Table residual_table(std::span<const Fit> fits, std::span<const DataSet> sets);

}  // namespace hebbline
