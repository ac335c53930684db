#pragma once

#include <memory>
#include <vector>

#include "inference/forecast/mixture.hpp"
#include "inference/posterior/posterior.hpp"

namespace hebbline {

/// Some or all of a posterior's draws, ready to be played.
struct DrawSample {
  std::vector<std::size_t> draws;
  std::vector<double> weights;
  std::vector<std::optional<RuleSetup>> setups = {};
};

/// What each draw of a sample expects of a protocol. The means are NaN where the rule fails.
struct Expectations {
  /// The saturated rule alone, and with its correction.
  std::vector<double> rule, means;
  /// Without any error of measurement.
  std::vector<double> variances;
  /// For each rho, the protocol's likeness to the data in that basis.
  std::array<std::vector<double>, kSmoothShares.size()> turned = {};

  /// Empty if the rule fails at half of the weight.
  [[nodiscard]] NormalMixture mixture(const DrawSample& sample, double sem) const;
};

/// A row's forecast from the other rows.
struct LeftOutRow {
  NormalMixture mixture;
  double log_density = 0;
};

/// A posterior together with its data.
class FittedModel {
 public:
  /// The posterior has draws, and their dw.
  FittedModel(Posterior posterior, std::shared_ptr<const Likelihood> likelihood);

  [[nodiscard]] const Posterior& posterior() const { return posterior_; }
  [[nodiscard]] const ChosenRule& rule() const { return posterior_.space.rule; }
  [[nodiscard]] const Likelihood& likelihood() const { return *likelihood_; }
  /// They sum to 1.
  [[nodiscard]] const std::vector<double>& weights() const { return weights_; }

  /// All the draws, or if those are more, this many of equal weight.
  [[nodiscard]] DrawSample sample(std::size_t most) const;
  /// How many draws can be afforded for a protocol, which depends on nothing else that is asked.
  [[nodiscard]] std::size_t affordable(const Stimulus& stimulus, std::uint64_t trials) const;
  [[nodiscard]] Expectations expect(const DrawSample& sample, const Stimulus& stimulus,
                                    const Features& features, Predictor& predictor) const;
  [[nodiscard]] LeftOutRow leave_out(std::size_t row) const;

 private:
  Posterior posterior_;
  std::shared_ptr<const Likelihood> likelihood_;
  std::vector<double> weights_;
  double log_total_weight_;
  DrawScores scores_;
};

/// Or skips a posterior that has no draws, with a warning.
void add_model(std::vector<FittedModel>& models, Posterior posterior,
               const std::shared_ptr<const Likelihood>& likelihood, Progress& progress);

/// Warns if the sampler moved too little, or left too few draws that count, in the posterior or in
/// anything else that is reported.
void check_sampling(const FittedModel& model, Progress& progress,
                    double effective_draws = kInfinity);

}  // namespace hebbline
