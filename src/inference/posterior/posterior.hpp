#pragma once

#include <optional>
#include <span>
#include <vector>

#include "inference/posterior/likelihood.hpp"
#include "inference/predictor.hpp"
#include "inference/search_space.hpp"

namespace hebbline {

/// Weighted draws of a rule's free parameters and of its misfit, given some data.
struct Posterior {
  SearchSpace space;
  double log_evidence = kMissing;
  /// Of the sampler's last moves.
  double acceptance = kMissing;
  /// A row for each draw. There are none if the rule has no finite result anywhere.
  Matrix values = {};
  std::vector<Misfit> misfits = {};
  /// Up to a constant.
  std::vector<double> log_weights = {};
  /// For each draw and each of the likelihood's motifs, before saturation.
  Matrix dw = {};
};

/// The rule `none`, which changes nothing and so leaves all to the smooth misfit.
ChosenRule no_rule();
bool is_no_rule(const ChosenRule& chosen);

/// For each row of free values; absent where they do not fit together.
std::vector<std::optional<RuleSetup>> setups_at(const SearchSpace& space, const Matrix& values);
/// The dw under each row of free values, on each motif.
Matrix dw_at(const SearchSpace& space, const Matrix& values, std::span<const Stimulus> motifs,
             Predictor& predictor);

/// The numbers of a posterior, to be sent to another process, and the posterior again.
Table packed(const Posterior& posterior);
Posterior unpacked(const Table& table, SearchSpace space, const Likelihood& likelihood);

}  // namespace hebbline
