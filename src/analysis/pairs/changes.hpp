#pragma once

#include <functional>

#include "analysis/pairs/selection.hpp"

namespace hebbline {

/// What one rule does to pairs of units. It uses all threads, and reports `work` as it goes.
class Changes {
 public:
  /// dw[pair][bin], from the start to the end of the bin. It is not finite after an overflow, or if
  /// the units were never observed together.
  struct Values {
    std::vector<double> dw;
    /// 0 unless the rule is random.
    std::vector<double> sem;
  };
  /// Those numbered from `first` up to `end`.
  struct Surrogates {
    double window_ms;
    std::uint64_t first, end;
  };
  using TakeSurrogate = std::function<void(std::size_t row, double dw)>;

  /// Of the experiment it reads the seed and the trials. `progress` must outlive it.
  Changes(RuleSetup rule, const Experiment& experiment, Progress& progress);

  [[nodiscard]] const RuleSetup& rule() const { return rule_; }
  [[nodiscard]] Progress& progress() const { return progress_; }
  [[nodiscard]] Values of(std::span<const UnitPair> pairs, const Epoch& epoch, double work) const;
  /// Each row, as in Values, gets its surrogates in their order and from one thread.
  void of_surrogates(std::span<const UnitPair> pairs, const Epoch& epoch, Surrogates surrogates,
                     double work, const TakeSurrogate& take) const;

  /// Roughly, for a pair with so many spikes among many pairs.
  [[nodiscard]] double cost_ns(double spikes, bool has_bins) const;

 private:
  /// The trains of a patch, as recorded or in one surrogate.
  struct Version {
    Trains pre, post;
  };
  /// A pair in one version.
  struct Case {
    Stimulus trains;
    std::size_t index;
  };

  /// Its values are dw[version][member][bin].
  [[nodiscard]] Values play(const Patch& patch, std::span<const Version> versions,
                            const Epoch& epoch, double work) const;
  void play_together(const Patch& patch, const Version& version, std::span<double> dw) const;
  void play_apart(std::span<const Case> cases, std::span<const double> sample_ms,
                  Values& values) const;

  RuleSetup rule_;
  std::uint64_t seed_, trials_;
  Progress& progress_;
};

}  // namespace hebbline
