#include "cells/plastic_inputs.hpp"

#include <algorithm>
#include <numeric>

#include "core/denormals.hpp"

namespace hebbline {
namespace {

double first_of(const std::deque<double>& times_ms) {
  return times_ms.empty() ? kInfinity : times_ms.front();
}

}  // namespace

PlasticInputs::PlasticInputs(std::span<const Trial> trials, std::size_t inputs,
                             const std::function<double(const Point&)>& spikes)
    : trials_(trials), dw_(inputs), observed_(trials[0].point->rule.rule->observables.size()) {
  for (std::size_t input = 0; input < inputs; ++input) {
    synapses_.push_back(trials[0].point->rule.dynamics->make(trials.size()));
  }
  for (std::size_t lane = 0; lane < trials.size(); ++lane) {
    const RuleSetup& rule = trials[lane].point->rule;
    Start start = rule.start(trials[lane].key, spikes(*trials[lane].point));
    for (; start.synapse < inputs; ++start.synapse) synapses_[start.synapse]->start(lane, start);
    if (rule.timing.pre_delay_ms != 0 || rule.timing.post_delay_ms != 0 || rule.timing.post_first) {
      queued_ |= only_lane(lane);
    }
  }
  if (queued_ != 0) arrivals_.resize(trials.size() * inputs);
  events_.rows.fill(1);
}

void PlasticInputs::fire(LaneSet lanes, const LaneRow& time_ms, std::span<const LaneSet> pre,
                         LaneSet post) {
  for_each_lane(lanes & queued_, [&](std::size_t lane) {
    const Timing& timing = trials_[lane].point->rule.timing;
    for (std::size_t input = 0; input < pre.size(); ++input) {
      Arrivals& arrivals = arrivals_[lane * pre.size() + input];
      if ((pre[input] & only_lane(lane)) != 0) {
        arrivals.pre_ms.push_back(time_ms[lane] + timing.pre_delay_ms);
      }
      if ((post & only_lane(lane)) != 0) {
        arrivals.post_ms.push_back(time_ms[lane] + timing.post_delay_ms);
      }
    }
  });
  play(lanes, time_ms, pre, post, true);
}

void PlasticInputs::wait(LaneSet lanes, const LaneRow& time_ms) {
  play(lanes, time_ms, {}, 0, false);
}

void PlasticInputs::play(LaneSet lanes, const LaneRow& time_ms, std::span<const LaneSet> pre,
                         LaneSet post, bool takes_ties) {
  const LaneSet prompt = lanes & ~queued_;
  // Whole rows are quicker than picking lanes, and the other lanes' gaps are not read.
  const auto until_ms = std::span(time_ms).first(trials_.size());
  std::transform(until_ms.begin(), until_ms.end(), now_ms_.begin(), events_.gap_ms[0].begin(),
                 std::minus());
  decays_.is_filled = false;
  events_.decays = prompt == lanes ? &decays_ : nullptr;
  for (std::size_t input = 0; input < synapses_.size(); ++input) {
    events_.pre[0] = pre.empty() ? 0 : pre[input];
    events_.post[0] = post;
    synapses_[input]->play_all(events_, prompt);
    if (prompt != lanes) deliver(input, lanes & queued_, time_ms, takes_ties);
    synapses_[input]->read_weights(lanes, dw_[input]);
    decays_.is_filled = true;
  }
  if (lanes == first_lanes(trials_.size())) {
    std::copy(until_ms.begin(), until_ms.end(), now_ms_.begin());
  } else {
    for_each_lane(lanes, [&](std::size_t lane) { now_ms_[lane] = until_ms[lane]; });
  }
}

void PlasticInputs::deliver(std::size_t input, LaneSet lanes, const LaneRow& time_ms,
                            bool takes_ties) {
  LaneRow reached_ms = now_ms_;
  while (lanes != 0) {
    const LaneSet playing = lanes;
    for_each_lane(playing, [&](std::size_t lane) {
      auto& [pre_ms, post_ms] = arrivals_[lane * synapses_.size() + input];
      const bool is_pre =
          trials_[lane].point->rule.timing.is_pre_first(first_of(pre_ms), first_of(post_ms));
      std::deque<double>& queue = is_pre ? pre_ms : post_ms;
      const bool is_due = takes_ties ? !is_before(time_ms[lane], first_of(queue))
                                     : is_before(first_of(queue), time_ms[lane]);
      const double until_ms = std::max(reached_ms[lane], std::min(first_of(queue), time_ms[lane]));
      events_.put(0, lane, until_ms - reached_ms[lane], is_due && is_pre, is_due && !is_pre);
      reached_ms[lane] = until_ms;
      if (is_due) {
        queue.pop_front();
      } else {
        lanes &= ~only_lane(lane);
      }
    });
    synapses_[input]->play_all(events_, playing);
  }
}

double PlasticInputs::next_arrival_ms(std::size_t lane) const {
  double next_ms = kInfinity;
  for (std::size_t input = 0; queued_ != 0 && input < synapses_.size(); ++input) {
    const auto& [pre_ms, post_ms] = arrivals_[lane * synapses_.size() + input];
    next_ms = std::min({next_ms, first_of(pre_ms), first_of(post_ms)});
  }
  return next_ms;
}

void PlasticInputs::observe(std::size_t input, std::size_t lane, std::span<double> values) {
  synapses_[input]->observe(only_lane(lane), observed_);
  for (std::size_t k = 0; k < observed_.size(); ++k) values[k] = observed_[k][lane];
}

bool weight_drifts(const RuleSetup& rule) {
  return !rule.timing.waiting_is_free || rule.timing.tail_ms > 0;
}

void in_blocks(
    std::span<const Trial> trials, std::size_t lanes,
    const std::function<std::size_t(const Point&)>& kind,
    const std::function<void(std::span<const Trial>, std::span<const std::size_t> places)>& run) {
  const FlushDenormals flush;
  std::vector<std::pair<std::ptrdiff_t, std::size_t>> sorts;
  sorts.reserve(trials.size());
  for (const auto& [point, key] : trials) {
    sorts.emplace_back(point->rule.dynamics - point->rule.rule->dynamics.data(), kind(*point));
  }
  std::vector<std::size_t> places(trials.size());
  std::iota(places.begin(), places.end(), 0);
  std::stable_sort(places.begin(), places.end(),
                   [&](std::size_t a, std::size_t b) { return sorts[a] < sorts[b]; });
  for (std::span<const std::size_t> left = places; !left.empty();) {
    std::vector<Trial> block;
    for (const std::size_t place : left.first(std::min(lanes, left.size()))) {
      if (sorts[place] == sorts[left[0]]) block.push_back(trials[place]);
    }
    run(block, left.first(block.size()));
    left = left.subspan(block.size());
  }
}

}  // namespace hebbline
