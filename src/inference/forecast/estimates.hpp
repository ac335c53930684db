#pragma once

// What `fit --posterior` reports.

#include "inference/forecast/forecast.hpp"
#include "inference/report.hpp"

namespace hebbline {

/// The draws of a free parameter, or of s.
struct Marginal {
  std::string name;
  std::string_view unit;
  /// Of its prior.
  double lowest, highest;
  std::vector<double> values;
};

std::vector<Marginal> marginals_of(const FittedModel& model);

/// A row for each model. Lists the estimates in notes too.
Table posterior_table(std::span<const FittedModel> models, Progress& progress);
/// A row for each model and measurement.
Table posterior_residuals(std::span<const FittedModel> models, Progress& progress);

/// Adds the columns that say how the other rows forecast one.
void add_held_out(RowBuilder& table, const HeldOut& row);

}  // namespace hebbline
