#include "core/fail.hpp"
#include "rules/kit/flow.hpp"
#include "rules/kit/release.hpp"
#include "rules/kit/stepped.hpp"
#include "rules/published/kumar_bounds.hpp"

namespace hebbline::HEBBLINE_ISA::kumar {
namespace {

constexpr std::string_view kEquations = R"(V = v_rest + E + bf + bs
B = 1 / (1 + mg_factor exp(-mg_slope V))
tau_m  E' = g_ampa a (e_ampa - V) + g_nmda n B (e_nmda - V) - E
tau_ca C' = 0.0070288 ca_amplitude n B (e_ca - V) - C
a, n, bf, bs decay with tau_ampa, tau_nmda, tau_bpap_fast, tau_bpap_slow
y' = -y/tau_bpap_inact;  z' = y/tau_bpap_inact - z/tau_bpap_rec
Omega(C) = a_ltp s(beta_ltp (C - alpha_ltp)) - a_ltd s(beta_ltd (C - alpha_ltd))
           + omega_slope max(0, C - theta_s),   s(x) = 1/(1 + exp(-x))
dw' = eta (Omega(C) - Omega(0)), clipped to dw_min .. dw_max when read
pre spike:   a += 1;  n += 1    (if stochastic: with probability 1 - (1 - p)^vesicles)
post spike:  x = 1 - y - z;  y += bpap_u x
             A = bpap_amplitude (1 without bpap_depression; x if bpap_recovered; else y/bpap_u)
             bf = bpap_sum bf + A bpap_fast_fraction
             bs = bpap_sum bs + A (1 - bpap_fast_fraction))";

constexpr Range kVoltage{-1000, 1000};

constexpr auto kParameters = std::to_array<Parameter>({
    {"v_rest", -65, "mV", kVoltage, "resting potential", {-80, -50}},
    {"e_ampa", 0, "mV", kVoltage, "AMPA reversal potential", {-20, 20}},
    {"e_nmda", 0, "mV", kVoltage, "NMDA reversal potential", {-20, 20}},
    {"e_ca", 130, "mV", kVoltage, "calcium reversal potential", {100, 150}},
    {"g_ampa", 0.1295, "", kNotNegative, "AMPA conductance, relative to the leak", {0, 1}},
    {"g_nmda", 1.295, "", kNotNegative, "NMDA conductance, relative to the leak", {0, 3}},
    {"mg_factor", 0.25, "", kNotNegative, "magnesium block at 0 mV", {0.05, 1}},
    {"mg_slope", 0.068, "1/mV", {0, 1}, "steepness of the magnesium block", {0.03, 0.1}},
    {"tau_m", 20, "ms", kPositive, "membrane time constant", {5, 50}},
    {"tau_ampa", 2, "ms", kPositive, "decay of AMPA receptors", {1, 10}},
    {"tau_nmda", 40, "ms", kPositive, "decay of NMDA receptors", {10, 200, kFree}},
    {"tau_ca", 25, "ms", kPositive, "decay of calcium", {5, 100, kFree}},
    {"ca_amplitude",
     1.23,
     "",
     kNotNegative,
     "calcium peak of one default pair, in units of 0.15 mM",
     {0.3, 8, kFree}},
    {"bpap_amplitude", 100, "mV", kVoltage, "height of the back-propagating spike", {10, 120}},
    {"bpap_fast_fraction", 0.7, "", kFraction, "share of its fast part", {0.3, 1, kFree}},
    {"tau_bpap_fast", 3, "ms", kPositive, "decay of its fast part", {1, 10}},
    {"tau_bpap_slow", 40, "ms", kPositive, "decay of its slow part", {10, 100, kFree}},
    toggle("bpap_sum", false, "back-propagating spikes add up, where a new one replaces the old"),
    toggle("bpap_depression", true, "back-propagating spikes shrink in a train"),
    toggle("bpap_recovered", false, "their height follows the recovered resources, not the active"),
    {"bpap_u", 1, "", kPositiveFraction, "share of resources that one uses", {0.1, 1}},
    {"tau_bpap_inact", 50, "ms", kPositive, "inactivation of those resources", {5, 200}},
    {"tau_bpap_rec", 20, "ms", kPositive, "their recovery", {5, 200}},
    {"a_ltp", 0.75, "", kNotNegative, "height of Omega's potentiation step", {0.1, 2}},
    {"a_ltd", 0.1, "", kNotNegative, "depth of Omega's depression step", {0, 0.75, kFree}},
    {"alpha_ltp", 0.34, "mM", kNotNegative, "midpoint of the potentiation step", {0.2, 0.8, kFree}},
    {"alpha_ltd", 0.2, "mM", kNotNegative, "midpoint of the depression step", {0.1, 0.4}},
    {"beta_ltp", 100, "1/mM", kNotNegative, "steepness of the potentiation step", {20, 200}},
    {"beta_ltd", 60, "1/mM", kNotNegative, "steepness of the depression step", {20, 200}},
    {"omega_slope", 0, "1/mM", kAnyNumber, "rise of Omega above theta_s", {0, 1}},
    {"theta_s", 0.42, "mM", kNotNegative, "where that rise begins", {0.3, 1}},
    {"eta", 0.002, "1/ms", kNotNegative, "learning rate", {1e-5, 0.01, kFree}},
    {"dw_min", -kInfinity, "", {-kInfinity, kLarge}, "lowest change reported", {-1, 0}},
    {"dw_max", kInfinity, "", {-kLarge, kInfinity}, "highest change reported", {0, 5}},
    toggle("stochastic", false, "a presynaptic spike may fail to release"),
    whole("n_vesicles", 5, {1, kMostSites}, "vesicles ready at rest"),
    {"p_vesicle", 0.3, "", kFraction, "release probability of one vesicle", {0.05, 1}},
    {"tau_vesicle", 100, "ms", kPositive, "refilling of an empty site", {10, 2000}},
    {"facilitation",
     0,
     "",
     kNotNegative,
     "rise of p per spike, in p_vesicle; the paper's is 0.8",
     {0, 2}},
    {"tau_facilitation", 100, "ms", kPositive, "decay of facilitation", {10, 2000}},
});

/// Makes one default pair, with the post spike 1 ms late, peak at ca_amplitude x 0.15 mM.
constexpr double kCalciumScale = 0.0070288;

template <class Real>
struct Kumar {
  Given<Real, kParameters> p;
  /// a, n, bf and bs decay; E, C and W are integrated.
  Flow<Real, 4, 3, 2> flow{};
  Site<Real> site{p["v_rest"]};
  // These matter only at spikes, and are brought up to date there.
  Real y = 0, z = 0, since_post_ms = 0;
  ReleaseSites<Real> vesicles{p["n_vesicles"]};
  Real p_release = p["p_vesicle"], since_pre_ms = 0;

  Real per_tau_m = 1 / p["tau_m"], per_tau_ca = 1 / p["tau_ca"];
  Real per_tau_inact = 1 / p["tau_bpap_inact"], per_tau_rec = 1 / p["tau_bpap_rec"];
  Real influx = kCalciumScale * p["ca_amplitude"];
  Real omega_at_rest = omega(0);

  [[nodiscard]] HEBBLINE_INLINE Real omega(const Real& c) const {
    // Both sigmoids over one denominator, since division is the slowest step.
    const Real ltp = 1 + exp(min(p["beta_ltp"] * (p["alpha_ltp"] - c), 300));
    const Real ltd = 1 + exp(min(p["beta_ltd"] * (p["alpha_ltd"] - c), 300));
    return fma(p["omega_slope"], max(c - p["theta_s"], 0),
               (p["a_ltp"] * ltd - p["a_ltd"] * ltp) / (ltp * ltd));
  }

  void begin(const Start& start) {
    site.begin(start);
    vesicles.begin(start);
    flow.begin(start, {p["tau_ampa"], p["tau_nmda"], p["tau_bpap_fast"], p["tau_bpap_slow"]});
  }

  Real step(const Real& limit) {
    const Real h = flow.step(limit, [this](const Real& t, const auto& drive, const auto& state) {
      const auto& [a, n, bf, bs] = drive;
      const auto& [epsp, c, w] = state;
      const Real v = site.after(t) + epsp + (bf + bs);
      const Real open = n / fma(p["mg_factor"], exp(-p["mg_slope"] * v), 1);
      const Real ampa = p["g_ampa"] * a * (p["e_ampa"] - v);
      return std::array{(fma(p["g_nmda"] * open, p["e_nmda"] - v, ampa) - epsp) * per_tau_m,
                        (influx * open * (p["e_ca"] - v) - c) * per_tau_ca,
                        p["eta"] * (omega(c) - omega_at_rest)};
    });
    site.mv = site.after(h);
    since_pre_ms += h;
    since_post_ms += h;
    return h;
  }

  void pre(Mask<Real> spike, const Real& size) {
    const Mask<Real> may_fail = spike & (p["stochastic"] == 1);
    if (any(may_fail)) spike = (spike & !may_fail) | release(may_fail);
    auto& [a, n, bf, bs] = flow.decaying;
    where(spike, a) += size;
    where(spike, n) += size;
    flow.control.restart(spike);
  }

  Mask<Real> release(const Mask<Real>& spike) {
    Real chance = p_release;
    relax(chance, p["p_vesicle"], exp(-since_pre_ms / p["tau_facilitation"]));
    const Real willing = vesicles.refill_and_try(spike, since_pre_ms / p["tau_vesicle"], chance);
    const Mask<Real> released = spike & (willing > 0);
    where(released, vesicles.filled) -= 1;
    where(spike, p_release) = min(chance + p["facilitation"] * p["p_vesicle"], 1);
    where(spike, since_pre_ms) = 0;
    return released;
  }

  void post(const Mask<Real>& spike) {
    const Real inactivation = since_post_ms * per_tau_inact;
    const Real recovery = since_post_ms * per_tau_rec;
    const Real y_kept = exp(-inactivation);
    const Real z_kept = exp(-recovery);
    // The share of y that has reached z and is still there; also right for equal time constants.
    const Real passed =
        inactivation * max(y_kept, z_kept) * mean_decay(abs(inactivation - recovery));
    where(spike, z) = z * z_kept + y * passed;
    const Real x = 1 - y * y_kept - z;
    where(spike, y) = y * y_kept + p["bpap_u"] * x;
    where(spike, since_post_ms) = 0;

    const Real depressed = select(p["bpap_recovered"] == 1, x, y / p["bpap_u"]);
    const Real size = select(p["bpap_depression"] == 1, depressed, Real(1));
    const Real height = site.own_spike * p["bpap_amplitude"] * size;
    auto& [a, n, bf, bs] = flow.decaying;
    where(spike, bf) = p["bpap_sum"] * bf + height * p["bpap_fast_fraction"];
    where(spike, bs) = p["bpap_sum"] * bs + height * (1 - p["bpap_fast_fraction"]);
    flow.control.restart(spike);
  }

  [[nodiscard]] Real weight() const { return clip(flow.integrated[2], p["dw_min"], p["dw_max"]); }
  [[nodiscard]] auto observables() const {
    const auto& [a, n, bf, bs] = flow.decaying;
    const auto& [epsp, c, w] = flow.integrated;
    return std::array{site.mv + epsp + (bf + bs), c, omega(c) - omega_at_rest};
  }
};

template <class Real>
using SteppedKumar = ErrorBounds<Kumar<Real>, Real>;

Timing timing(const Values& values) {
  const double slowest_ms =
      std::max({values["tau_m"], values["tau_ca"], values["tau_ampa"], values["tau_nmda"],
                values["tau_bpap_fast"], values["tau_bpap_slow"]});
  return {.tail_ms = 20 * slowest_ms};
}

void check(const Values& values) {
  if (values["dw_min"] > values["dw_max"]) {
    fail("dw_min={} is above dw_max={}. Swap them.", values["dw_min"], values["dw_max"]);
  }
}

}  // namespace

Rule rule() {
  Rule rule{{.name = "kumar",
             .title = "NMDA-receptor calcium with a preferred frequency",
             .citation = "Kumar & Mehta (2011) Front Comput Neurosci 5:38",
             .equations = kEquations,
             .parameters = listed(kParameters),
             .presets = {{"text", "the values that the paper prints"},
                         {"figures", "values inferred from its figures",
                          "g_ampa=0.5 g_nmda=0.1295 tau_ampa=5 ca_amplitude=2.09 bpap_amplitude=60 "
                          "bpap_sum=1 bpap_recovered=1 bpap_u=0.5 alpha_ltd=0.18 beta_ltd=80 "
                          "alpha_ltp=0.36 beta_ltp=60 theta_s=0.37 n_vesicles=3 p_vesicle=0.16 "
                          "tau_vesicle=500"}},
             .check = check}};
  rule.observables = {{"v_mv", "mV"}, {"calcium_mm", "mM"}, {"omega"}};
  rule.dynamics = {stepped<SteppedKumar>()};
  rule.timing = timing;
  rule.is_random = [](const Values& values) { return values["stochastic"] == 1; };
  rule.judged_after_s = 5;
  rule.reads_voltage = true;
  rule.own_spike = {"bpap_amplitude"};
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA::kumar
