#pragma once

#include <deque>

#include "cells/cell.hpp"

namespace hebbline {

/// A cell's own spikes so far.
struct Firing {
  double count = 0;
  double first_ms = kMissing, last_ms = kMissing;

  void add(double time_ms) {
    if (++count == 1) first_ms = time_ms;
    last_ms = time_ms;
  }
};

/// The plastic synapses of a block of spiking cells, one cell in each lane. The cells report their
/// spikes and read their weights; any delays of the rule are dealt with here.
class PlasticInputs {
 public:
  /// The trials must share their rule's dynamics. `spikes` tells about how many a synapse will see.
  PlasticInputs(std::span<const Trial> trials, std::size_t inputs,
                const std::function<double(const Point&)>& spikes);

  /// Brings these lanes up to their times, at which the spikes come: a set of lanes for each input,
  /// and one for the cell itself.
  void fire(LaneSet lanes, const LaneRow& time_ms, std::span<const LaneSet> pre, LaneSet post);
  /// Brings these lanes to just before their times.
  void wait(LaneSet lanes, const LaneRow& time_ms);
  /// When the next delayed spike reaches a synapse of this lane; infinite if none is on its way.
  [[nodiscard]] double next_arrival_ms(std::size_t lane) const;

  /// The rule's running dw, with a row for each input.
  [[nodiscard]] std::span<const LaneRow> dw() const { return dw_; }
  /// The same for one synapse, but never below -1, as the cell feels it.
  [[nodiscard]] double felt_dw(std::size_t input, std::size_t lane) const {
    return dw_[input][lane] < -1 ? -1 : dw_[input][lane];
  }
  /// The rule's observables at one synapse.
  void observe(std::size_t input, std::size_t lane, std::span<double> values);

 private:
  /// When the spikes that are on their way will reach one synapse.
  struct Arrivals {
    std::deque<double> pre_ms, post_ms;
  };

  void play(LaneSet lanes, const LaneRow& time_ms, std::span<const LaneSet> pre, LaneSet post,
            bool takes_ties);
  void deliver(std::size_t input, LaneSet lanes, const LaneRow& time_ms, bool takes_ties);

  Events events_{};
  CommonDecays decays_;
  LaneRow now_ms_{};
  std::span<const Trial> trials_;
  std::vector<std::unique_ptr<Synapses>> synapses_;
  std::vector<LaneRow> dw_, observed_;
  /// The lanes whose rule does not simply take spikes as they come.
  LaneSet queued_ = 0;
  /// By lane, then input; empty if no lane is queued.
  std::vector<Arrivals> arrivals_;
};

/// Whether the rule's weight can change at other times than when a spike reaches it.
bool weight_drifts(const RuleSetup& rule);

/// Divides trials into blocks of at most `lanes` that share their dynamics and their `kind`, and
/// runs each with the places that its trials have in the whole.
void in_blocks(
    std::span<const Trial> trials, std::size_t lanes,
    const std::function<std::size_t(const Point&)>& kind,
    const std::function<void(std::span<const Trial>, std::span<const std::size_t> places)>& run);

}  // namespace hebbline
