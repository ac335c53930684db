#include "rules/rule.hpp"

#include <algorithm>

#include "core/limits.hpp"
#include "rules/inputs/spike_sizes.hpp"
#include "rules/inputs/timed_inputs.hpp"

namespace hebbline {
namespace {

constexpr Range kDelay{0, limits::kTimeMs};

constexpr std::array kCommonParameters{
    common({"accuracy", 1e-5, "", {1e-12, 0.1}, "error sought in dw where equations are stepped"}),
    common(choice("window", "settled|stimulus",
                  "end once the rule has settled, or when the protocol does")),
    common({"axonal_delay_ms", 0, "ms", kDelay, "until a presynaptic spike reaches the synapse"}),
    common({"dendritic_delay_ms", 0, "ms", kDelay, "until a postsynaptic spike does"}),
};

constexpr std::array kReward{
    common(times("reward_ms", "", "times of rewards, on the spikes' clock"))};
constexpr std::array kClamp{
    common({"clamp_mv", kMissing, "mV", {-1000, 1000}, "holds the voltage, if set"})};

/// Returns the place of the first, or adds none if the rule has one of these names already.
std::optional<std::size_t> add_parameters(Rule& rule, std::span<const Parameter> added) {
  const auto is_taken = [&](const Parameter& parameter) { return rule.find(parameter.name); };
  if (std::any_of(added.begin(), added.end(), is_taken)) return std::nullopt;
  rule.parameters.insert(rule.parameters.end(), added.begin(), added.end());
  return rule.parameters.size() - added.size();
}

/// Doubles the list, with each of the second half behind the supplier of an input.
void add_dynamics(Rule& rule, Dynamics (*behind)(const Dynamics&)) {
  const std::size_t count = rule.dynamics.size();
  for (std::size_t k = 0; k < count; ++k) rule.dynamics.push_back(behind(rule.dynamics[k]));
}

}  // namespace

void add_common_parameters(Rule& rule) {
  rule.places.accuracy = rule.parameters.size();
  rule.parameters.insert(rule.parameters.end(), kCommonParameters.begin(), kCommonParameters.end());
  rule.places.stp = add_parameters(rule, front_end_parameters());
  if (rule.reads_reward) rule.places.reward_ms = add_parameters(rule, kReward);
  if (rule.reads_voltage) rule.places.clamp_mv = add_parameters(rule, kClamp);
  add_dynamics(rule, with_spike_sizes);
  add_dynamics(rule, with_timed_inputs);
  if (!rule.trace_products) return;
  rule.trace_products = [of = rule.trace_products, at = rule.places.stp](const Values& values) {
    return at && values.numbers()[*at] != 0 ? std::nullopt : of(values);
  };
}

RuleSetup::RuleSetup(const Rule& chosen, Values given, std::shared_ptr<const VoltageTrace> recorded)
    : rule(&chosen),
      values(std::move(given)),
      timing(chosen.timing(values)),
      is_random(chosen.is_random && chosen.is_random(values)),
      voltage(chosen.reads_voltage ? std::move(recorded) : nullptr) {
  values.check();
  const std::span<const double> common = values.numbers().subspan(chosen.places.accuracy);
  accuracy = common[0];
  ends_with_stimulus = common[1] == 1;
  axonal_delay_ms = common[2];
  timing.pre_delay_ms += axonal_delay_ms;
  timing.post_delay_ms += common[3];

  const auto take_in = [&](double time_ms) {
    timing.first_input_ms = std::min(timing.first_input_ms, time_ms);
    timing.last_input_ms = std::max(timing.last_input_ms, time_ms);
    timing.waiting_is_free = false;
  };
  if (chosen.places.clamp_mv) clamp_mv = values.numbers()[*chosen.places.clamp_mv];
  if (chosen.places.reward_ms) reward_ms = values.at(*chosen.places.reward_ms).times;
  if (reward_ms) std::for_each(reward_ms->begin(), reward_ms->end(), take_in);
  if (voltage) {
    take_in(voltage->time_ms.front());
    take_in(voltage->time_ms.back());
  }
  const bool is_timed = timing.first_input_ms < kInfinity || !std::isnan(timing.lookback_ms);
  const std::size_t own = chosen.choose_dynamics ? chosen.choose_dynamics(values) : 0;
  const std::size_t count = chosen.dynamics.size() / 4;
  dynamics = &chosen.dynamics.at(own + (has_front_end(chosen, values) ? count : 0) +
                                 (is_timed ? 2 * count : 0));
}

void Synapses::play_shared(const SharedEvents& shared, LaneSet lanes) {
  Events events;
  for (std::size_t row = 0; row < shared.rows; ++row) events.gap_ms[row].fill(shared.gap_ms[row]);
  events.pre = shared.pre;
  events.post = shared.post;
  events.rows.fill(static_cast<std::uint8_t>(shared.rows));
  play_all(events, lanes);
}

LaneSet Synapses::skip_repeats(LaneSet /*lanes*/, const LaneRow& /*period_ms*/,
                               const LaneRow& /*times*/) {
  return 0;
}

}  // namespace hebbline
