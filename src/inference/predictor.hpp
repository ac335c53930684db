#pragma once

#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "inference/conditions.hpp"
#include "playback/ensemble.hpp"

namespace hebbline {

/// Plays many forms of a rule on many motifs, in lanes and on threads. A random rule is averaged
/// over the same trials each time, so that a change in the result comes from the change in the
/// question. One thread may use it at a time.
class Predictor {
 public:
  explicit Predictor(const Conditions& conditions) : conditions_(conditions) {}

  /// The dw of setups[s] on motifs[m] is at s * motifs.size() + m; NaN where a setup is absent.
  std::vector<double> predict(std::span<const std::optional<RuleSetup>> setups,
                              std::span<const Stimulus> motifs);
  std::vector<double> predict(const RuleSetup& setup, std::span<const Stimulus> motifs);

 private:
  /// Returns false, having done nothing, unless ensembles suit them all.
  bool play_in_ensembles(std::span<const std::optional<RuleSetup>> setups,
                         std::span<const Stimulus> motifs, std::span<double> dw);

  Conditions conditions_;
  std::deque<Player> players_;
  std::deque<Ensemble> ensembles_;
};

}  // namespace hebbline
