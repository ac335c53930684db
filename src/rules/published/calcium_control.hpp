#pragma once

// The calcium-control model of Shouval et al., with spikes of any size. shouval and cai share it.

#include "core/fail.hpp"
#include "rules/kit/flow.hpp"
#include "rules/kit/stepped.hpp"
#include "rules/published/calcium_control_bounds.hpp"

namespace hebbline::HEBBLINE_ISA {

inline constexpr auto kCalciumControlParameters = std::to_array<Parameter>({
    {"v_rest", -65, "mV", {-1000, 1000}, "resting potential", {-80, -50}},
    {"v_rev", 130, "mV", {-1000, 1000}, "calcium reversal potential", {100, 150}},
    {"a_epsp", 1, "mV", {-1000, 1000}, "peak of an EPSP", {0, 20}},
    {"tau_epsp_fast", 5, "ms", kPositive, "rise of an EPSP", {1, 10}},
    {"tau_epsp_slow", 50, "ms", kPositive, "decay of an EPSP", {20, 100}},
    {"a_bap", 100, "mV", {-1000, 1000}, "height of the back-propagating spike", {20, 120}},
    {"bap_fast", 0.75, "", kFraction, "share of its fast part", {0.3, 1, kFree}},
    {"tau_bap_fast", 3, "ms", kPositive, "decay of its fast part", {1, 10}},
    {"tau_bap_slow", 25, "ms", kPositive, "decay of its slow part", {10, 100, kFree}},
    {"bap_delay", 0, "ms", {0, 1e12}, "its delay", {0, 10}},
    {"p_open", 0.5, "", kFraction, "share of closed NMDA receptors that a spike opens", {0.1, 1}},
    {"nmda_fast", 0.5, "", kFraction, "share of them that close fast", {0, 1}},
    {"tau_nmda_fast", 50, "ms", kPositive, "closing of the fast ones", {10, 100}},
    {"tau_nmda_slow", 200, "ms", kPositive, "closing of the slow ones", {100, 400}},
    {"g_nmda", -0.002, "uM/(ms mV)", kAnyNumber, "calcium conductance", {-0.006, -0.0005, kFree}},
    {"tau_ca", 50, "ms", kPositive, "decay of calcium", {10, 100, kFree}},
    {"alpha1", 0.35, "uM", kNotNegative, "calcium at which depression sets in", {0.1, 0.6, kFree}},
    {"alpha2", 0.55, "uM", kNotNegative, "calcium at which potentiation does", {0.3, 1.5, kFree}},
    {"beta1", 80, "1/uM", kNotNegative, "steepness of depression", {20, 200}},
    {"beta2", 80, "1/uM", kNotNegative, "steepness of potentiation", {20, 200}},
    {"p1", 100, "ms", kPositive, "scale of the learning time at low calcium", {10, 1e4}},
    {"p2", 1e-5, "", kNotNegative, "p1/p2 is the learning time without calcium", {1e-7, 1e-3}},
    {"p3", 3, "", {0, 100, true}, "power of calcium in the learning rate", {1, 5}},
    {"p4", 1000, "ms", kPositive, "learning time at high calcium", {100, 1e5, kFree}},
    {"tail_ms", 2000, "ms", {0, 1e12}, "time run after the last spike"},
});

template <class Real, const auto& kTable>
struct CalciumControl {
  static constexpr double kStartingWeight = 0.25;

  Given<Real, kTable> p;
  /// ef, es, bf, bs, nf and ns decay. Calcium, W and the integral of the learning rate, which says
  /// how far W has relaxed, are integrated.
  Flow<Real, 6, 3, 1> flow{};
  Site<Real> site{p["v_rest"]};
  Real epsp_scale = 0;
  Real per_tau_ca = 1 / p["tau_ca"];

  void begin(const Start& start) {
    const Real &fast = p["tau_epsp_fast"], &slow = p["tau_epsp_slow"];
    const Real peak_ms = log(slow / fast) * fast * slow / (slow - fast);
    epsp_scale = p["a_epsp"] / (exp(-peak_ms / slow) - exp(-peak_ms / fast));
    flow.integrated[1] = kStartingWeight;
    site.begin(start);
    flow.begin(start, {fast, slow, p["tau_bap_fast"], p["tau_bap_slow"], p["tau_nmda_fast"],
                       p["tau_nmda_slow"]});
  }

  Real step(const Real& limit) {
    const bool is_cubic = !any(p["p3"] != 3);
    const Real h = flow.step(limit, [&](const Real& t, const auto& drive, const auto& state) {
      const auto& [ca, w, relaxed] = state;
      const Real v = voltage(t, drive);
      const Real open = (drive[4] + drive[5]) / fma(0.28, exp(-0.062 * v), 1);
      const Real c = max(ca, 0);
      const Real omega = 0.25 + sigmoid(p["beta2"] * (c - p["alpha2"])) -
                         0.25 * sigmoid(p["beta1"] * (c - p["alpha1"]));
      Real power = c * c * c;
      if (!is_cubic) where((p["p3"] != 3) & (c > 0), power) = exp(p["p3"] * log(c));
      const Real rate = (p["p2"] + power) / fma(p["p4"], p["p2"] + power, p["p1"]);
      return std::array{p["g_nmda"] * open * (v - p["v_rev"]) - ca * per_tau_ca, (omega - w) * rate,
                        rate};
    });
    site.mv = site.after(h);
    return h;
  }

  [[nodiscard]] HEBBLINE_INLINE Real voltage(const Real& t,
                                             const std::array<Real, 6>& drive) const {
    const auto& [ef, es, bf, bs, nf, ns] = drive;
    return site.after(t) + (es - ef) + (bf + bs);
  }

  void pre(const Mask<Real>& spike, const Real& size) {
    auto& [ef, es, bf, bs, nf, ns] = flow.decaying;
    where(spike, ef) += size * epsp_scale;
    where(spike, es) += size * epsp_scale;
    const Real opened = min(p["p_open"] * size, 1) * (1 - nf - ns);
    where(spike, nf) += p["nmda_fast"] * opened;
    where(spike, ns) += (1 - p["nmda_fast"]) * opened;
    flow.control.restart(spike);
  }

  void post(const Mask<Real>& spike, const Real& size = 1) {
    auto& [ef, es, bf, bs, nf, ns] = flow.decaying;
    const Real height = site.own_spike * size * p["a_bap"];
    where(spike, bf) += height * p["bap_fast"];
    where(spike, bs) += height * (1 - p["bap_fast"]);
    flow.control.restart(spike);
  }

  [[nodiscard]] Real weight() const { return flow.integrated[1] / kStartingWeight - 1; }
  [[nodiscard]] auto observables() const {
    return std::array{voltage(0, flow.decaying), flow.integrated[0]};
  }
};

template <class Real, const auto& kTable>
using SteppedCalciumControl = CalciumErrorBounds<CalciumControl<Real, kTable>, Real>;

/// Adds what the two rules have in common.
inline Rule with_calcium_control(Rule rule) {
  rule.check = [](const Values& values) {
    if (values["tau_epsp_fast"] < values["tau_epsp_slow"]) return;
    fail("tau_epsp_fast={} must be below tau_epsp_slow={}, or the EPSP has no peak.",
         values["tau_epsp_fast"], values["tau_epsp_slow"]);
  };
  rule.observables = {{"v_mv", "mV"}, {"calcium_um", "uM"}};
  rule.timing = [](const Values& values) {
    return Timing{.post_delay_ms = values["bap_delay"], .tail_ms = values["tail_ms"]};
  };
  rule.reads_voltage = true;
  rule.own_spike = {"a_bap", "bap_delay"};
  return rule;
}

}  // namespace hebbline::HEBBLINE_ISA
