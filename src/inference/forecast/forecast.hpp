#pragma once

// Forecasts from several rules at once. The best supported leads near the data, and all count alike
// far from them.

#include <span>
#include <vector>

#include "inference/forecast/fitted_model.hpp"

namespace hebbline {

struct Forecast {
  Band band;
  double novelty;
  /// For each rule.
  std::vector<double> medians = {}, weights = {};
  /// Of an outcome, if one was given: the probability of a smaller one, and the log density.
  double quantile = kMissing, log_density = kMissing;

  void score(const NormalMixture& mixture, double outcome);
};

/// What one forecast counts towards the progress, where a posterior counts 1.
inline constexpr double kForecastWork = 0.02;

/// The models share one likelihood. `sems` are those of the planned experiments. Any `outcomes` are
/// only scored. The caller expects the work.
std::vector<Forecast> forecast(const Conditions& conditions, std::span<const FittedModel> models,
                               std::span<const Stimulus> stimuli, std::span<const double> sems,
                               std::span<const double> outcomes = {});

/// The probability of each model, given the data.
std::vector<double> evidence_weights(std::span<const FittedModel> models);

/// How a row was forecast from the other rows. The band includes its sem.
struct HeldOut {
  Band band;
  double log_density;
  /// The forecast's probability of a smaller change than was measured.
  double quantile;
  double effective_draws;
};

/// For each row, by the models together.
std::vector<HeldOut> hold_out_rows(std::span<const FittedModel> models, Progress& progress);
/// Likewise by a constant, which ignores the spikes.
std::vector<HeldOut> hold_out_from_mean(const DataSet& data);

/// The sum of the log densities.
double elpd_of(std::span<const HeldOut> rows);
double fewest_draws(std::span<const HeldOut> rows);

}  // namespace hebbline
