#pragma once

#include "inference/least_squares/observations.hpp"
#include "inference/predictor.hpp"
#include "inference/search_space.hpp"

namespace hebbline {

/// A place in a search space, and how the rule does there.
struct Candidate {
  std::vector<double> place;
  /// For every row, held out or not.
  std::vector<double> dw = {};
  double cost = kInfinity;
};

/// What a fit minimises. The space and the observations must outlive it.
class Objective {
 public:
  /// A rough objective integrates stepped rules loosely, which is enough to tell good from bad.
  enum class Accuracy { rough, full };

  Objective(const Conditions& conditions, const SearchSpace& space,
            const Observations& observations, Accuracy accuracy);

  /// Fills in dw and cost, all candidates side by side.
  void evaluate(std::span<Candidate> candidates);
  Candidate at(std::vector<double> place);

  [[nodiscard]] std::size_t dimensions() const { return space_.free.size(); }
  [[nodiscard]] const Observations& observations() const { return observations_; }
  /// A distance over which a difference shows the slope, and not the noise of the integration.
  [[nodiscard]] double probe_step() const { return probe_step_; }

 private:
  const SearchSpace& space_;
  const Observations& observations_;
  Predictor predictor_;
  std::size_t accuracy_index_;
  double accuracy_;
  double probe_step_ = 1e-6;
};

}  // namespace hebbline
