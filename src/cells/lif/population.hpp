#pragma once

#include <deque>

#include "cells/cell.hpp"

namespace hebbline::lif {

/// The plastic synapses of one cell, each in a lane. A synapse is touched only when a spike reaches
/// it or its weight is wanted. Times may not go back.
class Population {
 public:
  /// The weights are in units of their maximum. `spikes` tells about how many a synapse will see.
  Population(const Trial& trial, std::vector<double> starting_weights, double spikes);

  /// A presynaptic spike. Returns the weight from before its own effect.
  double transmit(std::size_t synapse, double time_ms);
  void fire(double time_ms);
  /// With `are_final`, the updates that a rule still owes are included.
  std::vector<double> weights(double time_ms, bool are_final);

 private:
  void deliver_until(double time_ms);
  /// Brings one synapse up to this time, at which a spike may reach it.
  void play_one(std::size_t synapse, double time_ms, bool is_pre);
  void play_all(double time_ms, bool is_post);
  [[nodiscard]] double weight(std::size_t synapse, double dw) const;

  Events events_{};
  LaneRow dw_{};
  Timing timing_;
  bool drifts_;
  std::vector<double> starting_weights_, now_ms_;
  std::vector<std::unique_ptr<Synapses>> blocks_;
  /// A block has 2^shift lanes.
  unsigned shift_ = 0;
  /// Spikes that are on their way, by the time of arrival.
  std::deque<std::pair<double, std::size_t>> pre_due_;
  std::deque<double> post_due_ms_;
};

}  // namespace hebbline::lif
