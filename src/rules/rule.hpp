#pragma once

#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "core/clock.hpp"
#include "core/description.hpp"
#include "rules/synapses.hpp"

namespace hebbline {

/// When a rule sees spikes, and for how long it runs.
struct Timing {
  double pre_delay_ms = 0;
  double post_delay_ms = 0;
  /// How long the `settled` window lasts after the last spike.
  double tail_ms = 0;
  /// In a protocol, the run starts at time 0 even if the first spike is later.
  bool starts_at_zero = false;
  /// At equal times the postsynaptic spike comes first.
  bool post_first = false;
  /// Running on past the tail changes nothing, and a row without a spike is cheap.
  bool waiting_is_free = false;
  /// Under a repeated motif its state may settle into a cycle of several periods.
  bool may_cycle = false;
  /// If given, the rule sees postsynaptic spikes and the voltage a second time, this much later.
  double lookback_ms = kMissing;
  /// The span of any rewards and recorded voltage, which a run takes in.
  double first_input_ms = kInfinity, last_input_ms = -kInfinity;

  /// How long the `settled` window lasts after a last spike at this time.
  [[nodiscard]] double tail_after(double spike_ms) const {
    return last_input_ms > spike_ms ? last_input_ms - spike_ms + tail_ms : tail_ms;
  }
  /// Whether a presynaptic spike goes before a postsynaptic one, delays included.
  [[nodiscard]] bool is_pre_first(double pre_ms, double post_ms) const {
    return post_first ? is_before(pre_ms, post_ms)
                      : pre_ms < kInfinity && !is_before(post_ms, pre_ms);
  }
};

/// One compiled form of a rule's dynamics.
struct Dynamics {
  /// Makes a block with at least this many lanes, from 1 to kMostLanes, or for 0 the best number.
  std::function<std::unique_ptr<Synapses>(std::size_t lanes)> make;
  /// Integrates in steps between spikes, which costs some fifty times more than an exact solution.
  bool is_stepped = false;
};

/// A rule whose every change is a product of linear traces, so that its mean under independent
/// Poisson trains follows from the mean traces.
struct TraceProducts {
  /// A spike adds (the other side's trace) x (per_pair + per_triplet x its own side's trace).
  struct AtSpike {
    double other_tau_ms, per_pair;
    double own_tau_ms = 1, per_triplet = 0;
  };
  AtSpike pre, post;
  /// A spike sets its traces to 1, where otherwise it adds 1.
  bool is_nearest = false;
  /// Until it has settled, dw is higher by this times the two traces that the spikes read.
  double unsettled = 0;
};

struct Rule : Description {
  /// What a trace shows beside dw.
  std::vector<Quantity> observables = {};
  std::vector<Dynamics> dynamics = {};
  /// Which of `dynamics` these values need; by default the first.
  std::function<std::size_t(const Values&)> choose_dynamics = {};
  std::function<Timing(const Values&)> timing = {};
  std::function<bool(const Values&)> is_random = {};
  /// The rule in that form, for values at which it has it.
  std::function<std::optional<TraceProducts>(const Values&)> trace_products = {};
  /// For a weight that saturates, the seconds of firing after which to judge it; 0 if it drifts on.
  double judged_after_s = 0;
  /// For one that drifts: whether bounds or the weight itself slow the drift in the end, and the
  /// parameters that scale every change, as in "a_plus a_minus".
  std::function<bool(const Values&)> saturates = {};
  std::string_view learning_rates = {};
  /// Whether a long silence makes it potentiate without limit, and the setting that stops that.
  std::function<bool(const Values&)> soars_in_silence = {};
  std::string_view steadying_setting = {};

  // Its inputs, beside two trains of spikes and the size of each presynaptic one.
  /// Can take a voltage in place of its own resting potential and spike.
  bool reads_voltage = false;
  bool reads_reward = false;
  /// The parameters of the back-propagating spike that it makes when no voltage is supplied.
  struct OwnSpike {
    std::string_view height = {}, delay = {};
  } own_spike = {};
  /// Whether its spikes depress already, so that a front end would count that twice.
  std::function<bool(const Values&)> depresses = {};

  /// Why a result may mislead, given the shortest time between postsynaptic spikes; or nothing.
  std::function<std::string(const Values&, double post_interval_ms)> warning = {};
  /// What its runs have shown to be doubtful since the last call. Any thread may ask.
  std::function<std::vector<std::string>()> take_warnings = {};
  /// If not empty, why ordinary protocols and their results say nothing about it. It is then left
  /// out of `all`, and of comparisons.
  std::string_view stands_apart = {};
  /// Joined `all` after its first release, and there leaves a key without prefix to its elders.
  bool is_newcomer = false;
  /// Its trace has a row for each presynaptic spike, unless sample_ms is set.
  bool is_traced_at_spikes = false;
  /// If not empty, a word that must accompany the rule's name, such as "reconstruction".
  std::string_view caveat = {};

  /// Where add_common_parameters has put some; nothing if the rule has no use for one, or has a
  /// parameter of its own by that name.
  struct Places {
    std::size_t accuracy = 0;
    std::optional<std::size_t> stp = {}, reward_ms = {}, clamp_mv = {};
  } places = {};
};

/// A recorded voltage: linear between ascending times, and constant outside them.
struct VoltageTrace {
  std::vector<double> time_ms, mv;
};

/// Completes a rule whose dynamics and inputs are declared: appends the parameters that every rule
/// takes and those of its inputs, and the dynamics that supply them.
void add_common_parameters(Rule& rule);

/// A rule with all its values, and what follows from them.
struct RuleSetup {
  /// Throws InputError if the values do not fit together.
  RuleSetup(const Rule& chosen, Values given, std::shared_ptr<const VoltageTrace> recorded = {});

  [[nodiscard]] Start start(RandomKey key, double spikes, double clock_ms = 0) const {
    return {values.numbers(), accuracy, spikes, key, 0, clamp_mv, clock_ms, this};
  }

  const Rule* rule;
  Values values;
  const Dynamics* dynamics;
  /// With the axonal and dendritic delays added.
  Timing timing;
  double accuracy;
  double axonal_delay_ms;
  bool ends_with_stimulus;
  bool is_random;
  double clamp_mv = kMissing;
  std::shared_ptr<const VoltageTrace> voltage;
  /// Null if there are none; in any order.
  std::shared_ptr<const std::vector<double>> reward_ms;
};

/// The built-in rules, for the active instruction set.
std::span<const Rule> rules();
/// Throws InputError with the nearest names.
const Rule& find_rule(std::string_view name);

}  // namespace hebbline
