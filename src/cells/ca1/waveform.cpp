#include "cells/ca1/waveform.hpp"

#include <algorithm>
#include <cmath>

#include "cells/ca1/cable.hpp"
#include "core/denormals.hpp"
#include "playback/timeline.hpp"

namespace hebbline::ca1 {
namespace {

/// Some synapses in the lanes of one block, and the rows that they have yet to play.
class Block {
 public:
  Block(const Neuron& neuron, std::span<const Synapse> synapses)
      : synapses_(synapses),
        lanes_(synapses.front().trial.point->rule.dynamics->make(synapses.size())),
        rest_mv_(neuron.rest_mv),
        awake_(first_lanes(synapses.size())) {
    for (std::size_t lane = 0; lane < synapses.size(); ++lane) {
      const auto& [point, key] = synapses[lane].trial;
      Start start = point->rule.start(
          key, expected_spikes(*point->stimulus),
          start_ms({&point->rule, &*point->stimulus, key}) - neuron.pulse.lead_ms);
      start.site_mv = mv_[lane] = rest_mv_;
      lanes_->start(lane, start);
    }
    left_ms_.fill(kInfinity);
    events_.site_mv = site_mv_.data();
  }

  /// Lets `ms` pass, in which each voltage goes this share of the way to its target above rest.
  void pass(double ms, const double* targets_mv, double share) {
    if (rows_ == Events::kRows) play();
    for_each_lane(awake_, [&](std::size_t lane) {
      const double own_ms = std::min(ms, left_ms_[lane]);
      const double way = own_ms < ms ? share * own_ms / ms : share;
      mv_[lane] += way * (rest_mv_ + targets_mv[lane] - mv_[lane]);
      left_ms_[lane] -= own_ms;
      events_.gap_ms[rows_][lane] = own_ms;
      site_mv_[rows_][lane] = mv_[lane];
    });
    events_.pre[rows_] = events_.post[rows_] = 0;
    ++rows_;
  }

  void fire(Side side) {
    if (rows_ == 0 || (events_.pre[rows_ - 1] | events_.post[rows_ - 1]) != 0)
      pass(0, mv_.data(), 0);
    (side == Side::pre ? events_.pre : events_.post)[rows_ - 1] = awake_;
  }

  /// At the end of a period that comes `times` more. A synapse that has settled takes them all at
  /// once, and sleeps until they are over. Returns whether all are asleep.
  bool skip_repeats(double period_ms, double times) {
    play();
    LaneRow periods{}, repeats{};
    periods.fill(period_ms);
    repeats.fill(times);
    if (awake_ != 0) awake_ &= ~lanes_->skip_repeats(awake_, periods, repeats);
    return awake_ == 0;
  }

  void wake() {
    play();
    awake_ = first_lanes(synapses_.size());
  }

  /// Each synapse now runs for this time and its rule's tail. Returns the longest.
  double begin_tails(double ms) {
    for (std::size_t lane = 0; lane < synapses_.size(); ++lane) {
      left_ms_[lane] = ms + synapses_[lane].trial.point->rule.timing.tail_ms;
    }
    return *std::max_element(left_ms_.data(), left_ms_.data() + synapses_.size());
  }

  /// Of the first synapse: dw, the rule's observables and the site's voltage.
  void observe(std::span<double> values) {
    play();
    std::vector<LaneRow> rows(values.size() - 1);
    lanes_->read_weights(1, rows.front());
    lanes_->observe(1, std::span(rows).subspan(1));
    for (std::size_t k = 0; k < rows.size(); ++k) values[k] = rows[k][0];
    values.back() = mv_[0];
  }

  void append_results(std::vector<double>& dw) {
    play();
    LaneRow results{};
    lanes_->read_results(awake_, results);
    dw.insert(dw.end(), results.data(), results.data() + synapses_.size());
  }

 private:
  void play() {
    events_.rows.fill(static_cast<std::uint8_t>(rows_));
    if (rows_ > 0) lanes_->play_all(events_, awake_);
    rows_ = 0;
  }

  Events events_{};
  std::array<LaneRow, Events::kRows> site_mv_{};
  LaneRow mv_{}, left_ms_{};
  std::span<const Synapse> synapses_;
  std::unique_ptr<Synapses> lanes_;
  double rest_mv_;
  LaneSet awake_;
  std::size_t rows_ = 0;
};

/// One step of the cable, and the voltages above rest at its end.
struct Reading {
  double ms, soma_mv;
  const double* site_mv;
};

/// Reads the cable at the synapses, and can replay a stretch in place of solving it again.
class Recorder {
 public:
  explicit Recorder(std::span<const Synapse> synapses) : synapses_(synapses) {}

  void record() {
    tape_.clear();
    mode_ = Mode::recording;
  }
  /// Until `stop`, steps leave the cable alone, unless the stretch was too long to keep.
  void replay() {
    next_ = 0;
    if (mode_ == Mode::recording) mode_ = Mode::replaying;
  }
  void stop() { mode_ = Mode::live; }

  Reading step(Cable& cable, double limit_ms) {
    if (mode_ != Mode::replaying) {
      if (tape_.size() > kLongestTape) stop();
      if (mode_ == Mode::live) tape_.clear();
      next_ = tape_.size();
      tape_.push_back(cable.step(limit_ms));
      tape_.push_back(cable.mv(Site{}));
      for (const Synapse& synapse : synapses_) tape_.push_back(cable.mv(synapse.site));
    }
    const double* const numbers = &tape_.at(next_);
    next_ += 2 + synapses_.size();
    return {numbers[0], numbers[1], numbers + 2};
  }

 private:
  enum class Mode { live, recording, replaying };
  static constexpr std::size_t kLongestTape = 1'000'000;

  std::span<const Synapse> synapses_;
  std::vector<double> tape_;
  std::size_t next_ = 0;
  Mode mode_ = Mode::live;
};

/// How long after the cell's spike reaches the synapse the rule wants to hear of it. The delay of
/// the rule's own back-propagating spike is no part of that, since the cell's takes its place.
double hearing_delay_ms(const RuleSetup& rule) {
  const std::string_view own = rule.rule->own_spike.delay;
  const double without_rule_ms =
      rule.values["dendritic_delay_ms"] + (own.empty() ? 0 : rule.values[own]);
  return rule.timing.post_delay_ms - without_rule_ms;
}

/// A rule's timing on a clock that runs `lead_ms` ahead, so that each postsynaptic event is the
/// onset of a pulse. The rule's own delay and its tail come later.
RuleSetup with_pulse_onsets(RuleSetup rule, double lead_ms) {
  rule.timing.pre_delay_ms += lead_ms;
  rule.axonal_delay_ms += lead_ms;
  rule.timing.post_delay_ms = rule.values["dendritic_delay_ms"];
  rule.timing.tail_ms = 0;
  return rule;
}

/// One run of the cable, with the synapses that read it.
class Run {
 public:
  Run(const Neuron& neuron, std::span<const Synapse> synapses, const Poll& poll)
      : neuron_(neuron),
        poll_(poll),
        due_after_ms_(neuron.pulse.lead_ms + hearing_delay_ms(synapses.front().trial.point->rule)),
        rule_(with_pulse_onsets(synapses.front().trial.point->rule, neuron.pulse.lead_ms)),
        job_{&rule_, &*synapses.front().trial.point->stimulus, synapses.front().trial.key},
        cell_{Cable(neuron)},
        recorder_(synapses),
        now_ms_(start_ms(job_) - neuron.pulse.lead_ms),
        trials_left_(static_cast<double>(synapses.size())) {
    for (std::size_t first = 0; first < synapses.size(); first += kMostLanes) {
      const auto some = synapses.subspan(first, std::min(kMostLanes, synapses.size() - first));
      blocks_.push_back(std::make_unique<Block>(neuron, some));
    }
  }

  void sample_at(std::span<const double> times_ms, std::span<double> results) {
    sample_ms_ = times_ms;
    samples_ = results;
  }

  std::vector<double> play() {
    const FlushDenormals flush;
    const auto* motif = std::get_if<Motif>(job_.stimulus);
    if (motif != nullptr && !motif->is_random && sample_ms_.empty()) {
      play_periods();
    } else {
      MergedTimeline timeline(job_);
      trials_per_ms_ = trials_left_ / (end_ms(job_) - now_ms_ + 1);
      while (play_rows(timeline) != Pause::end) {
      }
    }
    if (!rule_.ends_with_stimulus) play_tails();
    while (!sample_ms_.empty()) take_sample();
    std::vector<double> dw;
    for (const auto& block : blocks_) block->append_results(dw);
    poll_(trials_left_);
    return dw;
  }

 private:
  struct CellState {
    Cable cable;
    /// Until the rule hears of each spike whose pulse has begun.
    std::vector<double> spikes_due_ms = {};

    [[nodiscard]] bool matches(const CellState& other) const {
      return spikes_due_ms.size() == other.spikes_due_ms.size() && cable.matches(other.cable);
    }
  };

  /// Once the cell repeats itself it starts each period from the same bits. What follows the
  /// periods then does not depend on how many of them the slowest synapse needed.
  void play_periods() {
    PeriodicTimeline timeline;
    timeline.begin(job_);
    timeline.pause_after_every_period();
    std::optional<CellState> before;
    bool repeats = false;
    for (Pause pause = Pause::full; pause != Pause::end;) {
      pause = play_rows(timeline);
      if (pause != Pause::period) continue;
      repeats = repeats || (before && cell_.matches(*before));
      if (!repeats) {
        before = cell_;
        recorder_.record();
        continue;
      }
      cell_ = *before;
      bool all_sleep = true;
      for (const auto& block : blocks_) {
        if (timeline.stretches_left() == 0) break;
        all_sleep &= block->skip_repeats(timeline.stretch_ms(), timeline.stretches_left());
      }
      if (!all_sleep) {
        recorder_.replay();
        continue;
      }
      recorder_.stop();
      timeline.skip_stretches();
      for (const auto& block : blocks_) block->wake();
    }
  }

  template <class Timeline>
  Pause play_rows(Timeline& timeline) {
    const Pause pause = timeline.fill(rows_, 0);
    for (std::size_t row = 0; row < rows_.rows[0]; ++row) {
      for (double left_ms = rows_.gap_ms[row][0]; left_ms > kSameTimeMs;) left_ms -= step(left_ms);
      if (rule_.timing.post_first) fire_due_spikes();
      if ((rows_.pre[row] & 1U) != 0) fire(Side::pre);
      if ((rows_.post[row] & 1U) != 0) {
        cell_.cable.inject(neuron_.pulse.na, neuron_.pulse.ms);
        cell_.spikes_due_ms.push_back(due_after_ms_);
      }
      fire_due_spikes();
    }
    poll_();
    return pause;
  }

  /// The cable does not stop where a tail ends, since another synapse's may be longer.
  void play_tails() {
    const double due_ms = cell_.spikes_due_ms.empty() ? 0 : cell_.spikes_due_ms.back();
    double left_ms = 0;
    for (const auto& block : blocks_) left_ms = std::max(left_ms, block->begin_tails(due_ms));
    while (left_ms > 0) left_ms -= step(kLarge * kLarge);
    fire_due_spikes();
  }

  double step(double limit_ms) {
    if (++steps_ % 256 == 0) report_progress();
    fire_due_spikes();
    if (!cell_.spikes_due_ms.empty()) limit_ms = std::min(limit_ms, cell_.spikes_due_ms.front());
    const Reading reading = recorder_.step(cell_.cable, limit_ms);
    const double ms = reading.ms;
    double left_ms = ms;
    while (!sample_ms_.empty() && sample_ms_.front() < now_ms_ + left_ms - kSameTimeMs) {
      const double part_ms = std::max(sample_ms_.front() - now_ms_, 0.0);
      pass(part_ms, reading, part_ms / left_ms);
      left_ms -= part_ms;
      take_sample();
    }
    pass(left_ms, reading, 1);
    for (double& due_ms : cell_.spikes_due_ms) due_ms -= ms;
    return ms;
  }

  void report_progress() {
    const double trials = std::min((now_ms_ - reported_ms_) * trials_per_ms_, trials_left_);
    reported_ms_ = now_ms_;
    trials_left_ -= trials;
    poll_(trials);
  }

  void pass(double ms, const Reading& reading, double share) {
    for (std::size_t k = 0; k < blocks_.size(); ++k) {
      blocks_[k]->pass(ms, &reading.site_mv[k * kMostLanes], share);
    }
    soma_mv_ += share * (reading.soma_mv - soma_mv_);
    now_ms_ += ms;
  }

  void fire_due_spikes() {
    auto count = std::erase_if(cell_.spikes_due_ms, [](double ms) { return ms <= kSameTimeMs; });
    for (; count > 0; --count) fire(Side::post);
  }

  void fire(Side side) {
    for (const auto& block : blocks_) block->fire(side);
  }

  void take_sample() {
    const std::span<double> values = samples_.first(samples_.size() / sample_ms_.size());
    blocks_.front()->observe(values.first(values.size() - 1));
    values.back() = neuron_.rest_mv + soma_mv_;
    sample_ms_ = sample_ms_.subspan(1);
    samples_ = samples_.subspan(values.size());
  }

  Events rows_{};
  const Neuron& neuron_;
  const Poll& poll_;
  /// From the onset of a pulse until the rule hears of its spike.
  double due_after_ms_;
  RuleSetup rule_;
  Job job_;
  CellState cell_;
  Recorder recorder_;
  std::vector<std::unique_ptr<Block>> blocks_;
  std::size_t steps_ = 0;
  double now_ms_;
  // For progress. Periods may be skipped at any time, so those count only once they are over.
  double trials_left_, trials_per_ms_ = 0, reported_ms_ = now_ms_;
  // These serve traces alone.
  double soma_mv_ = 0;
  std::span<const double> sample_ms_;
  std::span<double> samples_;
};

}  // namespace

std::vector<double> drive_of(const Trial& trial) {
  const RuleSetup& rule = trial.point->rule;
  const Stimulus& stimulus = *trial.point->stimulus;
  std::vector<double> drive{static_cast<double>(rule.dynamics - rule.rule->dynamics.data()),
                            rule.timing.pre_delay_ms,
                            rule.axonal_delay_ms,
                            rule.values["dendritic_delay_ms"],
                            hearing_delay_ms(rule),
                            rule.values["window"],
                            is_random(stimulus) ? static_cast<double>(trial.key.trial) : -1};
  // An experiment has one seed and one kind of stimulus, and recorded trains cannot be swept.
  if (const auto* motif = std::get_if<Motif>(&stimulus)) {
    drive.insert(drive.end(), {static_cast<double>(motif->repeats), motif->period_ms,
                               motif->refractory_ms, static_cast<double>(motif->pre_ms.size())});
    drive.insert(drive.end(), motif->pre_ms.begin(), motif->pre_ms.end());
    drive.insert(drive.end(), motif->post_ms.begin(), motif->post_ms.end());
  } else if (const auto* trains = std::get_if<PoissonTrains>(&stimulus)) {
    const auto [pre_hz, post_hz, duration_ms, depth, mod_hz, post_phase] = *trains;
    drive.insert(drive.end(), {pre_hz, post_hz, duration_ms, depth, mod_hz, post_phase});
  }
  return drive;
}

std::vector<double> play_waveform(const Neuron& neuron, std::span<const Synapse> synapses,
                                  const Poll& poll) {
  return Run(neuron, synapses, poll).play();
}

void trace_waveform(const Neuron& neuron, const Synapse& synapse, std::span<const double> times_ms,
                    std::span<double> results, const Poll& poll) {
  Run run(neuron, {&synapse, 1}, poll);
  run.sample_at(times_ms, results);
  run.play();
}

}  // namespace hebbline::ca1
