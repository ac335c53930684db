#pragma once

// The error control of calcium_control.hpp: how finely to step, and when further periods may be
// skipped.

#include "rules/kit/given.hpp"

namespace hebbline::HEBBLINE_ISA {

template <class Model, class Real>
struct CalciumErrorBounds : Model {
  using Model::flow, Model::kStartingWeight, Model::p, Model::per_tau_ca;
  Real accuracy = 0;

  explicit CalciumErrorBounds(const decltype(Model::p)& given) : Model{given} {}

  /// Bounds what a nudge to each variable can do to dw, with Omega at its steepest throughout.
  void begin(const Start& start) {
    Model::begin(start);
    accuracy = start.accuracy;
    const Real threshold = max(max(p["alpha1"], p["alpha2"]), 0.1);
    const Real rate = 1 / (p["p1"] / (p["p2"] + exp(p["p3"] * log(threshold))) + p["p4"]);
    const Real steepest = max(p["beta2"], p["beta1"] / 4) / 4 + p["p3"] / threshold;
    const Real per_um = max(rate * steepest / kStartingWeight, 1e-3) * p["tau_ca"];
    const Real per_mv_ms = per_um * threshold * 0.07 * per_tau_ca;
    const Real per_open_ms = per_um * abs(p["g_nmda"]) * 100;
    flow.decaying_effect = {per_mv_ms * p["tau_epsp_fast"],   per_mv_ms * p["tau_epsp_slow"],
                            per_mv_ms * p["tau_bap_fast"],    per_mv_ms * p["tau_bap_slow"],
                            per_open_ms * p["tau_nmda_fast"], per_open_ms * p["tau_nmda_slow"]};
    flow.sharpness = max(p["beta1"], p["beta2"]);
    flow.integrated_effect = {per_um, 1 / kStartingWeight, 1};
  }

  [[nodiscard]] auto traces() const { return flow.effects(); }
  [[nodiscard]] auto totals() const { return std::array{flow.integrated[1], flow.integrated[2]}; }
  void repeat(const std::array<Real, 2>& change, const Real& times) {
    flow.integrated[1] += change[0] * further_periods(change[1], times);
  }
};

}  // namespace hebbline::HEBBLINE_ISA
