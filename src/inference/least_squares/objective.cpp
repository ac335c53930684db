#include "inference/least_squares/objective.hpp"

#include <algorithm>
#include <cmath>

#include "hebbline/error.hpp"

namespace hebbline {

Objective::Objective(const Conditions& conditions, const SearchSpace& space,
                     const Observations& observations, Accuracy accuracy)
    : space_(space),
      observations_(observations),
      predictor_(conditions),
      accuracy_index_(space.rule.rule->index_of("accuracy")),
      accuracy_(space.rule.values.numbers()[accuracy_index_]) {
  constexpr double kRoughAccuracy = 3e-3;
  const RuleSetup setup(*space.rule.rule, space.rule.values);
  if (setup.dynamics->is_stepped) {
    if (accuracy == Accuracy::rough) accuracy_ = std::max(accuracy_, kRoughAccuracy);
    probe_step_ = 0.1 * std::sqrt(accuracy_);
  }
  if (setup.is_random) probe_step_ = 0.03;
}

void Objective::evaluate(std::span<Candidate> candidates) {
  std::vector<std::optional<RuleSetup>> setups(candidates.size());
  for (std::size_t k = 0; k < candidates.size(); ++k) {
    Values values = space_.values_at(candidates[k].place);
    values.set(accuracy_index_, {accuracy_});
    try {
      setups[k].emplace(*space_.rule.rule, std::move(values));
    } catch (const InputError&) {
      // Values that do not fit together, such as limits in the wrong order, cost infinitely much.
      setups[k].reset();
    }
  }
  const std::vector<double> dw = predictor_.predict(setups, observations_.motifs);
  const std::size_t rows = observations_.motifs.size();
  for (std::size_t k = 0; k < candidates.size(); ++k) {
    candidates[k].dw.assign(dw.data() + k * rows, dw.data() + (k + 1) * rows);
    candidates[k].cost = observations_.cost(candidates[k].dw);
  }
}

Candidate Objective::at(std::vector<double> place) {
  Candidate candidate{std::move(place)};
  evaluate({&candidate, 1});
  return candidate;
}

}  // namespace hebbline
