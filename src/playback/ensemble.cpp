#include "playback/ensemble.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/denormals.hpp"

namespace hebbline {
namespace {

/// All of a setup that a periodic timeline reads.
auto layout_of(const RuleSetup& setup) {
  const Timing& timing = setup.timing;
  return std::tie(timing.pre_delay_ms, timing.post_delay_ms, timing.tail_ms, timing.post_first,
                  timing.starts_at_zero, setup.ends_with_stimulus, setup.axonal_delay_ms);
}

}  // namespace

bool Ensemble::suits(const RuleSetup& setup, const RuleSetup& leader) {
  return setup.dynamics == leader.dynamics && !setup.dynamics->is_stepped && !setup.is_random &&
         !setup.timing.may_cycle && setup.timing.first_input_ms == kInfinity &&
         std::isnan(setup.timing.lookback_ms);
}

bool Ensemble::suits(const Stimulus& stimulus) {
  const auto* const motif = std::get_if<Motif>(&stimulus);
  return motif != nullptr && !motif->is_random;
}

void Ensemble::take(std::span<const RuleSetup* const> setups, RandomKey key) {
  setups_.assign(setups.begin(), setups.end());
  key_ = key;
  is_marked_ = false;
  shares_timing_ = std::all_of(setups.begin(), setups.end(), [&](const RuleSetup* setup) {
    return layout_of(*setup) == layout_of(*setups[0]);
  });
  if (dynamics_ == setups[0]->dynamics) return;
  dynamics_ = setups[0]->dynamics;
  synapses_ = dynamics_->make(kMostLanes);
}

void Ensemble::play(const Stimulus& motif, std::span<double> dw, const Listener& listener) {
  const FlushDenormals flush;
  const std::size_t count = setups_.size();
  for (std::size_t lane = 0; lane < (shares_timing_ ? 1 : count); ++lane) {
    if (lay_out({setups_[lane], &motif, key_}, lane)) continue;
    std::vector<Job> jobs;
    for (const RuleSetup* setup : setups_) jobs.push_back({setup, &motif, key_});
    return player_.play(jobs, dw.first(count), listener);
  }
  if (shares_timing_) share_first_lane();
  if (is_marked_) {
    synapses_->rewind();
  } else {
    for (std::size_t lane = 0; lane < count; ++lane) {
      const Job job{setups_[lane], &motif, key_};
      synapses_->start(lane, job.rule->start(key_, expected_spikes(motif), start_ms(job)));
    }
    is_marked_ = synapses_->mark();
  }
  play_part(opening_);
  for (LaneSet waiting = first_lanes(count); waiting != 0;) {
    const double periods = periods_[static_cast<std::size_t>(std::countr_zero(waiting))];
    LaneSet alike = 0;
    for_each_lane(waiting,
                  [&](std::size_t lane) { alike |= LaneSet{periods_[lane] == periods} << lane; });
    play_periods(alike, periods, std::get<Motif>(motif).period_ms, listener);
    waiting &= ~alike;
  }
  play_part(closing_);
  synapses_->read_results(first_lanes(count), results_);
  std::copy_n(results_.begin(), count, dw.begin());
}

bool Ensemble::lay_out(const Job& job, std::size_t lane) {
  periods_[lane] = 0;
  period_.rows[lane] = closing_.rows[lane] = 0;
  timeline_.begin(job);
  Pause pause = timeline_.fill(opening_, lane);
  if (pause != Pause::period) return pause == Pause::end;
  const double periods = timeline_.stretches_left();
  pause = timeline_.fill(period_, lane);
  // With too few repeats for another pause, that was all the rest.
  periods_[lane] = pause == Pause::period ? periods : 1;
  if (pause != Pause::period) return pause == Pause::end;
  timeline_.skip_stretches();
  return timeline_.fill(closing_, lane) == Pause::end;
}

void Ensemble::share_first_lane() {
  periods_.fill(double{periods_[0]});
  for (Events* part : {&opening_, &period_, &closing_}) {
    const std::uint8_t rows = part->rows[0];
    part->rows.fill(rows);
    for (std::size_t row = 0; row < rows; ++row) {
      const double gap_ms = part->gap_ms[row][0];
      part->gap_ms[row].fill(gap_ms);
      part->pre[row] = LaneSet{0} - (part->pre[row] & 1U);
      part->post[row] = LaneSet{0} - (part->post[row] & 1U);
    }
  }
}

void Ensemble::play_part(const Events& part) {
  LaneSet lanes = 0;
  for (std::size_t lane = 0; lane < setups_.size(); ++lane)
    lanes |= LaneSet{part.rows[lane] > 0} << lane;
  synapses_->play_all(part, lanes);
}

/// Pauses where a PeriodicTimeline would: whenever the periods played have doubled.
void Ensemble::play_periods(LaneSet lanes, double periods, double period_ms,
                            const Listener& listener) {
  constexpr std::uint64_t kBetweenPolls = 1024;
  auto left = static_cast<std::uint64_t>(periods);
  for (std::uint64_t played = 1, stretch = 1; left > 0; played += stretch) {
    if (left > 1) {
      stretch_ms_.fill(static_cast<double>(stretch) * period_ms);
      stretches_.fill(static_cast<double>(left) / static_cast<double>(stretch));
      lanes &= ~synapses_->skip_repeats(lanes, stretch_ms_, stretches_);
      if (lanes == 0) return;
    }
    stretch = played + 1 < left ? played : left;
    left -= stretch;
    for (std::uint64_t done = 0; done < stretch; done += kBetweenPolls) {
      if (done > 0 && listener.poll) listener.poll();
      synapses_->play_repeatedly(period_, lanes, std::min(stretch - done, kBetweenPolls));
    }
  }
}

}  // namespace hebbline
