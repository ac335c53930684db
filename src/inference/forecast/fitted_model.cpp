#include "inference/forecast/fitted_model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/text.hpp"
#include "inference/numerics/sums.hpp"

namespace hebbline {

NormalMixture Expectations::mixture(const DrawSample& sample, double sem) const {
  double total = 0;
  for (std::size_t k = 0; k < means.size(); ++k)
    total += std::isnan(means[k]) ? 0 : sample.weights[k];
  NormalMixture made;
  for (std::size_t k = 0; k < means.size() && total > 0.5; ++k) {
    if (std::isnan(means[k])) continue;
    made.add(sample.weights[k] / total, means[k], variances[k] + sem * sem);
  }
  return made;
}

FittedModel::FittedModel(Posterior posterior, std::shared_ptr<const Likelihood> likelihood)
    : posterior_(std::move(posterior)),
      likelihood_(std::move(likelihood)),
      weights_(posterior_.log_weights),
      log_total_weight_(to_shares(weights_)),
      scores_(likelihood_->score(posterior_.dw, posterior_.misfits, true)) {}

DrawSample FittedModel::sample(std::size_t most) const {
  DrawSample made{std::vector<std::size_t>(weights_.size()), weights_};
  std::iota(made.draws.begin(), made.draws.end(), 0);
  if (most < weights_.size()) {
    made = {resample(weights_, most, 0.5), std::vector(most, 1 / static_cast<double>(most))};
  }
  if (is_no_rule(rule())) return made;
  Matrix values(made.draws.size(), posterior_.values.columns);
  for (std::size_t k = 0; k < values.rows; ++k) {
    std::copy_n(posterior_.values[made.draws[k]].begin(), values.columns, values[k].begin());
  }
  made.setups = setups_at(posterior_.space, values);
  return made;
}

std::size_t FittedModel::affordable(const Stimulus& stimulus, std::uint64_t trials) const {
  constexpr double kBudgetNs = 2e8;
  constexpr std::size_t kFewest = 250;
  std::size_t count = weights_.size();
  if (is_no_rule(rule())) return count;
  const RuleSetup setup(*rule().rule, rule().values);
  const bool is_averaged = setup.is_random || is_random(stimulus);
  const double each_ns = cost_ns(setup, stimulus) * (is_averaged ? static_cast<double>(trials) : 1);
  while (count / 2 >= kFewest && static_cast<double>(count) * each_ns > kBudgetNs) count /= 2;
  return count;
}

Expectations FittedModel::expect(const DrawSample& sample, const Stimulus& stimulus,
                                 const Features& features, Predictor& predictor) const {
  const std::size_t count = sample.draws.size();
  Expectations made{is_no_rule(rule()) ? std::vector<double>(count)
                                       : predictor.predict(sample.setups, {&stimulus, 1}),
                    std::vector<double>(count), std::vector<double>(count)};
  const std::vector<double> alike = likelihood_->likeness_to_groups(features);
  for (std::size_t k = 0; k < made.turned.size(); ++k) {
    made.turned[k] = combine_rows(likelihood_->bases[k].vectors, alike);
  }
  for (std::size_t k = 0; k < count; ++k) {
    const Misfit& misfit = posterior_.misfits[sample.draws[k]];
    const std::vector<double>& turned = made.turned[misfit.smoothness];
    const std::vector<double>& values = likelihood_->bases[misfit.smoothness].values;
    const double variance = misfit.size * misfit.size;
    double explained = 0;
    for (std::size_t j = 0; j < turned.size(); ++j) {
      explained += turned[j] * turned[j] / (variance + values[j]);
    }
    const double smooth = misfit.smooth_variance();
    made.rule[k] = likelihood_->limits.saturate(made.rule[k]);
    made.means[k] = made.rule[k] + smooth * dot(alike, scores_.pull[sample.draws[k]]);
    made.variances[k] = std::max(variance - smooth * smooth * explained, misfit.own_variance());
  }
  return made;
}

LeftOutRow FittedModel::leave_out(std::size_t row) const {
  const std::size_t g = likelihood_->group_of_row[row];
  const Likelihood::Group& group = likelihood_->groups[g];
  const double change = likelihood_->data.rows[row].change;
  const double share = 1 / group.count();
  LeftOutRow left;
  for (std::size_t draw = 0; draw < weights_.size(); ++draw) {
    const double within = 1 / (posterior_.misfits[draw].own_variance() + group.sem * group.sem);
    const double pull = (change - group.mean) * within + scores_.pull(draw, g) * share;
    const double variance = 1 / ((1 - share) * within + scores_.precision(draw, g) * share * share);
    const double log_density =
        -(std::log(2 * std::numbers::pi * variance) + pull * pull * variance) / 2;
    left.mixture.add(posterior_.log_weights[draw] - log_density, change - variance * pull,
                     variance);
  }
  left.log_density = log_total_weight_ - to_shares(left.mixture.weights);
  return left;
}

void add_model(std::vector<FittedModel>& models, Posterior posterior,
               const std::shared_ptr<const Likelihood>& likelihood, Progress& progress) {
  if (posterior.misfits.empty()) {
    return progress.warn(
        fmt::format("{} is skipped: it has no finite result on {} anywhere in its ranges.",
                    posterior.space.rule.shown(), quote(likelihood->data.name)));
  }
  models.emplace_back(std::move(posterior), likelihood);
}

void check_sampling(const FittedModel& model, Progress& progress, double effective_draws) {
  effective_draws = std::min(effective_draws, effective_size(model.weights()));
  const double acceptance = model.posterior().acceptance;
  if (acceptance >= 0.1 && effective_draws >= 100) return;
  progress.warn(fmt::format(
      "the posterior of {} on {} is poorly sampled: {:.0f} % of moves were accepted, and a result "
      "rests on as few as {:.0f} draws. Raise --effort, and see whether another --seed agrees.",
      model.rule().shown(), quote(model.likelihood().data.name), 100 * acceptance,
      effective_draws));
}

}  // namespace hebbline
