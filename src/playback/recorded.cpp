#include "playback/recorded.hpp"

#include <algorithm>

#include "core/denormals.hpp"
#include "core/isa.hpp"

namespace hebbline {

HEBBLINE_DECLARE_KERNEL(void merge_in_lanes(RecordedLanes&, LaneSet, Events&))
HEBBLINE_DECLARE_KERNEL(void sum_trace_products(const TraceProducts&, const Timing&,
                                                std::span<const Train>, std::span<const Train>,
                                                std::span<double>, const Listener&))

namespace {

std::optional<TraceProducts> unit_traces(const RuleSetup& rule) {
  // Beside anything shorter, kSameTimeMs is no longer nothing.
  constexpr double kShortestMs = 0.1;
  if (!rule.rule->trace_products || rule.ends_with_stimulus || rule.timing.post_first) return {};
  const std::optional<TraceProducts> products = rule.rule->trace_products(rule.values);
  if (!products) return {};
  const auto& [pre, post] = std::tie(products->pre, products->post);
  const double shortest_ms =
      std::min({pre.other_tau_ms, pre.own_tau_ms, post.other_tau_ms, post.own_tau_ms});
  return shortest_ms >= kShortestMs ? products : std::nullopt;
}

void play_merged(std::span<const Job> jobs, std::span<const std::size_t> waiting,
                 std::span<double> dw, const Listener& listener) {
  static const auto merge = HEBBLINE_KERNEL(merge_in_lanes);
  const auto synapses = jobs[waiting.front()].rule->dynamics->make(
      waiting.size() >= kMostLanes / 2 ? 0 : waiting.size());
  RecordedLanes lanes;
  Events events{};
  LaneRow results{};
  std::array<std::size_t, kMostLanes> job_in{};
  LaneSet busy = 0;
  for (std::size_t round = 1; busy != 0 || !waiting.empty(); ++round) {
    for_each_lane(first_lanes(synapses->lanes()) & ~busy, [&](std::size_t lane) {
      if (waiting.empty()) return;
      job_in[lane] = waiting.front();
      waiting = waiting.subspan(1);
      const Job& job = jobs[job_in[lane]];
      synapses->start(lane,
                      job.rule->start(job.key, expected_spikes(*job.stimulus), start_ms(job)));
      lanes.trains[lane] = std::get<RecordedTrains>(*job.stimulus);
      lanes.timing[lane] = &job.rule->timing;
      lanes.now_ms[lane] = start_ms(job);
      busy |= only_lane(lane);
    });
    merge(lanes, busy, events);
    LaneSet ended = 0;
    for_each_lane(busy, [&](std::size_t lane) {
      if (events.rows[lane] == Events::kRows) return;
      const bool has_spikes = expected_spikes(*jobs[job_in[lane]].stimulus) > 0;
      const double end_ms = lanes.now_ms[lane] + (has_spikes ? lanes.timing[lane]->tail_ms : 0);
      events.put(events.rows[lane]++, lane, end_ms - lanes.now_ms[lane], false, false);
      ended |= only_lane(lane);
    });
    synapses->play_all(events, busy);
    if (ended != 0) synapses->read_results(ended, results);
    for_each_lane(ended, [&](std::size_t lane) { dw[job_in[lane]] = results[lane]; });
    busy &= ~ended;
    if (round % 256 == 0 && listener.poll) listener.poll();
  }
}

}  // namespace

bool has_unit_traces(const RuleSetup& rule) { return unit_traces(rule).has_value(); }

void play_all_pairs(const RuleSetup& rule, std::span<const Train> pre, std::span<const Train> post,
                    std::span<double> dw, const Listener& listener) {
  static const auto sum = HEBBLINE_KERNEL(sum_trace_products);
  const FlushDenormals flush;
  if (const auto products = unit_traces(rule)) sum(*products, rule.timing, pre, post, dw, listener);
}

void play_recorded(std::span<const Job> jobs, std::vector<std::size_t>& waiting,
                   std::span<double> dw, const Listener& listener) {
  std::vector<std::size_t> merged;
  std::erase_if(waiting, [&](std::size_t index) {
    const Job& job = jobs[index];
    const auto* trains = std::get_if<RecordedTrains>(job.stimulus);
    if (trains == nullptr || !job.sample_ms.empty() || job.rule->ends_with_stimulus ||
        job.rule->dynamics->is_stepped || job.rule->timing.first_input_ms < kInfinity) {
      return false;
    }
    if (has_unit_traces(*job.rule)) {
      play_all_pairs(*job.rule, {&trains->pre_ms, 1}, {&trains->post_ms, 1}, dw.subspan(index, 1),
                     listener);
    } else {
      merged.push_back(index);
    }
    return true;
  });
  if (!merged.empty()) play_merged(jobs, merged, dw, listener);
}

}  // namespace hebbline
