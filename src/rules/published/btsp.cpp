#include "core/fail.hpp"
#include "rules/kit/flow.hpp"
#include "rules/kit/stepped.hpp"

namespace hebbline::HEBBLINE_ISA::btsp {
namespace {

constexpr std::string_view kEquations =
    R"(A postsynaptic event begins a dendritic plateau: P = 1 for plateau_ms, and otherwise 0.
et decays with tau_et;  pre spike:  et = min(1, et + et_step)
tau_is signal' = P/(1 - exp(-plateau_ms/tau_is)) - signal, held at 1 once it gets there
w' = (w_max - w) k_plus q(x, alpha_plus, beta_plus) - w k_minus q(x, alpha_minus, beta_minus)
x = et signal;  q(x, a, b) = (s(x) - s(0))/(s(1) - s(0));  s(x) = 1/(1 + exp(-b (x - a)))
dw = w/w0 - 1)";

constexpr auto kParameters = std::to_array<Parameter>({
    {"tau_et", 2500, "ms", kPositive, "decay of the eligibility trace", {50, 3000, kFree}},
    {"tau_is", 1500, "ms", kPositive, "decay of the instructive signal", {50, 3000, kFree}},
    {"et_step", 1, "", kPositiveFraction, "eligibility per presynaptic spike"},
    {"plateau_ms", 300, "ms", kPositive, "length of a plateau"},
    {"alpha_plus", 0.5, "", kFraction, "overlap at which potentiation sets in", {1e-4, 1}},
    {"beta_plus", 4, "", kPositive, "how steeply", {2, 2000}},
    {"alpha_minus", 0.01, "", kFraction, "overlap at which depression sets in", {1e-4, 1}},
    {"beta_minus", 44.44, "", kPositive, "how steeply", {2, 2000}},
    {"k_plus", 1.7, "1/s", kNotNegative, "rate of potentiation", {0.01, 10, kFree}},
    {"k_minus", 0.204, "1/s", kNotNegative, "rate of depression", {0.01, 10, kFree}},
    {"w_max", 5, "", kPositive, "weight that potentiation heads for", {2.5, 7}},
    {"w0", 1, "", kPositive, "starting weight"},
});

/// k q(x, alpha, beta), per ms.
template <class Real>
struct Rate {
  Real alpha, beta, k_per_s;
  Real at_zero = s(0);
  Real scale = k_per_s / 1000 / (s(1) - at_zero);

  [[nodiscard, gnu::noinline]] Real s(const Real& x) const { return sigmoid(beta * (x - alpha)); }
  [[nodiscard]] Real operator()(const Real& x) const { return scale * (s(x) - at_zero); }
};

template <class Real>
struct Btsp {
  Given<Real, kParameters> p;
  Rate<Real> potentiation{p["alpha_plus"], p["beta_plus"], p["k_plus"]};
  Rate<Real> depression{p["alpha_minus"], p["beta_minus"], p["k_minus"]};
  /// et decays exactly. The overlap x is integrated beside w, so that steps follow its sigmoids.
  Flow<Real, 1, 2, 1> flow{};
  Real signal = 0, plateau_left_ms = 0;
  /// The signal heads for 1 + overshoot during a plateau.
  Real overshoot = max(1 / expm1(p["plateau_ms"] / p["tau_is"]), 1e-300);

  Real step(Real limit) {
    const Mask<Real> is_on = plateau_left_ms > 0;
    const Mask<Real> rises = is_on & (signal < 1);
    const Real until_full = max(p["tau_is"] * log(1 + (1 - signal) / overshoot), kSameTimeMs);
    where(is_on, limit) = min(limit, plateau_left_ms);
    where(rises, limit) = min(limit, until_full);
    const Real target = select(rises, 1 + overshoot, Real(0));
    const Real rate = select(is_on & !rises, Real(0), 1 / p["tau_is"]);

    const Real h = flow.step(limit, [&](const Real& /*t*/, const auto& drive, const auto& state) {
      const auto& [x, w] = state;
      return std::array{rate * (target * drive[0] - x) - x / p["tau_et"],
                        (p["w_max"] - w) * potentiation(x) - w * depression(x)};
    });
    relax(signal, target, exp(-h * rate));
    where(rises & (h >= until_full), signal) = 1;
    where(is_on, plateau_left_ms) -= h;
    flow.integrated[0] = flow.decaying[0] * signal;
    return h;
  }

  void pre(const Mask<Real>& spike, const Real& size) {
    Real& et = flow.decaying[0];
    where(spike, et) = min(et + size * p["et_step"], 1);
    flow.integrated[0] = et * signal;
    flow.control.restart(spike);
  }

  void post(const Mask<Real>& onset) {
    where(onset, plateau_left_ms) = p["plateau_ms"];
    flow.control.restart(onset);
  }

  [[nodiscard]] Real weight() const { return flow.integrated[1] / p["w0"] - 1; }
  [[nodiscard]] auto observables() const { return std::array{flow.decaying[0], signal}; }

  void begin(const Start& start) {
    flow.begin(start, {p["tau_et"]});
    flow.integrated[1] = p["w0"];
    flow.sharpness = max(p["beta_plus"], p["beta_minus"]);
    const Real steepest =
        (potentiation.scale * p["beta_plus"] + depression.scale * p["beta_minus"]) / 4;
    const Real per_overlap = max(steepest * p["w_max"] / p["w0"] * p["tau_et"], 1);
    flow.decaying_effect = {per_overlap};
    flow.integrated_effect = {per_overlap, 1 / p["w0"]};
  }
};

}  // namespace

Rule rule() {
  Rule rule{
      {.name = "btsp",
       .title = "Behavioural-timescale plasticity",
       .citation =
           "Milstein, Li, Bittner, Grienberger, Soltesz, Magee & Romani (2021) eLife 10:e73046",
       .equations = kEquations,
       .parameters = listed(kParameters),
       .presets = {{"single", "one spike for each plateau, as in the paper's Figure 5"},
                   {"place", "the trains of place cells, as in the authors' network",
                    "tau_et=1664.103 tau_is=437.0065 et_step=0.03002 alpha_plus=0.4150117 "
                    "beta_plus=4.404223 alpha_minus=0.02618154 beta_minus=20.04576 k_plus=1.109682 "
                    "k_minus=0.4249387 w_max=4.680311"}}}};
  rule.check = [](const Values& values) {
    if (values["w0"] <= values["w_max"]) return;
    fail("w0={} is above w_max={}. Set w0 <= w_max.", values["w0"], values["w_max"]);
  };
  rule.observables = {{"et"}, {"signal"}};
  rule.dynamics = {stepped<Btsp>()};
  rule.timing = [](const Values& values) {
    return Timing{.tail_ms =
                      values["plateau_ms"] + 30 / (1 / values["tau_et"] + 1 / values["tau_is"])};
  };
  rule.warning = [](const Values& values, double post_interval_ms) -> std::string {
    if (post_interval_ms >= values["plateau_ms"]) return {};
    return "its postsynaptic events are plateaus and not spikes, and these overlap, so the result "
           "means little. Give one event for each plateau.";
  };
  rule.judged_after_s = 5;
  rule.stands_apart = "its postsynaptic events are dendritic plateaus, and not spikes";
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::btsp
