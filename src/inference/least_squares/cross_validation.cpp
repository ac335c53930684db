#include "inference/least_squares/cross_validation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/fail.hpp"
#include "core/moments.hpp"
#include "core/text.hpp"
#include "inference/least_squares/search.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kBaseline = "mean";

double finite_score(double value) { return std::isfinite(value) ? value : kMissing; }

double weighted_mean(const Observations& data) {
  double sum = 0;
  double total = 0;
  for (std::size_t row = 0; row < data.change.size(); ++row) {
    sum += data.weight[row] * data.weight[row] * data.change[row];
    total += data.weight[row] * data.weight[row];
  }
  return sum / total;
}

/// Without standard errors, the variance is one more parameter.
double aic(const Observations& data, std::span<const double> dw, std::size_t free) {
  const double penalty = 2 * static_cast<double>(free);
  if (data.is_weighted) return data.cost(dw) + penalty;
  return static_cast<double>(dw.size()) * std::log(data.error(dw)) + penalty + 2;
}

}  // namespace

double CrossValidation::Entry::cv_error() const {
  const double sum = std::accumulate(losses.begin(), losses.end(), 0.0);
  return std::isnan(sum) ? kInfinity : sum / static_cast<double>(losses.size());
}

CrossValidation::CrossValidation(const Conditions& conditions, std::vector<SearchSpace> spaces,
                                 std::vector<DataSet> sets, double folds)
    : conditions_(conditions), spaces_(std::move(spaces)), sets_(std::move(sets)), folds_(folds) {
  for (const DataSet& data : sets_) {
    if (data.rows.size() < 2) {
      fail("{} has one row, so none can be left out. Add rows, or use 'fit --free none'.",
           quote(data.name));
    }
    observations_.emplace_back(std::span(&data, 1));
  }
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    suggest_presets(conditions.progress, spaces_, sets_[set]);
    for (std::size_t rule = 0; rule < spaces_.size(); ++rule) {
      fits_.push_back({set, rule, std::nullopt});
      if (spaces_[rule].free.empty()) continue;
      for (std::size_t fold = 0; fold < this->folds(set); ++fold)
        fits_.push_back({set, rule, fold});
    }
  }
  conditions.progress.expect(static_cast<double>(fits_.size()));
}

std::optional<Table> CrossValidation::take(const Table& part) {
  const FoldFit& fit = fits_[taken_++];
  enter(entries_, fit, part["dw"].numbers);
  if (taken_ < fits_.size() && fits_[taken_].set == fit.set) return std::nullopt;
  return leaderboard(fit.set, std::exchange(entries_, {}));
}

Figure CrossValidation::figure(const Table& rankings) const {
  Figure made;
  for (const DataSet& data : sets_) made.panels.push_back(panel(data, rankings));
  return made;
}

std::size_t CrossValidation::folds(std::size_t set) const {
  const auto rows = static_cast<double>(sets_[set].rows.size());
  return static_cast<std::size_t>(std::fmin(rows, folds_));
}

/// Every Nth row is held out.
Observations CrossValidation::training_rows(std::size_t set, std::size_t fold) const {
  Observations training = observations_[set];
  for (std::size_t row = fold; row < training.weight.size(); row += folds(set)) {
    training.weight[row] = 0;
  }
  return training;
}

/// Scores the rows of a fold, or all rows, by what a fit predicts for the whole set.
void CrossValidation::score(Entry& entry, std::size_t set, std::optional<std::size_t> fold,
                            const std::vector<double>& dw) const {
  const Observations& data = observations_[set];
  entry.losses.resize(data.change.size());
  for (std::size_t row = fold.value_or(0); row < entry.losses.size();
       row += fold ? folds(set) : 1) {
    entry.losses[row] = std::pow(data.miss(row, dw.at(row)), 2);
  }
}

Table CrossValidation::make(std::size_t part) const {
  const FoldFit& fit = fits_[part];
  const SearchSpace& space = spaces_[fit.rule];
  Column dw{"dw"};
  if (fit.fold) {
    // From scratch: a start taken from the fit to all rows would know the answer.
    dw.numbers =
        search(conditions_, space, training_rows(fit.set, *fit.fold), OwnValues::ignored).best.dw;
    return {{std::move(dw)}};
  }
  const Observations& fitted = observations_[fit.set];
  Candidate best = search(conditions_, space, fitted, OwnValues::tried).best;
  const bool has_failed = std::isinf(best.cost);
  const RuleSetup setup(*space.rule.rule,
                        has_failed ? space.rule.values : settle(conditions_, space, fitted, best));
  for (const Observations& data : observations_) {
    const std::vector<double> own = Predictor(conditions_).predict(setup, data.motifs);
    dw.numbers.insert(dw.numbers.end(), own.begin(), own.end());
  }
  return {{std::move(dw)}};
}

void CrossValidation::enter(std::vector<Entry>& entries, const FoldFit& fit,
                            const std::vector<double>& dw) const {
  if (fit.fold) return score(entries.back(), fit.set, fit.fold, dw);
  const SearchSpace& space = spaces_[fit.rule];
  Entry& entry = entries.emplace_back(Entry{space.rule.label, space.free.size()});
  std::size_t next = 0;
  for (const Observations& data : observations_) {
    for (double& change : entry.dw.emplace_back(data.change.size())) change = dw.at(next++);
  }
  if (space.free.empty()) score(entry, fit.set, std::nullopt, entry.dw[fit.set]);
}

CrossValidation::Entry CrossValidation::baseline(std::size_t set) const {
  Entry entry{std::string(kBaseline), 1};
  for (const Observations& data : observations_) {
    entry.dw.emplace_back(data.change.size(), weighted_mean(observations_[set]));
  }
  for (std::size_t fold = 0; fold < folds(set); ++fold) {
    const Observations training = training_rows(set, fold);
    score(entry, set, fold, std::vector(training.change.size(), weighted_mean(training)));
  }
  return entry;
}

Table CrossValidation::leaderboard(std::size_t set, std::vector<Entry> entries) {
  entries.push_back(baseline(set));
  std::stable_sort(entries.begin(), entries.end(),
                   [](auto& a, auto& b) { return a.cv_error() < b.cv_error(); });
  RowBuilder table;
  for (std::size_t rank = 0; rank < entries.size(); ++rank) {
    table.next_row();
    add_scores(table, entries[rank], entries.front(), set);
    table.count("rank", rank + 1);
    for (std::size_t other = 0; sets_.size() > 1 && other < sets_.size(); ++other) {
      table.number("error_on_" + sets_[other].name,
                   finite_score(observations_[other].error(entries[rank].dw[other])));
    }
  }
  return std::move(table).finish();
}

void CrossValidation::add_scores(RowBuilder& table, const Entry& entry, const Entry& leader,
                                 std::size_t set) {
  Moments losses;
  Moments behind;
  for (std::size_t row = 0; row < entry.losses.size(); ++row) {
    losses.add(entry.losses[row]);
    behind.add(entry.losses[row] - leader.losses[row]);
  }
  if (std::isinf(entry.cv_error())) {
    conditions_.progress.warn(
        fmt::format("{} has no finite result for a row of {}, and is ranked last.", entry.label,
                    quote(sets_[set].name)));
  }
  table.key("rule", entry.label);
  table.key("data", sets_[set].name);
  table.count("free", entry.free);
  table.number("error", finite_score(observations_[set].error(entry.dw[set])));
  table.number("cv_error", finite_score(entry.cv_error()));
  table.number("cv_error_sem", finite_score(losses.sem()));
  table.number("aic", finite_score(aic(observations_[set], entry.dw[set], entry.free)));
  table.number("behind", finite_score(behind.mean()));
  table.number("behind_sem", finite_score(behind.sem()));
}

Panel CrossValidation::panel(const DataSet& data, const Table& rankings) const {
  std::vector<ChosenRule> rules;
  rules.reserve(spaces_.size());
  for (const SearchSpace& space : spaces_) rules.push_back(space.rule);
  const Table table = with_shown_names(rankings, rules);
  Panel made{.title = short_name(data), .y = {.label = "Error", .log = true}};
  Series held_out{"on held-out rows", Series::Style::points};
  Series fitted{"on fitted rows", Series::Style::points};
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (table["data"].texts[row] != data.name) continue;
    held_out.x.push_back(static_cast<double>(held_out.x.size()));
    held_out.y.push_back(table["cv_error"].numbers[row]);
    held_out.error.push_back(table["cv_error_sem"].numbers[row]);
    fitted.y.push_back(table["error"].numbers[row]);
    made.x.categories.push_back(table["rule"].texts[row]);
  }
  fitted.x = held_out.x;
  made.series = {std::move(held_out), std::move(fitted)};
  return made;
}

}  // namespace hebbline
