#include "commands/learning.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "inference/posterior/sampler.hpp"

namespace hebbline {
namespace {

std::vector<std::string> theory_names(const std::vector<std::string>& given) {
  if (given.empty()) return {"cd", "triplet", "vogels", "graupner", "none"};
  std::vector<std::string> names;
  for (const std::string& name : given) {
    const auto [first, preset] = split_preset(name);
    if (first != "all") {
      names.push_back(name);
      continue;
    }
    const std::size_t before = names.size();
    for (const Rule& rule : rules()) {
      if (preset.empty()) names.emplace_back(rule.name);
      for (const Preset& own : rule.presets) {
        if (own.name == preset) names.push_back(fmt::format("{}:{}", rule.name, preset));
      }
    }
    if (names.size() == before)
      fail("no rule has the preset {}. 'hebbline show RULE' lists a rule's.", quote(preset));
    if (std::count(given.begin(), given.end(), "none") == 0) names.emplace_back("none");
  }
  return names;
}

/// Why a table of spikes and their outcomes cannot test a rule; empty if it can.
std::string_view obstacle_to(const ChosenRule& chosen, std::span<const Setting> settings) {
  const bool has_rewards =
      std::any_of(settings.begin(), settings.end(),
                  [](const Setting& setting) { return setting.key.ends_with("reward_ms"); });
  if (chosen.rule->reads_reward && !has_rewards) {
    return "it learns from rewards, which a table lacks and only --set reward_ms can give";
  }
  return chosen.rule->stands_apart;
}

DataSet one_preparation(Session& session) {
  const std::vector<DataSet> sets = choose_data(session, Inference::posterior);
  for (const DataSet& data : sets) {
    if (data.study == sets[0].study) continue;
    session.progress.warn(fmt::format(
        "{} and {} are different studies, yet are taken as one preparation. Laboratories disagree "
        "on like protocols, so pool only results from one.",
        quote(sets[0].name), quote(data.name)));
    break;
  }
  return pool(sets);
}

/// Evidences compare only on the same data and limits.
std::shared_ptr<const Likelihood> common_likelihood(Session& session,
                                                    std::span<const StoredPosterior> stored) {
  const bool has_data = session.options.has("data") || session.options.has("where");
  DataSet data = has_data || stored.empty() ? one_preparation(session) : stored[0].data;
  const ChangeLimits limits =
      change_limits_of(session.options, stored.empty() ? ChangeLimits{} : stored[0].limits);
  for (const StoredPosterior& each : stored) {
    if (format_data_set(each.data) == format_data_set(data) && each.limits == limits) continue;
    fail("{} is a posterior for other data or limits than those of {}. Use it alone, or fit again.",
         quote(each.posterior.space.rule.label), quote(data.name));
  }
  return std::make_shared<const Likelihood>(std::move(data), limits, conditions_of(session));
}

}  // namespace

Conditions conditions_of(Session& session) {
  Conditions conditions{session.progress, session.experiment.seed};
  conditions.trials = session.experiment.trials.value_or(conditions.trials);
  if (session.options.has("effort")) conditions.effort = session.options.number("effort");
  return conditions;
}

std::vector<DataSet> choose_data(Session& session, Inference inference) {
  return read_data(session.options.all("data"), session.options.all("where"), inference,
                   session.inputs, session.experiment, session.progress);
}

std::vector<SearchSpace> choose_search_spaces(Session& session, std::string_view fallback) {
  return search_spaces(choose_rules(session, fallback), session.experiment.settings,
                       session.options, session.progress);
}

void refuse_options(const Options& options, const std::vector<std::string_view>& names,
                    std::string_view when) {
  for (const std::string_view name : names) {
    if (options.has(name)) fail("{} has no use {}. Leave it out.", flag_of(name), when);
  }
}

std::vector<Option> with_change_limits(std::vector<Option> options) {
  using Kind = Option::Kind;
  options.insert(
      options.end(),
      {{"min_change", Kind::number, "FRACTION",
        "The loss at which a posterior's rules saturate; by default -0.7"},
       {"max_change", Kind::number, "FRACTION", "The gain at which they do; by default 1.5"}});
  return options;
}

ChangeLimits change_limits_of(const Options& options, ChangeLimits otherwise) {
  constexpr double kSmallest = 1e-3;
  ChangeLimits limits = otherwise;
  if (options.has("min_change")) limits.lowest = options.number("min_change");
  if (options.has("max_change")) limits.highest = options.number("max_change");
  if (limits.lowest > -kSmallest || limits.highest < kSmallest) {
    fail("--min-change={} and --max-change={} must lie either side of 0, as -0.7 and 1.5 do.",
         limits.lowest, limits.highest);
  }
  return limits;
}

Theories choose_theories(Session& session) {
  const std::vector<std::string> names = theory_names(session.experiment.rules);
  Theories theories;
  for (const std::string& name : names) {
    if (std::count(names.begin(), names.end(), name) > 1) {
      fail("the rule {} is given twice. Give it once.", quote(name));
    }
    std::optional<StoredPosterior> stored;
    if (names_rule_file(name)) {
      stored = parse_posterior(session.inputs.embed(name), name, session.progress);
    }
    if (stored) {
      theories.stored.push_back(std::move(*stored));
    } else {
      theories.rules.push_back(name == "none" ? no_rule() : choose_rule(session, name));
    }
  }
  return theories;
}

Theories that_apply(Theories theories, Session& session) {
  const bool is_alone = theories.rules.size() + theories.stored.size() == 1;
  std::string reason;
  std::erase_if(theories.rules, [&](const ChosenRule& chosen) {
    const std::string_view obstacle = obstacle_to(chosen, session.experiment.settings);
    if (obstacle.empty()) return false;
    reason = fmt::format("{} does not apply: {}.", chosen.label, obstacle);
    if (!is_alone) session.progress.warn(reason + " It is skipped.");
    return true;
  });
  if (theories.rules.empty() && theories.stored.empty()) fail("{} Choose another rule.", reason);
  return theories;
}

std::vector<SearchSpace> spaces_to_sample(Session& session, std::vector<ChosenRule> rules,
                                          std::span<const Setting> settings) {
  const auto none = std::find_if(rules.begin(), rules.end(), is_no_rule) - rules.begin();
  const bool has_none = std::erase_if(rules, is_no_rule) > 0;
  std::vector<SearchSpace> spaces =
      search_spaces(std::move(rules), settings, session.options, session.progress);
  for (SearchSpace& space : spaces) space = for_sampling(std::move(space));
  if (has_none) spaces.insert(spaces.begin() + none, {no_rule()});
  return spaces;
}

std::vector<FittedModel> learn(Session& session, Theories theories,
                               std::span<const Setting> settings) {
  if (theories.rules.empty()) {
    refuse_options(session.options, {"free", "search", "effort"}, "with a stored posterior");
    if (!settings.empty()) fail("a stored posterior's values cannot be set. Fit again with --set.");
  }
  const std::vector<SearchSpace> spaces = spaces_to_sample(session, theories.rules, settings);
  const std::shared_ptr<const Likelihood> likelihood = common_likelihood(session, theories.stored);
  tell_of_doubts(*likelihood, session.progress);
  const Conditions conditions = conditions_of(session);
  std::vector<Posterior> posteriors(spaces.size());
  session.progress.expect(static_cast<double>(spaces.size()));
  parallel_for(spaces.size(), [&](std::size_t k) {
    posteriors[k] = sample_posterior(conditions, spaces[k], *likelihood);
  });
  std::vector<FittedModel> models;
  for (StoredPosterior& stored : theories.stored) {
    Posterior& posterior = stored.posterior;
    Predictor predictor(conditions);
    posterior.dw = dw_at(posterior.space, posterior.values, likelihood->motifs, predictor);
    if (!std::all_of(posterior.dw.cells.begin(), posterior.dw.cells.end(),
                     [](double dw) { return std::isfinite(dw); })) {
      fail("{} has draws at which its rule has no result, so it is damaged. Fit again.",
           quote(posterior.space.rule.label));
    }
    add_model(models, std::move(posterior), likelihood, session.progress);
  }
  for (Posterior& posterior : posteriors) {
    add_model(models, std::move(posterior), likelihood, session.progress);
  }
  if (models.empty()) {
    fail("no rule gives a finite result on these data. Check its values and the ranges searched.");
  }
  return models;
}

}  // namespace hebbline
