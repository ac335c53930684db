#include "inference/forecast/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "core/parallel.hpp"
#include "inference/numerics/sums.hpp"

namespace hebbline {
namespace {

/// Rules that are one function under several names share one rule's weight.
std::vector<double> prior_weights(std::span<const FittedModel> models) {
  const auto is_pair_window = [](const FittedModel& model) {
    const std::string_view name = split_preset(model.rule().base).first;
    return name == "pair" || name == "lee" || model.rule().base == "stdp";
  };
  const auto windows = std::count_if(models.begin(), models.end(), is_pair_window);
  std::vector<double> weights;
  for (const FittedModel& model : models) {
    weights.push_back(is_pair_window(model) ? -std::log(static_cast<double>(windows)) : 0);
  }
  to_shares(weights);
  return weights;
}

std::vector<double> log_evidences(std::span<const FittedModel> models) {
  std::vector<double> logs = prior_weights(models);
  for (std::size_t k = 0; k < logs.size(); ++k) {
    logs[k] = std::log(logs[k]) + models[k].posterior().log_evidence;
  }
  return logs;
}

std::vector<double> weights_at(double novelty, std::span<const double> evidences,
                               std::vector<double> priors) {
  for (std::size_t k = 0; k < priors.size(); ++k) {
    priors[k] = (1 - novelty) * evidences[k] + novelty * priors[k];
  }
  return priors;
}

/// A rule without a result gives up its weight.
NormalMixture mixed(std::span<const NormalMixture> parts, std::vector<double>& weights) {
  double total = 0;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (parts[k].weights.empty()) weights[k] = 0;
    total += weights[k];
  }
  NormalMixture all;
  for (std::size_t k = 0; k < parts.size() && total > 0; ++k) {
    weights[k] /= total;
    all.add(parts[k], weights[k]);
  }
  return all;
}

HeldOut judged(const LeftOutRow& left, double change) {
  return {left.mixture.band(), left.log_density,
          std::clamp(left.mixture.at(change).below, 0.0, 1.0),
          effective_size(left.mixture.weights)};
}

/// The sums from which the posterior of a constant follows, at one size of scatter.
struct MeanSums {
  static constexpr double kPriorSd = 0.3;
  double precision = 1 / (kPriorSd * kPriorSd), weighted = 0, cost = 0;

  void add(double change, double variance, double sign) {
    precision += sign / variance;
    weighted += sign * change / variance;
    cost += sign * (change * change / variance + std::log(2 * std::numbers::pi * variance));
  }
  [[nodiscard]] double log_evidence() const {
    return (weighted * weighted / precision - cost - std::log(precision * kPriorSd * kPriorSd)) / 2;
  }
};

}  // namespace

void Forecast::score(const NormalMixture& mixture, double outcome) {
  if (std::isnan(outcome) || mixture.weights.empty()) return;
  quantile = std::clamp(mixture.at(outcome).below, 0.0, 1.0);
  std::vector<double> logs(mixture.weights.size());
  for (std::size_t k = 0; k < logs.size(); ++k) {
    const double z = (outcome - mixture.means[k]) * mixture.inverse_sds[k];
    logs[k] = std::log(mixture.weights[k] * mixture.inverse_sds[k]) - z * z / 2;
  }
  log_density = to_shares(logs) - std::log(2 * std::numbers::pi) / 2;
}

std::vector<double> evidence_weights(std::span<const FittedModel> models) {
  std::vector<double> weights = log_evidences(models);
  to_shares(weights);
  return weights;
}

std::vector<Forecast> forecast(const Conditions& conditions, std::span<const FittedModel> models,
                               std::span<const Stimulus> stimuli, std::span<const double> sems,
                               std::span<const double> outcomes) {
  std::vector<std::map<std::size_t, DrawSample>> samples(models.size());
  parallel_for(models.size(), [&](std::size_t k) {
    for (const Stimulus& stimulus : stimuli) {
      const std::size_t count = models[k].affordable(stimulus, conditions.trials);
      if (!samples[k].contains(count)) samples[k].emplace(count, models[k].sample(count));
    }
  });
  const std::vector<double> evidences = evidence_weights(models);
  std::vector<Forecast> made(stimuli.size());
  parallel_for(stimuli.size(), [&](std::size_t index) {
    const Stimulus& stimulus = stimuli[index];
    const Features features = features_of(stimulus, conditions);
    Forecast& one = made[index];
    one.novelty = models.front().likelihood().novelty.of(features);
    Predictor predictor(conditions);
    std::vector<NormalMixture> parts;
    for (std::size_t k = 0; k < models.size(); ++k) {
      const DrawSample& sample = samples[k].at(models[k].affordable(stimulus, conditions.trials));
      parts.push_back(
          models[k].expect(sample, stimulus, features, predictor).mixture(sample, sems[index]));
      one.medians.push_back(parts.back().quantile(0.5));
    }
    one.weights = weights_at(one.novelty, evidences, prior_weights(models));
    const NormalMixture all = mixed(parts, one.weights);
    one.band = all.band().clipped();
    if (!outcomes.empty()) one.score(all, outcomes[index]);
    for (double& median : one.medians) median = std::max(median, -1.0);
    conditions.progress.advance(kForecastWork);
  });
  return made;
}

std::vector<HeldOut> hold_out_rows(std::span<const FittedModel> models, Progress& progress) {
  const Likelihood& likelihood = models.front().likelihood();
  std::vector<HeldOut> rows(likelihood.data.rows.size());
  parallel_for(rows.size(), [&](std::size_t row) {
    progress.advance(0);
    std::vector<double> evidences = log_evidences(models);
    std::vector<double> log_densities;
    std::vector<NormalMixture> parts;
    for (std::size_t k = 0; k < models.size(); ++k) {
      LeftOutRow left = models[k].leave_out(row);
      evidences[k] -= left.log_density;
      log_densities.push_back(left.log_density);
      parts.push_back(std::move(left.mixture));
    }
    to_shares(evidences);
    std::vector<double> weights =
        weights_at(likelihood.novelty.of_row(row), evidences, prior_weights(models));
    for (std::size_t k = 0; k < models.size(); ++k) log_densities[k] += std::log(weights[k]);
    rows[row] =
        judged({mixed(parts, weights), to_shares(log_densities)}, likelihood.data.rows[row].change);
  });
  return rows;
}

std::vector<HeldOut> hold_out_from_mean(const DataSet& data) {
  constexpr std::size_t kScatters = 24;
  const auto variance_of = [](const Measurement& row, std::size_t k) {
    const double scatter = 0.02 * std::pow(50, (static_cast<double>(k) + 0.5) / kScatters);
    return scatter * scatter + sem_of(row) * sem_of(row);
  };
  std::array<MeanSums, kScatters> all{};
  std::array<double, kScatters> logs{};
  for (std::size_t k = 0; k < kScatters; ++k) {
    for (const Measurement& row : data.rows) all[k].add(row.change, variance_of(row, k), 1);
    logs[k] = all[k].log_evidence();
  }
  const double log_evidence = to_shares(logs);
  std::vector<HeldOut> rows;
  for (const Measurement& row : data.rows) {
    LeftOutRow left;
    for (std::size_t k = 0; k < kScatters; ++k) {
      MeanSums rest = all[k];
      rest.add(row.change, variance_of(row, k), -1);
      left.mixture.add(rest.log_evidence(), rest.weighted / rest.precision,
                       variance_of(row, k) + 1 / rest.precision);
    }
    left.log_density = log_evidence - to_shares(left.mixture.weights);
    rows.push_back(judged(left, row.change));
  }
  return rows;
}

double elpd_of(std::span<const HeldOut> rows) {
  double sum = 0;
  for (const HeldOut& row : rows) sum += row.log_density;
  return sum;
}

double fewest_draws(std::span<const HeldOut> rows) {
  double fewest = kInfinity;
  for (const HeldOut& row : rows) fewest = std::min(fewest, row.effective_draws);
  return fewest;
}

}  // namespace hebbline
