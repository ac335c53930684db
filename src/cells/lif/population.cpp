#include "cells/lif/population.hpp"

#include <algorithm>
#include <bit>

#include "cells/plastic_inputs.hpp"

namespace hebbline::lif {
namespace {

/// The place of w0, if the rule's weight is in the cell's units.
std::optional<std::size_t> own_start_of(const RuleSetup& setup) {
  const Rule& rule = *setup.rule;
  if (!rule.find("w_min") || !rule.find("w_max") || rule.find("bounds")) return std::nullopt;
  return setup.values["w_min"] == 0 && setup.values["w_max"] == 1 ? rule.find("w0") : std::nullopt;
}

}  // namespace

Population::Population(const Trial& trial, std::vector<double> starting_weights, double spikes)
    : timing_(trial.point->rule.timing),
      drifts_(weight_drifts(trial.point->rule)),
      starting_weights_(std::move(starting_weights)),
      now_ms_(starting_weights_.size()) {
  const RuleSetup& rule = trial.point->rule;
  const std::optional<std::size_t> own_start = own_start_of(rule);
  Start start = rule.start(trial.key, spikes);
  std::vector<double> values(start.values.begin(), start.values.end());
  start.values = values;
  // The narrowest blocks, since most events reach a single synapse.
  blocks_.push_back(rule.dynamics->make(1));
  shift_ = static_cast<unsigned>(std::countr_zero(std::bit_floor(blocks_[0]->lanes())));
  for (std::size_t synapse = 0; synapse < now_ms_.size(); ++synapse, ++start.synapse) {
    if (synapse >> shift_ == blocks_.size()) blocks_.push_back(rule.dynamics->make(1));
    if (own_start) values[*own_start] = starting_weights_[synapse];
    blocks_.back()->start(synapse & first_lanes(shift_), start);
  }
  events_.rows.fill(1);
}

double Population::weight(std::size_t synapse, double dw) const {
  return std::clamp(starting_weights_[synapse] * (1 + dw), 0.0, 1.0);
}

double Population::transmit(std::size_t synapse, double time_ms) {
  deliver_until(time_ms);
  if (drifts_) play_one(synapse, time_ms, false);
  const std::size_t lane = synapse & first_lanes(shift_);
  blocks_[synapse >> shift_]->read_weights(only_lane(lane), dw_);
  if (timing_.pre_delay_ms == 0) {
    play_one(synapse, time_ms, true);
  } else {
    pre_due_.emplace_back(time_ms + timing_.pre_delay_ms, synapse);
  }
  return weight(synapse, dw_[lane]);
}

void Population::fire(double time_ms) { post_due_ms_.push_back(time_ms + timing_.post_delay_ms); }

std::vector<double> Population::weights(double time_ms, bool are_final) {
  deliver_until(time_ms);
  if (drifts_ || are_final) play_all(time_ms, false);
  std::vector<double> all;
  for (const auto& block : blocks_) {
    const std::size_t count = std::min(std::size_t{1} << shift_, now_ms_.size() - all.size());
    are_final ? block->read_results(first_lanes(count), dw_)
              : block->read_weights(first_lanes(count), dw_);
    for (std::size_t lane = 0; lane < count; ++lane) all.push_back(weight(all.size(), dw_[lane]));
  }
  return all;
}

void Population::deliver_until(double time_ms) {
  while (!pre_due_.empty() || !post_due_ms_.empty()) {
    const double pre_ms = pre_due_.empty() ? kInfinity : pre_due_.front().first;
    const double post_ms = post_due_ms_.empty() ? kInfinity : post_due_ms_.front();
    if (std::min(pre_ms, post_ms) > time_ms) return;
    if (pre_ms <= post_ms) {
      play_one(pre_due_.front().second, pre_ms, true);
      pre_due_.pop_front();
    } else {
      play_all(post_ms, true);
      post_due_ms_.pop_front();
    }
  }
}

void Population::play_one(std::size_t synapse, double time_ms, bool is_pre) {
  const std::size_t lane = synapse & first_lanes(shift_);
  events_.gap_ms[0][lane] = time_ms - now_ms_[synapse];
  now_ms_[synapse] = time_ms;
  events_.pre[0] = is_pre ? only_lane(lane) : 0;
  events_.post[0] = 0;
  blocks_[synapse >> shift_]->play_all(events_, only_lane(lane));
}

void Population::play_all(double time_ms, bool is_post) {
  events_.pre[0] = 0;
  events_.post[0] = is_post ? ~LaneSet{0} : 0;
  std::size_t synapse = 0;
  for (const auto& block : blocks_) {
    const std::size_t count = std::min(std::size_t{1} << shift_, now_ms_.size() - synapse);
    for (std::size_t lane = 0; lane < count; ++lane, ++synapse) {
      events_.gap_ms[0][lane] = time_ms - now_ms_[synapse];
      now_ms_[synapse] = time_ms;
    }
    block->play_all(events_, first_lanes(count));
  }
}

}  // namespace hebbline::lif
