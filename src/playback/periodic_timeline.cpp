#include <algorithm>
#include <cmath>

#include "playback/timeline.hpp"

namespace hebbline {

constexpr double kShortestSteppedStretchMs = 35;
/// The spikes of a motif that lasts for more periods wait until their first slot comes.
constexpr double kSlotsVisitedWhole = 4;

void PeriodicTimeline::begin(const Job& job) {
  const auto& motif = std::get<Motif>(*job.stimulus);
  period_ms_ = motif.period_ms;
  repeats_ = static_cast<double>(motif.repeats);
  const double origin_ms = first_time_ms(*job.stimulus);
  spikes_.clear();
  if (motif.repeats > 0) place_spikes(motif, job.rule->timing);
  const Timing& timing = job.rule->timing;
  double latest_ms = origin_ms;
  for (const Spike& spike : spikes_) latest_ms = std::max(latest_ms, spike.phase_ms);
  same_ms_ = same_time_ms(std::max(-origin_ms, latest_ms));
  tail_ms_ = timing.tail_after(latest_ms + (repeats_ - 1) * period_ms_);
  if (spikes_.empty())
    tail_ms_ = timing.last_input_ms > -kInfinity ? timing.tail_after(start_ms(job)) : 0;
  end_ms_ = window_end_ms(job) - origin_ms;

  double first_slot = spikes_.empty() ? 0 : kInfinity;
  steady_begin_ = 0;
  for (Spike& spike : spikes_) {
    const double time_ms = spike.phase_ms - origin_ms;
    spike.slot = std::floor((time_ms + same_ms_) / period_ms_);
    spike.phase_ms = std::max(0.0, time_ms - spike.slot * period_ms_);
    first_slot = std::min(first_slot, spike.slot);
    steady_begin_ = std::max(steady_begin_, spike.slot);
  }
  // Spikes of the side that goes first at ties are sorted as if they were a little early.
  const double tie_ms = timing.post_first ? same_ms_ : -same_ms_;
  std::sort(spikes_.begin(), spikes_.end(), [&](const Spike& a, const Spike& b) {
    return a.phase_ms + (a.is_pre ? tie_ms : 0) < b.phase_ms + (b.is_pre ? tie_ms : 0);
  });

  slot_ = first_slot;
  slot_end_ = spikes_.empty() ? 0 : steady_begin_ + repeats_;
  steady_end_ =
      std::min(first_slot + repeats_, std::floor((end_ms_ + same_time_ms(end_ms_)) / period_ms_));
  last_pause_ = steady_begin_;
  next_pause_ = steady_begin_ + 1;
  // A pause costs about as much as a few exact events, or as one step.
  const bool is_stepped = job.rule->dynamics->is_stepped;
  pause_growth_ = is_stepped ? 1. / 16 : 1;
  shortest_stretch_ = is_stepped ? std::ceil(kShortestSteppedStretchMs / period_ms_) : 1;
  skips_whole_stretches_ = job.rule->timing.may_cycle;
  last_slot_ = 0;
  last_phase_ms_ = start_ms(job) - origin_ms;
  next_ = 0;
  slot_was_empty_ = true;

  waiting_.clear();
  if (steady_begin_ - first_slot <= kSlotsVisitedWhole) return;
  waiting_.swap(spikes_);
  for (std::size_t k = 0; k < waiting_.size(); ++k)
    waiting_[k].rank = static_cast<std::uint32_t>(k);
  std::sort(waiting_.begin(), waiting_.end(), [](const Spike& a, const Spike& b) {
    return std::pair(a.slot, a.rank) > std::pair(b.slot, b.rank);
  });
  admit_spikes();
}

void PeriodicTimeline::admit_spikes() {
  if (waiting_.empty() && slot_ < steady_end_) return;
  std::erase_if(spikes_, [&](const Spike& spike) { return slot_ >= spike.slot + repeats_; });
  const std::ptrdiff_t earlier = std::ssize(spikes_);
  for (; !waiting_.empty() && waiting_.back().slot <= slot_; waiting_.pop_back()) {
    spikes_.push_back(waiting_.back());
  }
  std::inplace_merge(spikes_.begin(), spikes_.begin() + earlier, spikes_.end(),
                     [](const Spike& a, const Spike& b) { return a.rank < b.rank; });
}

void PeriodicTimeline::place_spikes(const Motif& motif, const Timing& timing) {
  for (const double time_ms : motif.pre_ms) {
    spikes_.push_back({time_ms + timing.pre_delay_ms, 0, true});
  }
  for (const double time_ms : motif.post_ms) {
    spikes_.push_back({time_ms + timing.post_delay_ms, 0, false});
  }
}

Pause PeriodicTimeline::fill(Events& events, std::size_t lane) {
  std::size_t row = 0;
  const auto pause = [&](Pause reason) {
    events.rows[lane] = static_cast<std::uint8_t>(row);
    return reason;
  };
  while (slot_ < slot_end_) {
    const bool is_steady = slot_ >= steady_begin_ && slot_ < steady_end_;
    for (; next_ < spikes_.size(); ++next_) {
      const Spike& spike = spikes_[next_];
      if (!is_steady && (slot_ < spike.slot || slot_ >= spike.slot + repeats_ ||
                         !is_before(slot_ * period_ms_ + spike.phase_ms, end_ms_))) {
        continue;
      }
      if (row == Events::kRows) return pause(Pause::full);
      // From slots and phases, a gap has the same bits in every period.
      const double gap_ms = (slot_ - last_slot_) * period_ms_ + (spike.phase_ms - last_phase_ms_);
      events.put(row++, lane, gap_ms < same_ms_ ? 0 : gap_ms, spike.is_pre, !spike.is_pre);
      last_slot_ = slot_;
      last_phase_ms_ = spike.phase_ms;
      slot_was_empty_ = false;
    }
    if (close_slot()) return pause(Pause::period);
  }
  if (row == Events::kRows) return pause(Pause::full);
  const double closing_ms =
      end_ms_ == kInfinity ? tail_ms_ : end_ms_ - last_slot_ * period_ms_ - last_phase_ms_;
  events.put(row++, lane, std::max(closing_ms, 0.0), false, false);
  return pause(Pause::end);
}

bool PeriodicTimeline::close_slot() {
  slot_ = slot_was_empty_ ? next_slot_with_spikes() : slot_ + 1;
  next_ = 0;
  slot_was_empty_ = true;
  admit_spikes();
  if (pauses_every_period_) {
    stretch_ = 1;
    return slot_ > steady_begin_ && slot_ <= steady_end_;
  }
  if (slot_ != next_pause_ || slot_ + 1 >= steady_end_) return false;
  stretch_ = slot_ - last_pause_;
  last_pause_ = slot_;
  next_pause_ =
      slot_ + std::max(shortest_stretch_, std::floor((slot_ - steady_begin_) * pause_growth_));
  return true;
}

double PeriodicTimeline::next_slot_with_spikes() const {
  double next = waiting_.empty() ? slot_end_ : waiting_.back().slot;
  for (const Spike& spike : spikes_) {
    if (spike.slot > slot_) next = std::min(next, spike.slot);
  }
  return next;
}

double PeriodicTimeline::stretches_left() const {
  const double stretches = (steady_end_ - slot_) / stretch_;
  return skips_whole_stretches_ ? std::floor(stretches) : stretches;
}

void PeriodicTimeline::skip_stretches() {
  slot_ = skips_whole_stretches_ ? slot_ + stretches_left() * stretch_ : steady_end_;
  last_slot_ = slot_ - 1;
  next_pause_ = kInfinity;
}

}  // namespace hebbline
