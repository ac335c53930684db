#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/description.hpp"

namespace hebbline::lif {

/// The membrane, with conductances relative to the leak.
class Neuron {
 public:
  static constexpr double kLongestStepMs = 0.25;

  explicit Neuron(const Values& p)
      : v(p["v_rest"]),
        v_rest_(p["v_rest"]),
        v_thresh_(p["v_thresh"]),
        v_reset_(p["v_reset"]),
        e_exc_(p["e_exc"]),
        e_inh_(p["e_inh"]),
        per_tau_m_(1 / p["tau_m"]),
        per_tau_exc_(1 / p["tau_exc"]),
        per_tau_inh_(1 / p["tau_inh"]) {}

  /// A step that is short beside every time constant, the membrane's own under this input included.
  [[nodiscard]] double step_ms() const {
    const double fastest = std::max({(1 + g_e + g_i) * per_tau_m_, per_tau_exc_, per_tau_inh_});
    return fastest * kLongestStepMs > 0.25 ? 0.25 / fastest : kLongestStepMs;
  }

  /// Lets `ms` pass, or returns the earlier time at which the cell fires and is reset.
  std::optional<double> pass(double ms) {
    const Neuron before = *this;
    step(ms);
    if (v < v_thresh_) return std::nullopt;
    const double fired_ms = before.v < v_thresh_ ? ms * crossing(before, ms) : 0;
    *this = before;
    step(fired_ms);
    v = v_reset_;
    return fired_ms;
  }

  double v, g_e = 0, g_i = 0;

 private:
  [[nodiscard]] double slope(double mv, double exc, double inh) const {
    return (v_rest_ - mv + exc * (e_exc_ - mv) + inh * (e_inh_ - mv)) * per_tau_m_;
  }

  /// exp(-x) for the x <= 1/8 of half a step, to 1e-11.
  static double decay(double x) {
    return 1 -
           x * (1 - x * (1. / 2 - x * (1. / 6 - x * (1. / 24 - x * (1. / 120 - x * (1. / 720))))));
  }

  /// Classical Runge-Kutta.
  void step(double h) {
    const double exc_decay = decay(h / 2 * per_tau_exc_), inh_decay = decay(h / 2 * per_tau_inh_);
    const double exc = g_e * exc_decay, inh = g_i * inh_decay;
    const double k1 = slope(v, g_e, g_i);
    const double k2 = slope(v + h / 2 * k1, exc, inh);
    const double k3 = slope(v + h / 2 * k2, exc, inh);
    g_e = exc * exc_decay;
    g_i = inh * inh_decay;
    v += h * (1. / 6) * (k1 + 2 * (k2 + k3) + slope(v + h * k3, g_e, g_i));
  }

  /// The share of the last step at which the cubic through both ends meets the threshold.
  [[nodiscard]] double crossing(const Neuron& before, double ms) const {
    const double first = ms * slope(before.v, before.g_e, before.g_i);
    const double last = ms * slope(v, g_e, g_i);
    const double rise = v - before.v;
    double low = 0, high = 1;
    for (int halving = 0; halving < 32; ++halving) {
      const double s = (low + high) / 2;
      const double mv =
          before.v +
          s * (first + s * (3 * rise - 2 * first - last + s * (first + last - 2 * rise)));
      (mv < v_thresh_ ? low : high) = s;
    }
    return high;
  }

  double v_rest_, v_thresh_, v_reset_, e_exc_, e_inh_;
  double per_tau_m_, per_tau_exc_, per_tau_inh_;
};

}  // namespace hebbline::lif
