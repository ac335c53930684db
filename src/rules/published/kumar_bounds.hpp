#pragma once

// The error control of kumar.cpp: how finely to step, and when further periods may be skipped.

#include "rules/kit/given.hpp"

namespace hebbline::HEBBLINE_ISA::kumar {

template <class Model, class Real>
struct ErrorBounds : Model {
  using Model::flow, Model::influx, Model::p, Model::y, Model::z;
  Real accuracy = 0, bpap_effect = 0, linear_share = 0, slowest_ms = 0;

  explicit ErrorBounds(const decltype(Model::p)& given) : Model{given} {}

  /// Bounds what a nudge to each variable can do to dw, with Omega at its steepest throughout.
  void begin(const Start& start) {
    Model::begin(start);
    const Real steepest = max(p["a_ltp"] * p["beta_ltp"], p["a_ltd"] * p["beta_ltd"]) / 4;
    const Real per_mm_ms = max(p["eta"] * (steepest + abs(p["omega_slope"])), 1e-3);
    const Real per_mv_ms =
        per_mm_ms * max(max(p["alpha_ltp"], p["alpha_ltd"]), 0.1) * (p["mg_slope"] + 0.01);
    flow.decaying_effect = {
        per_mv_ms * p["g_ampa"] * 100 * p["tau_ampa"],
        (per_mm_ms * influx * 100 + per_mv_ms * p["g_nmda"] * 20) * p["tau_nmda"],
        per_mv_ms * p["tau_bpap_fast"], per_mv_ms * p["tau_bpap_slow"]};
    flow.integrated_effect = {per_mv_ms * p["tau_m"], per_mm_ms * p["tau_ca"], 1};
    bpap_effect = flow.decaying_effect[3] * abs(p["bpap_amplitude"]) / p["bpap_u"];
    flow.sharpness = max(p["beta_ltp"], p["beta_ltd"]);
    flow.corner = p["theta_s"];
    flow.turn = p["eta"] * abs(p["omega_slope"]);
    linear_share = flow.turn / per_mm_ms;
    slowest_ms = max(max(max(p["tau_m"], p["tau_ca"]), max(p["tau_ampa"], p["tau_nmda"])),
                     max(max(p["tau_bpap_fast"], p["tau_bpap_slow"]),
                         max(p["tau_bpap_inact"], p["tau_bpap_rec"])));
    accuracy = start.accuracy * (1 - p["stochastic"]);
  }

  [[nodiscard]] auto traces() const {
    const auto [a, n, bf, bs, epsp, c] = flow.effects();
    return std::array{a, n, bf, bs, epsp, c, y * bpap_effect, z * bpap_effect};
  }
  /// Omega is flat away from its steps, so calcium that can no longer reach one has little effect
  /// while the periods last. What it had yet to drift still counts in full after them.
  Real periods_that_count(const Mask<Real>& asked, const Real& moved, const Real& period_ms,
                          const Real& times) {
    const Real drifting_periods = 2 * slowest_ms / period_ms;
    const Real drift_mm = moved * (drifting_periods + 1) / flow.integrated_effect[1];
    const auto nearness = [&](const Real& alpha, const Real& beta) {
      const Real distance = max(alpha - flow.highest, flow.lowest - alpha) - drift_mm;
      return rough_exp2(clip(2 - std::numbers::log2e * beta * distance, -100, 0));
    };
    const Real share =
        max(nearness(p["alpha_ltp"], p["beta_ltp"]), nearness(p["alpha_ltd"], p["beta_ltd"]));
    where(asked, flow.lowest) = flow.integrated[1];
    where(asked, flow.highest) = flow.integrated[1];
    return min(fma(share + linear_share, times, drifting_periods), times);
  }
  [[nodiscard]] auto totals() const { return std::array{flow.integrated[2]}; }
  void repeat(const std::array<Real, 1>& change, const Real& times) {
    flow.integrated[2] += change[0] * times;
  }
};

}  // namespace hebbline::HEBBLINE_ISA::kumar
