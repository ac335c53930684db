#include "inference/posterior/posterior.hpp"

#include <algorithm>

#include "hebbline/error.hpp"

namespace hebbline {
namespace {

const Rule& rule_without_change() {
  static const Rule rule{{.name = "none", .title = "No rule"}};
  return rule;
}

}  // namespace

ChosenRule no_rule() {
  const Rule& rule = rule_without_change();
  return {"none", {std::shared_ptr<void>(), &rule}, Values(rule), "none"};
}

bool is_no_rule(const ChosenRule& chosen) { return chosen.rule.get() == &rule_without_change(); }

std::vector<std::optional<RuleSetup>> setups_at(const SearchSpace& space, const Matrix& values) {
  std::vector<std::optional<RuleSetup>> setups(values.rows);
  for (std::size_t draw = 0; draw < values.rows; ++draw) {
    Values own = space.rule.values;
    for (std::size_t axis = 0; axis < space.free.size(); ++axis) {
      own.set(space.free[axis].index, {values(draw, axis)});
    }
    try {
      setups[draw].emplace(*space.rule.rule, std::move(own));
    } catch (const InputError&) {
      setups[draw].reset();
    }
  }
  return setups;
}

Matrix dw_at(const SearchSpace& space, const Matrix& values, std::span<const Stimulus> motifs,
             Predictor& predictor) {
  Matrix dw(values.rows, motifs.size());
  if (!is_no_rule(space.rule)) dw.cells = predictor.predict(setups_at(space, values), motifs);
  return dw;
}

Table packed(const Posterior& posterior) {
  std::vector<double> all{posterior.log_evidence, posterior.acceptance};
  for (std::size_t draw = 0; draw < posterior.misfits.size(); ++draw) {
    const Misfit& misfit = posterior.misfits[draw];
    all.insert(all.end(),
               {misfit.size, static_cast<double>(misfit.smoothness), posterior.log_weights[draw]});
    for (const std::span<const double> row : {posterior.values[draw], posterior.dw[draw]}) {
      all.insert(all.end(), row.begin(), row.end());
    }
  }
  return {{{.name = "posterior", .numbers = std::move(all)}}};
}

Posterior unpacked(const Table& table, SearchSpace space, const Likelihood& likelihood) {
  const std::vector<double>& all = table["posterior"].numbers;
  const std::size_t free = space.free.size();
  Posterior made{std::move(space), all.at(0), all.at(1)};
  const std::size_t draws = (all.size() - 2) / (3 + free + likelihood.motifs.size());
  made.values = Matrix(draws, free);
  made.dw = Matrix(draws, likelihood.motifs.size());
  const double* next = all.data() + 2;
  for (std::size_t draw = 0; draw < draws; ++draw) {
    made.misfits.push_back({next[0], next[1] == 0 ? 0U : next[1] == 1 ? 1U : 2U});
    made.log_weights.push_back(next[2]);
    next += 3;
    for (const std::span<double> row : {made.values[draw], made.dw[draw]}) {
      std::copy_n(next, row.size(), row.begin());
      next += row.size();
    }
  }
  return made;
}

}  // namespace hebbline
