#pragma once

// What the commands that learn from measurements take from their session.

#include <string_view>
#include <vector>

#include "engine/session.hpp"
#include "inference/conditions.hpp"
#include "inference/data.hpp"
#include "inference/forecast/fitted_model.hpp"
#include "inference/posterior/stored.hpp"
#include "inference/search_space.hpp"

namespace hebbline {

Conditions conditions_of(Session& session);

/// The sets that --data names, after --where.
std::vector<DataSet> choose_data(Session& session, Inference inference = Inference::least_squares);

/// The session's rules, or else `fallback`, after --set, --free and --search.
std::vector<SearchSpace> choose_search_spaces(Session& session, std::string_view fallback = {});

/// Refuses any of these options that was given, as in "--folds has no use with --posterior".
void refuse_options(const Options& options, const std::vector<std::string_view>& names,
                    std::string_view when);

/// `options`, and the declarations of --min-change and --max-change.
std::vector<Option> with_change_limits(std::vector<Option> options);
ChangeLimits change_limits_of(const Options& options, ChangeLimits otherwise = {});

/// What --rule names, for a posterior.
struct Theories {
  /// Still to be fitted. They may include `none`.
  std::vector<ChosenRule> rules;
  std::vector<StoredPosterior> stored;
};

/// Without --rule, those of the default forecast.
Theories choose_theories(Session& session);
/// Skips rules that a table cannot test, with the reason. Throws InputError if none is left.
Theories that_apply(Theories theories, Session& session);
/// The rules after --free, --search and these settings, ready to be sampled.
std::vector<SearchSpace> spaces_to_sample(Session& session, std::vector<ChosenRule> rules,
                                          std::span<const Setting> settings);
/// The posteriors, on --data taken as one preparation or else on the data of those stored.
std::vector<FittedModel> learn(Session& session, Theories theories,
                               std::span<const Setting> settings);

}  // namespace hebbline
