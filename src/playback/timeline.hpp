#pragma once

#include <span>

#include "protocols/spike_stream.hpp"
#include "rules/rule.hpp"

namespace hebbline {

/// One simulation of a rule on imposed spikes. What it points to must outlive the run.
struct Job {
  const RuleSetup* rule = nullptr;
  const Stimulus* stimulus = nullptr;
  RandomKey key = {};
  /// Ascending times at which to look at the synapse, just after any spike there.
  std::span<const double> sample_ms = {};
};

/// When a job's clock starts.
double start_ms(const Job& job);
/// When a job ends if the stimulus ends it; infinite for the `settled` window.
double window_end_ms(const Job& job);
/// When a job ends, in either window. This takes a pass over its spikes.
double end_ms(const Job& job);

/// Why a timeline stopped filling its lane's rows.
enum class Pause { full, sample, period, end };

// A timeline turns a job into rows of events, in order, with delays added and the window applied.
// Which kind a job gets depends on that job alone, so its result does not depend on its company.

/// Any stimulus, as two trains that are merged.
class MergedTimeline {
 public:
  explicit MergedTimeline(const Job& job);

  Pause fill(Events& events, std::size_t lane);
  /// The time after the rows so far.
  [[nodiscard]] double now_ms() const { return now_ms_; }

 private:
  SpikeStream pre_, post_;
  Timing timing_;
  std::span<const double> sample_ms_;
  double now_ms_;
  double end_ms_;
  double last_spike_ms_;
};

/// A periodic motif. Time is cut into slots of one period, and from the first slot that every spike
/// of the motif has reached until the copies run out, all slots are alike. There it pauses now and
/// then, so that a rule which has settled can skip the rest.
class PeriodicTimeline {
 public:
  /// Reuses the timeline's memory, since a fit begins millions of them.
  void begin(const Job& job);
  /// Makes it pause after each of the slots that are alike, the last included.
  void pause_after_every_period() { pauses_every_period_ = true; }
  Pause fill(Events& events, std::size_t lane);

  /// After Pause::period: the time since the previous such pause, and how many more of it follow.
  [[nodiscard]] double stretch_ms() const { return stretch_ * period_ms_; }
  [[nodiscard]] double stretches_left() const;
  void skip_stretches();

 private:
  struct Spike {
    /// The spike of copy 0 falls at this time into this slot.
    double phase_ms;
    double slot;
    bool is_pre;
    /// Its place in the order of phases.
    std::uint32_t rank = 0;
  };

  void place_spikes(const Motif& motif, const Timing& timing);
  /// Leaves in `spikes_` those that have copies in this slot.
  void admit_spikes();
  [[nodiscard]] double next_slot_with_spikes() const;
  /// Moves on to the next slot, and returns whether to pause there.
  bool close_slot();

  /// The latter with the latest first.
  std::vector<Spike> spikes_, waiting_;
  double same_ms_ = 0, period_ms_ = 0, repeats_ = 0, tail_ms_ = 0;
  /// From the start of slot 0.
  double end_ms_ = 0;
  // Slots are whole numbers.
  double slot_ = 0, slot_end_ = 0, steady_begin_ = 0, steady_end_ = 0;
  double stretch_ = 0, last_pause_ = 0, next_pause_ = 0, pause_growth_ = 0, shortest_stretch_ = 0;
  double last_slot_ = 0, last_phase_ms_ = 0;
  std::size_t next_ = 0;
  bool slot_was_empty_ = true;
  bool pauses_every_period_ = false;
  bool skips_whole_stretches_ = false;
};

/// Poisson trains with a row for every candidate, fired or not. Lanes that share their candidates
/// can then share their decays, and still get the bytes that they would get alone.
class CandidateTimeline {
 public:
  static bool suits(const Job& job);
  /// The gap from the last candidate to the end of the job.
  static double closing_gap_ms(const Job& job, double last_ms);

  explicit CandidateTimeline(const Job& job) : job_(job) {}
  Pause fill(Events& events, std::size_t lane);

 private:
  Job job_;
  Candidates candidates_;
};

}  // namespace hebbline
