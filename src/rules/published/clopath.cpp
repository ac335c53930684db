#include <utility>

#include "rules/kit/flow.hpp"
#include "rules/kit/stepped.hpp"
#include "rules/kit/weight.hpp"

namespace hebbline::HEBBLINE_ISA::clopath {
namespace {

constexpr std::string_view kEquations =
    R"(x decays with tau_x;  v_minus, v_plus relax to v with tau_minus, tau_plus, and are read filter_delay late
pre spike:  w -= a_ltd [v_minus - theta_minus]+;  x += 1/tau_x
w' = a_ltp x [v - theta_plus]+ [v_plus - theta_minus]+;  dw = w/w0 - 1
v comes from a cell, --voltage or clamp_mv, or else from the rule's own neuron:
c_m v' = -g_leak (v - v_rest) - s + z;  tau_adapt s' = g_adapt (v - v_rest) - s;  z decays with tau_after
post spike:  s += i_adapt;  v is held at v_spike for spike_ms;  then v = v_reset and z = i_after)";

constexpr Range kMillivolts{-1000, 1000};

constexpr auto kParameters = joined(
    std::to_array<Parameter>({
        {"a_ltd", 14e-5, "1/mV", kNotNegative, "depression", {0, 1e-3, kFree}},
        {"a_ltp", 8e-5, "1/mV^2", kNotNegative, "potentiation", {0, 1e-3, kFree}},
        {"theta_minus", -70.6, "mV", kMillivolts, "threshold of the filtered voltages"},
        {"theta_plus", -45.3, "mV", kMillivolts, "threshold of the voltage, for potentiation"},
        {"tau_x", 15, "ms", kPositive, "decay of the presynaptic trace", {2, 100, kFree}},
        {"tau_minus", 10, "ms", kPositive, "filter of the voltage for depression", {2, 100, kFree}},
        {"tau_plus", 7, "ms", kPositive, "filter of the voltage for potentiation", {2, 100, kFree}},
        {"filter_delay", 4, "ms", {0, 1e4}, "how late both filters are read"},
        {"w0", 0.5, "", kPositive, "starting weight"},
        {"c_m", 281, "pF", kPositive, "capacitance of the own neuron"},
        {"g_leak", 30, "nS", kPositive, "its leak"},
        {"v_rest", -70.6, "mV", kMillivolts, "its resting potential"},
        {"g_adapt", 4, "nS", kNotNegative, "its adaptation by voltage"},
        {"i_adapt", 0.0805, "pA", kAnyNumber, "its adaptation by a spike"},
        {"tau_adapt", 144, "ms", kPositive, "decay of the adaptation"},
        {"i_after", 400, "pA", kAnyNumber, "depolarising current after a spike"},
        {"tau_after", 40, "ms", kPositive, "its decay"},
        {"v_spike", 33, "mV", kMillivolts, "voltage during a spike"},
        {"spike_ms", 2, "ms", kPositive, "length of a spike"},
        {"v_reset", -49.5, "mV", kMillivolts, "voltage after a spike"},
    }),
    kBoundParameters);

// The neuron runs twice, now and filter_delay late, and the filters follow the late one. Voltages
// are counted from the site's: the resting potential, or whatever is supplied.
enum Decaying { x, z, late_z };
enum Integrated { v, late_v, s, late_s, v_minus, v_plus, learned };
constexpr std::size_t kNow = 0, kLate = 1;

template <class Real>
struct Clopath {
  Given<Real, kParameters> p;
  Site<Real> site{p["v_rest"]}, late_site = site;
  Flow<Real, 3, 7, 6> flow{};
  std::array<Real, 2> held_ms{Real(0), Real(0)};
  Bounded<Real> w{p};
  Real accuracy = 0;
  Real per_c_m = 1 / p["c_m"], per_tau_adapt = 1 / p["tau_adapt"];
  Real per_tau_minus = 1 / p["tau_minus"], per_tau_plus = 1 / p["tau_plus"];
  Real potentiation = p["a_ltp"] / p["w0"];

  using Drive = std::array<Real, 3>;
  using State = std::array<Real, 7>;

  [[nodiscard, gnu::noinline]] State slopes(const Real& t, const Drive& drive,
                                            const State& y) const {
    State slope;
    for (const std::size_t k : {kNow, kLate}) {
      const Mask<Real> is_held = held_ms[k] > 0;
      slope[v + k] =
          select(is_held, Real(0), (drive[z + k] - p["g_leak"] * y[v + k] - y[s + k]) * per_c_m);
      slope[s + k] = select(is_held, Real(0), (p["g_adapt"] * y[v + k] - y[s + k]) * per_tau_adapt);
    }
    slope[v_minus] = (y[late_v] - y[v_minus]) * per_tau_minus - late_site.slope;
    slope[v_plus] = (y[late_v] - y[v_plus]) * per_tau_plus - late_site.slope;
    slope[learned] = potentiation * drive[x] * max(site.after(t) + y[v] - p["theta_plus"], 0) *
                     max(late_site.after(t) + y[v_plus] - p["theta_minus"], 0);
    return slope;
  }

  Real step(Real limit) {
    for (const Real& ms : held_ms) where(ms > 0, limit) = min(limit, ms);
    // Steps end where v crosses theta_plus, and are wary where v_plus crosses theta_minus.
    const Real above = site.mv + flow.integrated[v] - p["theta_plus"];
    const Real to_cross = -above / (site.slope + slopes(0, flow.decaying, flow.integrated)[v]);
    where(to_cross > 1e-4, limit) = min(limit, to_cross);
    flow.corner = p["theta_minus"] - late_site.mv;
    flow.turn = potentiation * flow.decaying[x] * max(above + max(site.slope * limit, 0), 0);

    const Real h = flow.step(limit, [this](const Real& t, const Drive& drive, const State& y) {
      return slopes(t, drive, y);
    });
    w.drift(std::exchange(flow.integrated[learned], 0));
    site.mv = site.after(h);
    late_site.mv = late_site.after(h);
    for (const std::size_t k : {kNow, kLate}) {
      const Mask<Real> is_released = (held_ms[k] > 0) & (held_ms[k] <= h);
      held_ms[k] = max(held_ms[k] - h, 0);
      where(is_released, flow.integrated[v + k]) = p["v_reset"] - p["v_rest"];
      where(is_released, flow.decaying[z + k]) = p["i_after"];
    }
    return h;
  }

  void pre(const Mask<Real>& spike, const Real& size) {
    const Real depolarised = max(late_site.mv + flow.integrated[v_minus] - p["theta_minus"], 0);
    w.jump(spike, -size * p["a_ltd"] / p["w0"] * depolarised);
    where(spike, flow.decaying[x]) += size / p["tau_x"];
    flow.control.restart(spike);
  }

  void post(const Mask<Real>& spike) { fire(spike & (site.own_spike == 1), kNow); }
  void late_post(const Mask<Real>& spike) { fire(spike & (site.own_spike == 1), kLate); }
  void fire(const Mask<Real>& spike, std::size_t k) {
    where(spike, flow.integrated[s + k]) += p["i_adapt"];
    where(spike, flow.integrated[v + k]) = p["v_spike"] - p["v_rest"];
    where(spike, held_ms[k]) = p["spike_ms"];
    flow.control.restart(spike);
  }

  [[nodiscard]] Real weight() const { return w.dw; }
  [[nodiscard]] auto observables() const {
    const State& y = flow.integrated;
    return std::array{site.mv + y[v], flow.decaying[x], late_site.mv + y[v_minus],
                      late_site.mv + y[v_plus]};
  }

  void begin(const Start& start) {
    site.begin(start);
    late_site = site;
    flow.begin(start, {p["tau_x"], p["tau_after"], p["tau_after"]});
    const Mask<Real> is_unbounded = p["bounds"] == 0;
    where(is_unbounded, w.lowest) = -kInfinity;
    where(is_unbounded, w.highest) = kInfinity;
    accuracy = select(is_unbounded, Real(start.accuracy), Real(0));
    // What a nudge can do to dw, if a few spikes of 100 mV follow it.
    const Real per_mv = max(3 * (p["a_ltd"] + 20 * p["a_ltp"]) / p["w0"], 1e-4);
    const Real per_pa = per_mv / p["g_leak"];
    flow.decaying_effect = {max(1e4 * potentiation, 1e-4) * p["tau_x"], per_pa, per_pa};
    flow.integrated_effect = {per_mv, per_mv, per_pa, per_pa, per_mv, per_mv, 1};
  }

  [[nodiscard]] auto traces() const { return flow.effects(); }
  [[nodiscard]] auto totals() const { return std::array{w.dw}; }
  void repeat(const std::array<Real, 1>& change, const Real& times) { w.dw += change[0] * times; }
};

}  // namespace

Rule rule() {
  Rule rule{{.name = "clopath",
             .title = "Voltage-based STDP",
             .citation = "Clopath, Büsing, Vasilaki & Gerstner (2010) Nat Neurosci 13:344",
             .equations = kEquations,
             .parameters = listed(kParameters),
             .presets = {{"vc5", "visual cortex, layer 5"},
                         {"hc", "hippocampus, under voltage clamp",
                          "theta_minus=-41 theta_plus=-38 a_ltd=38e-5 a_ltp=2e-5 tau_x=16"}},
             .check = check_bounds}};
  rule.observables = {{"v_mv", "mV"}, {"x", "1/ms"}, {"v_minus_mv", "mV"}, {"v_plus_mv", "mV"}};
  rule.dynamics = {stepped<Clopath>()};
  rule.timing = [](const Values& values) {
    return Timing{.tail_ms = 40 * values["tau_x"], .lookback_ms = values["filter_delay"]};
  };
  rule.saturates = has_bounds;
  rule.learning_rates = "a_ltd a_ltp";
  rule.reads_voltage = true;
  rule.is_newcomer = true;
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::clopath
