#include "rules/kit/exact.hpp"
#include "rules/published/network_weight.hpp"

namespace hebbline::HEBBLINE_ISA::reward {
namespace {

constexpr std::string_view kEquations = R"(x, y, c, d decay with tau_plus, tau_minus, tau_c, tau_d
pre spike:   c -= a_minus y;  x += 1
post spike:  c += a_plus x;   y += 1
reward:      d += d_reward
w' = eta c (d + d_tonic), held within w_min .. w_max;  dw = w/w0 - 1
scheme and ties are those of stdp)";

constexpr auto kParameters = std::to_array<Parameter>({
    {"a_plus", 0.1, "", kNotNegative, "eligibility from pre, then post", {0, 2, kFree}},
    {"a_minus", 0.15, "", kNotNegative, "negative eligibility from post, then pre", {0, 2, kFree}},
    {"tau_plus", 20, "ms", kPositive, "width of the potentiation window", {1, 200, kFree}},
    {"tau_minus", 20, "ms", kPositive, "width of the depression window", {1, 200, kFree}},
    {"tau_c", 1000, "ms", kPositive, "decay of the eligibility", {50, 10000}},
    {"tau_d", 200, "ms", kPositive, "decay of dopamine"},
    {"eta", 0.1, "1/ms", kNotNegative, "learning rate"},
    {"d_reward", 0.5, "", kAnyNumber, "dopamine per reward; negative for a punishment"},
    {"d_tonic", 0.002, "", kAnyNumber, "dopamine that is always there"},
    kScheme,
    {"w0", 1, "", kPositive, "starting weight"},
    {"w_min", 0, "", {-kInfinity, kLarge}, "lowest weight"},
    {"w_max", 4, "", {-kLarge, kInfinity}, "highest weight"},
    kTies,
});

template <class Real>
struct Reward {
  Given<Real, kParameters> p;
  PairTraces<Real> pairs{p["scheme"], p["ties"]};
  Real c = 0, d = 0, change = 0;

  [[nodiscard]] auto time_constants() const {
    return std::array{p["tau_plus"], p["tau_minus"], p["tau_c"], p["tau_d"]};
  }

  void elapse(const Real& gap, const std::array<Real, 4>& decay) {
    // Where d + d_tonic changes sign the weight turns round, and may leave a bound that it has met.
    Real before_turn = 0;
    if (const Mask<Real> turns = (d + p["d_tonic"]) * (d * decay[3] + p["d_tonic"]) < 0;
        any(turns)) {
      where(turns, before_turn) = gained(p["tau_d"] * log(abs(d / p["d_tonic"])));
      learn(before_turn);
    }
    learn(gained(gap) - before_turn);
    pairs.elapse(gap, decay[0], decay[1]);
    c *= decay[2];
    d *= decay[3];
  }

  /// The integral of w' over the next `ms`.
  [[nodiscard, gnu::noinline]] Real gained(const Real& ms) const {
    const Real of_c = ms / p["tau_c"];
    return p["eta"] * c * ms *
           (d * mean_decay(of_c + ms / p["tau_d"]) + p["d_tonic"] * mean_decay(of_c));
  }
  void learn(const Real& by) {
    change = clip(change + by, p["w_min"] - p["w0"], p["w_max"] - p["w0"]);
  }

  void pre(const Mask<Real>& spike, const Real& size) {
    where(spike, c) -= size * p["a_minus"] * pairs.y.seen;
    pairs.pre(spike, size);
  }
  void post(const Mask<Real>& spike) {
    where(spike, c) += p["a_plus"] * pairs.x;
    pairs.post(spike);
  }
  void reward(const Mask<Real>& event) { where(event, d) += p["d_reward"]; }

  [[nodiscard]] Real weight() const { return change / p["w0"]; }
  [[nodiscard]] auto observables() const { return std::array{c, d}; }
};

}  // namespace

Rule rule() {
  Rule rule{
      {.name = "reward",
       .title = "STDP gated by dopamine",
       .citation = "Izhikevich (2007) Cereb Cortex 17:2443",
       .equations = kEquations,
       .parameters = listed(kParameters),
       .presets = {{"izhikevich2007", "the author's program; dopamine in uM", "scheme=symmetric"},
                   {"nest", "NEST's stdp_dopamine_synapse",
                    "a_plus=1 a_minus=1.5 ties=ignore eta=1 d_reward=0.005 d_tonic=0 w_max=200"}},
       .check = check_network_weight}};
  rule.observables = {{"c"}, {"d"}};
  rule.dynamics = {exact<Reward>()};
  rule.timing = [](const Values& values) {
    Timing timing = network_weight_timing(values);
    // By then the eligibility is below rounding.
    timing.tail_ms = 36 * values["tau_c"];
    return timing;
  };
  rule.saturates = has_limits;
  rule.learning_rates = "eta";
  rule.warning = [](const Values& values, double /*post_interval_ms*/) -> std::string {
    if (values["d_tonic"] != 0 || !values.times("reward_ms").empty()) return {};
    return "there is no dopamine, so the weight cannot change. Give rewards, as in --set "
           "reward_ms=1000, or set d_tonic.";
  };
  rule.reads_reward = true;
  rule.is_newcomer = true;
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::reward
