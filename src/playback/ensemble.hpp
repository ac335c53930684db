#pragma once

#include <memory>
#include <span>

#include "playback/player.hpp"

namespace hebbline {

/// Plays one exact rule under many sets of values, a lane for each, on motif after motif. A period
/// is laid out once, and for all lanes if they share their timing; its decays serve many repeats.
/// Results have the bytes that a Player gives.
class Ensemble {
 public:
  /// Whether a setup can be in an ensemble with its leader.
  static bool suits(const RuleSetup& setup, const RuleSetup& leader);
  static bool suits(const Stimulus& stimulus);

  /// Up to kMostLanes, which must stay alive while they play.
  void take(std::span<const RuleSetup* const> setups, RandomKey key);
  /// Sets a dw for each setup.
  void play(const Stimulus& motif, std::span<double> dw, const Listener& listener);

 private:
  /// Returns false if a part has too many rows.
  bool lay_out(const Job& job, std::size_t lane);
  void share_first_lane();
  void play_part(const Events& part);
  void play_periods(LaneSet lanes, double periods, double period_ms, const Listener& listener);

  /// Up to the end of the first period with all spikes; any further such period; and the rest.
  Events opening_{}, period_{}, closing_{};
  /// How often each lane plays `period_`.
  LaneRow periods_{};
  LaneRow stretch_ms_{}, stretches_{}, results_{};
  std::vector<const RuleSetup*> setups_;
  RandomKey key_;
  const Dynamics* dynamics_ = nullptr;
  std::unique_ptr<Synapses> synapses_;
  PeriodicTimeline timeline_;
  Player player_;
  bool shares_timing_ = false;
  bool is_marked_ = false;
};

}  // namespace hebbline
