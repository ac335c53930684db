#pragma once

#include <array>
#include <span>

#include "core/lane_set.hpp"
#include "core/parameter.hpp"
#include "core/random.hpp"

namespace hebbline {

/// A number for each lane. The padding keeps a column of these from sharing a few cache sets.
struct alignas(64) LaneRow : std::array<double, kMostLanes + 8> {};

/// For blocks with the same parameters, which play the same single row of gaps one after another:
/// the first may leave its decays here for the others.
struct CommonDecays {
  std::array<LaneRow, 8> rows{};
  bool is_filled = false;
};

/// What happens next in each lane. In a row, time passes; then a presynaptic spike may come; then
/// a postsynaptic one; then a reward. Any delays are already in the times.
struct Events {
  static constexpr std::size_t kRows = 32;

  std::array<LaneRow, kRows> gap_ms;
  std::array<LaneSet, kRows> pre{};
  std::array<LaneSet, kRows> post{};
  /// How many rows each lane has.
  std::array<std::uint8_t, kMostLanes> rows{};
  /// Null, or for each row the voltage at the end of its gap, which is linear within it.
  /// NaN in a lane that has none.
  const LaneRow* site_mv = nullptr;
  CommonDecays* decays = nullptr;

  // What rules/inputs/ adds on the way to a rule. Each is null, or has an entry for each row.
  /// Of the presynaptic spike; 1 if null.
  const LaneRow* size = nullptr;
  const LaneSet* reward = nullptr;
  /// The postsynaptic spikes and the voltage of Timing::lookback_ms ago.
  const LaneSet* late_post = nullptr;
  const LaneRow* late_mv = nullptr;

  void put(std::size_t row, std::size_t lane, double gap, bool is_pre, bool is_post) {
    gap_ms[row][lane] = gap;
    pre[row] = (pre[row] & ~only_lane(lane)) | (static_cast<LaneSet>(is_pre) << lane);
    post[row] = (post[row] & ~only_lane(lane)) | (static_cast<LaneSet>(is_post) << lane);
  }
};

/// Rows whose gaps are the same in every lane, so that decays can be too.
struct SharedEvents {
  std::array<double, Events::kRows> gap_ms{};
  std::array<LaneSet, Events::kRows> pre{};
  std::array<LaneSet, Events::kRows> post{};
  std::size_t rows = 0;
};

struct RuleSetup;

/// What a lane needs to begin a simulation.
struct Start {
  /// The rule's parameters, in the order of their declarations.
  std::span<const double> values;
  /// The error sought in dw, and about how many spikes the whole run has to spread it over.
  double accuracy = 0;
  double spikes = 1;
  RandomKey key = {};
  /// Tells apart the random draws of a trial's synapses.
  std::uint32_t synapse = 0;
  /// The first voltage that a cell supplies, or kMissing if the rule is to make its own.
  double site_mv = kMissing;
  /// The time at which the lane's first gap begins.
  double clock_ms = 0;
  /// It need only last as long as the call.
  const RuleSetup* setup = nullptr;
};

/// A block of independent synapses under one rule. This is all that the rest of the program sees
/// of a rule's dynamics, so nothing else is compiled for each rule.
class Synapses {
 public:
  virtual ~Synapses() = default;

  /// How many lanes run at full speed together; at least as many as were asked for, if those are
  /// at most kMostLanes.
  [[nodiscard]] virtual std::size_t lanes() const = 0;

  /// Begins afresh in one lane, leaving the others as they are.
  virtual void start(std::size_t lane, const Start& start) = 0;

  /// Plays the rows of these lanes and returns those that reached their last, at least one. A rule
  /// that takes steps stops early so that they can be refilled; call again for the others, with
  /// their rows unchanged.
  virtual LaneSet play(const Events& events, LaneSet lanes) = 0;

  /// Plays every row in all of these lanes.
  virtual void play_shared(const SharedEvents& shared, LaneSet lanes);

  /// As play_all, several times over, for rows that hold spikes and no other input.
  virtual void play_repeatedly(const Events& events, LaneSet lanes, std::uint64_t times) {
    for (; times > 0; --times) play_all(events, lanes);
  }

  /// Keeps the lanes as they have just started, if `rewind` can then stand for starting them again
  /// for any other spikes.
  virtual bool mark() { return false; }
  virtual void rewind() {}

  /// For lanes at the end of a stretch of `period_ms` that will come `times` more. Where the rule
  /// is as it was at that lane's previous call, applies all those repeats at once. Returns the
  /// lanes in which it did.
  virtual LaneSet skip_repeats(LaneSet lanes, const LaneRow& period_ms, const LaneRow& times);

  /// The running dw, which a cell reads. Lanes not asked for may be overwritten.
  virtual void read_weights(LaneSet lanes, LaneRow& dw) const = 0;
  /// The dw if the run ends here, with any updates that are still pending.
  virtual void read_results(LaneSet lanes, LaneRow& dw) const = 0;
  /// A row for each of Rule::observables.
  virtual void observe(LaneSet lanes, std::span<LaneRow> quantities) const = 0;

  void play_all(const Events& events, LaneSet lanes) {
    while (lanes != 0) lanes &= ~play(events, lanes);
  }
};

}  // namespace hebbline
