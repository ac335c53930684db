#include "playback/timeline.hpp"

#include <algorithm>

namespace hebbline {

double start_ms(const Job& job) {
  const double first_ms = std::min(first_time_ms(*job.stimulus), job.rule->timing.first_input_ms);
  const bool is_recorded = std::holds_alternative<RecordedTrains>(*job.stimulus);
  return job.rule->timing.starts_at_zero && !is_recorded ? std::min(first_ms, 0.0) : first_ms;
}

double window_end_ms(const Job& job) {
  if (!job.rule->ends_with_stimulus) return kInfinity;
  return stimulus_end_ms(*job.stimulus, job.key) + job.rule->axonal_delay_ms;
}

double end_ms(const Job& job) {
  MergedTimeline timeline({job.rule, job.stimulus, job.key});
  Events events;
  while (timeline.fill(events, 0) != Pause::end) {
  }
  return timeline.now_ms();
}

MergedTimeline::MergedTimeline(const Job& job)
    : pre_(*job.stimulus, Side::pre, job.key),
      post_(*job.stimulus, Side::post, job.key),
      timing_(job.rule->timing),
      sample_ms_(job.sample_ms),
      now_ms_(start_ms(job)),
      end_ms_(window_end_ms(job)),
      last_spike_ms_(-kInfinity) {}

Pause MergedTimeline::fill(Events& events, std::size_t lane) {
  const double sample_ms = sample_ms_.empty() ? kInfinity : sample_ms_.front();
  const double stop_ms =
      std::min(sample_ms + same_time_ms(sample_ms), end_ms_ - same_time_ms(end_ms_));
  std::size_t row = 0;
  for (; row < Events::kRows; ++row) {
    const double pre_ms = pre_.next_ms() + timing_.pre_delay_ms;
    const double post_ms = post_.next_ms() + timing_.post_delay_ms;
    const bool is_pre = timing_.is_pre_first(pre_ms, post_ms);
    const double spike_ms = is_pre ? pre_ms : post_ms;
    if (spike_ms >= stop_ms) break;
    events.put(row, lane, is_before(now_ms_, spike_ms) ? spike_ms - now_ms_ : 0, is_pre, !is_pre);
    now_ms_ = last_spike_ms_ = spike_ms;
    (is_pre ? pre_ : post_).pop();
  }
  events.rows[lane] = static_cast<std::uint8_t>(std::min(row + 1, Events::kRows));
  if (row == Events::kRows) return Pause::full;

  if (end_ms_ == kInfinity && pre_.next_ms() == kInfinity && post_.next_ms() == kInfinity) {
    end_ms_ = std::max(now_ms_, std::max(last_spike_ms_, timing_.last_input_ms) + timing_.tail_ms);
  }
  const double until_ms = std::max(now_ms_, std::min(sample_ms, end_ms_));
  // The tail is given as it is, since a difference of times would round with their origin.
  const bool is_tail = now_ms_ == last_spike_ms_ && until_ms == now_ms_ + timing_.tail_ms;
  events.put(row, lane, is_tail ? timing_.tail_ms : until_ms - now_ms_, false, false);
  now_ms_ = until_ms;
  if (sample_ms >= end_ms_) return Pause::end;
  sample_ms_ = sample_ms_.subspan(1);
  return Pause::sample;
}

bool CandidateTimeline::suits(const Job& job) {
  const Timing& timing = job.rule->timing;
  return std::holds_alternative<PoissonTrains>(*job.stimulus) && job.sample_ms.empty() &&
         timing.waiting_is_free && timing.pre_delay_ms == 0 && timing.post_delay_ms == 0;
}

double CandidateTimeline::closing_gap_ms(const Job& job, double last_ms) {
  const double tail_ms = job.rule->ends_with_stimulus ? 0 : job.rule->timing.tail_ms;
  return std::get<PoissonTrains>(*job.stimulus).duration_ms - last_ms + tail_ms;
}

Pause CandidateTimeline::fill(Events& events, std::size_t lane) {
  static_assert(Candidates::kBatch == Events::kRows);
  const auto& trains = std::get<PoissonTrains>(*job_.stimulus);
  candidates_.draw(trains, job_.key);
  const LaneSet fired = candidates_.fired(trains);
  const LaneSet pre = fired & candidates_.is_pre;
  const LaneSet post = fired & ~candidates_.is_pre;
  const std::size_t count = candidates_.count;
  for (std::size_t row = 0; row < count; ++row) {
    events.put(row, lane, candidates_.gap_ms[row], ((pre >> row) & 1U) != 0,
               ((post >> row) & 1U) != 0);
  }
  events.rows[lane] = static_cast<std::uint8_t>(std::min(count + 1, Events::kRows));
  if (!candidates_.is_last()) return Pause::full;
  events.put(count, lane, closing_gap_ms(job_, candidates_.last_ms), false, false);
  return Pause::end;
}

}  // namespace hebbline
