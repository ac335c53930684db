#include "inference/forecast/familiarity.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "inference/data.hpp"
#include "inference/posterior/features.hpp"
#include "readers/rules/fitted_rule.hpp"

namespace hebbline {
namespace {

/// Older files only name their data, which are then known if they are built in.
std::vector<Stimulus> motifs_fitted(const Node& fit, const std::string& name) {
  std::vector<std::string> tables;
  if (const Node* table = fit.find("table")) {
    tables.push_back(table->text());
  } else if (const Node* sets = fit.find("data")) {
    for (const Node& set : sets->items()) {
      const std::optional<std::string_view> text = built_in_table(set.value);
      if (!text) return {};
      tables.emplace_back(*text);
    }
  }
  std::vector<Stimulus> motifs;
  for (const std::string& text : tables) {
    const DataSet data = parse_data_set(text, name + ", in its table");
    for (const Measurement& row : data.rows) motifs.emplace_back(motif_of(data, row));
  }
  return motifs;
}

/// Up to `most` of 0 .. count - 1, with both ends.
std::vector<std::uint64_t> spread_over(std::uint64_t count, std::uint64_t most) {
  std::vector<std::uint64_t> picks(std::min(count, most));
  for (std::size_t k = 1; k < picks.size(); ++k) picks[k] = k * (count - 1) / (picks.size() - 1);
  return picks;
}

}  // namespace

void warn_of_unfamiliar_spikes(const Plan& plan, const Experiment& experiment,
                               const Conditions& conditions) {
  constexpr std::uint64_t kMostRows = 400;
  constexpr std::uint64_t kMostPoints = 50;
  const Conditions one_trial{conditions.progress, conditions.seed, 1};
  for (std::size_t rule = 0; rule < plan.rules().size(); ++rule) {
    const std::string& name = plan.rules()[rule].label;
    const auto file = experiment.files.find(name);
    if (file == experiment.files.end()) continue;
    const std::optional<FittedRule> fitted = parse_fitted_rule(file->second, name);
    if (!fitted) continue;
    const std::vector<Stimulus> motifs = motifs_fitted(fitted->fit, name);
    if (motifs.empty()) continue;
    std::vector<Features> rows;
    for (const std::uint64_t row : spread_over(motifs.size(), kMostRows)) {
      rows.push_back(features_of(motifs[row], one_trial));
    }
    const Novelty novelty(rows);
    for (const std::uint64_t index : spread_over(plan.points(), kMostPoints)) {
      const Point point = plan.point(rule, index);
      if (point.stimulus && novelty.of(features_of(*point.stimulus, one_trial)) <= kFamiliar)
        continue;
      conditions.progress.warn(fmt::format(
          "{} is an extrapolation: these spikes are unlike anything that it was fitted to, and its "
          "dw may be far out. 'hebbline predict' gives an interval that allows for that.",
          plan.name_of(rule, index)));
      break;
    }
  }
}

}  // namespace hebbline
