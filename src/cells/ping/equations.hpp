#pragma once

// The equations of Lee, Sen & Kopell (2009), for kernel files.

#include "cells/lane_values.hpp"
#include "cells/ping/networks.hpp"

namespace hebbline::HEBBLINE_ISA {

template <class Real>
class PingEquations {
 public:
  /// Glutamate at one input's two kinds of receptor, or a factor or a time for each.
  struct Glutamate {
    Real ampa = 0, nmda = 0;
  };

  LaneValues<Real, ping::kParameters> p;
  Real drive = 0;
  /// When the step starts.
  Real start_ms = 0;
  /// At the start of the step, and its change per ms.
  Real weight = 1, weight_slope = 0;
  /// For each input, at the start of the step.
  std::vector<Glutamate> glutamate;
  /// It decays as 2^(rate t).
  Glutamate glutamate_rate{decay_rate(p["tau_glu_ampa"]), decay_rate(p["tau_glu_nmda"])};

  PingEquations(std::span<const Trial> trials, std::size_t inputs) : p(trials), glutamate(inputs) {}

  /// Both cells at v_init, with their gates settled there.
  void start(Real* y) const {
    const Rates rates = rates_at(p["v_init"], p["v_m_e"], am_shift_e_);
    y[ping::kVe] = y[ping::kVi] = p["v_init"];
    y[ping::kHe] = y[ping::kHi] = rates.ah / (rates.ah + rates.bh);
    y[ping::kNe] = y[ping::kNi] = rates.an / (rates.an + rates.bn);
  }

  [[nodiscard]] HEBBLINE_INLINE Glutamate glutamate_left(const Real& ms) const {
    const Real ampa = exp2(ms * glutamate_rate.ampa);
    return {ampa, decays_differ_ ? exp2(ms * glutamate_rate.nmda) : ampa};
  }

  /// The derivatives at y, `ms` into the step. Those at the end of one step are, to the bit, those
  /// at the start of the next, so a lane does not notice if its neighbour has them computed again.
  [[gnu::noinline]] void slopes(const Real* __restrict y, const Real& ms,
                                Real* __restrict dy) const {
    using namespace ping;
    const Real ve = y[kVe];
    const Real vi = y[kVi];
    const Rates e = rates_at(ve, p["v_m_e"], am_shift_e_);
    const Rates i = rates_at(vi, p["v_m_i"], am_shift_i_);

    const Glutamate left = glutamate_left(ms);
    const std::array opening{p["alpha_ampa_e"], p["alpha_ampa_i"], p["alpha_nmda"]};
    const std::array closing{p["beta_ampa_e"], p["beta_ampa_i"], nmda_rate_};
    std::array<Real, kReceptors> open{Real(0), Real(0), Real(0)};
    for (std::size_t input = 0; input < glutamate.size(); ++input) {
#pragma GCC unroll 3
      for (std::size_t k = 0; k < kReceptors; ++k) {
        const std::size_t place = place_of(static_cast<Receptor>(k), input);
        const Real glu =
            k == kNmda ? glutamate[input].nmda * left.nmda : glutamate[input].ampa * left.ampa;
        dy[place] = gate(y[place], opening[k] * glu, closing[k]);
        open[k] += y[place];
      }
    }

    const Real ca_closed = fma(e.exp_v_9, ca_shift_, 1);
    const Real mg_closed = fma(exp2(ve * mg_rate_), mg_share_, 1);
    const auto [ca_open, unblocked] = reciprocals(ca_closed * ca_closed, mg_closed);
    const Real i_ca = p["g_ca"] * (ve - p["e_ca"]) * ca_open;
    const Real g_kca = p["g_kca"] * y[kCa] / (y[kCa] + p["k_d"]);
    const Real g_input_e = fma(g_ampa_e_ * fma(weight_slope, ms, weight), open[kAmpaE],
                               g_nmda_ * unblocked * open[kNmda]);
    const Real g_input_i = fma(p["g_ei"], y[kSei], g_ampa_i_ * open[kAmpaI]);
    Real out_of_e = fma(g_input_e, ve, ionic(ve, e.m, y[kHe], y[kNe]) + i_ca);
    out_of_e = fma(g_kca, ve - p["e_k"], out_of_e);
    out_of_e = fma(p["g_ie"] * y[kSie], ve - p["e_gaba"], out_of_e);
    dy[kVe] = (drive_at(ms) - out_of_e) * per_c_m_;
    dy[kVi] = (p["drive_i"] - fma(g_input_i, vi, ionic(vi, i.m, y[kHi], y[kNi]))) * per_c_m_;
    dy[kHe] = gate(y[kHe], e.ah, e.bh);
    dy[kNe] = gate(y[kNe], e.an, e.bn);
    dy[kHi] = gate(y[kHi], i.ah, i.bh);
    dy[kNi] = gate(y[kNi], i.an, i.bn);
    dy[kCa] = -fma(p["ca_gain"], i_ca, y[kCa] * ca_rate_);
    // 1 + tanh(v/4) = 2/(1 + exp(-v/2))
    const auto [i_releases, e_releases] =
        reciprocals(fma(i.exp_v_4, i.exp_v_4, 1), fma(e.exp_v_4, e.exp_v_4, 1));
    dy[kSie] = gate(y[kSie], 2 * i_releases, ie_rate_);
    dy[kSei] = gate(y[kSei], 4 * e_releases, ei_rate_);
  }

 private:
  /// A cell's rates at one potential, with exp(-v/4) and exp(-v/9).
  struct Rates {
    Real m, ah, bh, an, bn, exp_v_4, exp_v_9;
  };

  struct Fraction {
    Real above, below;
  };

  /// x/(1 - exp(-x/k)), given that exponential. Near x = 0 its series is the more exact.
  HEBBLINE_INLINE static Fraction linoid(const Real& x, double k, const Real& exponential) {
    const Mask<Real> is_near = abs(x) < 2e-4;
    return {select(is_near, fma(x, 0.5, k), x), select(is_near, Real(1), 1 - exponential)};
  }

  /// Both for the price of one division.
  HEBBLINE_INLINE static std::array<Real, 2> reciprocals(const Real& a, const Real& b) {
    const Real both = 1 / (a * b);
    return {b * both, a * both};
  }

  HEBBLINE_INLINE static Real gate(const Real& open, const Real& opening, const Real& closing) {
    return fma(-(opening + closing), open, opening);
  }

  /// Every exponential of v here is a whole power of exp(-v/360).
  [[nodiscard]] HEBBLINE_INLINE Rates rates_at(const Real& v, const Real& v_m,
                                               const Real& am_shift) const {
    const Real exp_v_360 = exp2(v * (-std::numbers::log2e / 360));
    const Real exp_v_180 = exp_v_360 * exp_v_360;
    const Real exp_v_90 = exp_v_180 * exp_v_180;
    const Real exp_v_45 = exp_v_90 * exp_v_90;
    const Real exp_v_40 = exp_v_45 * exp_v_360;
    const Real exp_v_20 = exp_v_40 * exp_v_40;
    const Real exp_v_18 = exp_v_20 * exp_v_180;
    const Real exp_v_10 = exp_v_20 * exp_v_20;
    const Real exp_v_5 = exp_v_10 * exp_v_10;
    const Real exp_v_4 = exp_v_5 * exp_v_20;
    const Real exp_v27_5 = exp_v_5 * kExpMinus27Over5;

    const Fraction am = linoid(v + v_m, 4, exp_v_4 * am_shift);
    // L(-x, k) = L(x, k) exp(-x/k)
    const Fraction bm = linoid(v + 27, 5, exp_v27_5);
    const Fraction an = linoid(v + 52, 5, exp_v_5 * kExpMinus52Over5);
    const Real opening = am.above * bm.below;
    const Real closing = (0.28 / 0.32) * bm.above * exp_v27_5 * am.below;
    const auto [per_bh, per_an] = reciprocals(1 + exp_v27_5, an.below);
    return {.m = opening / (opening + closing),
            .ah = (0.128 * kExpMinus50Over18) * exp_v_18,
            .bh = 4 * per_bh,
            .an = 0.032 * an.above * per_an,
            .bn = bn_scale_ * exp_v_40,
            .exp_v_4 = exp_v_4,
            .exp_v_9 = exp_v_18 * exp_v_18};
  }

  [[nodiscard]] HEBBLINE_INLINE Real ionic(const Real& v, const Real& m, const Real& h,
                                           const Real& n) const {
    const Real n2 = n * n;
    const Real potassium = fma(n2 * n2, p["g_k"] * (v - p["e_k"]), p["g_leak"] * (v - p["e_leak"]));
    return fma(m * m, m * (p["g_na"] * h * (v - p["e_na"])), potassium);
  }

  [[nodiscard]] HEBBLINE_INLINE Real drive_at(const Real& ms) const {
    if (!is_modulated_) return drive;
    return drive * fma(p["theta_depth"], cos_turns((start_ms + ms) * turns_per_ms_), 1);
  }

  [[nodiscard]] Real decay_rate(const Real& own_tau) const {
    return -std::numbers::log2e / max(select(own_tau > 0, own_tau, p["tau_glu"]), Real(1e-200));
  }
  [[gnu::noinline]] static Real shift(const Real& mv, double k) { return exp(mv * (-1 / k)); }

  static constexpr double kExpMinus27Over5 = 0.004516580942612666;
  static constexpr double kExpMinus52Over5 = 3.0432483008403625e-05;
  static constexpr double kExpMinus50Over18 = 0.06217652402211632;

  Real am_shift_e_ = shift(p["v_m_e"], 4), am_shift_i_ = shift(p["v_m_i"], 4);
  Real bn_scale_ = 0.5 * shift(p["v_beta_n"], 40), ca_shift_ = shift(p["v_ca"], 9);
  Real per_c_m_ = 1 / p["c_m"];
  Real ca_rate_ = 1 / p["tau_ca"], nmda_rate_ = 1 / p["tau_nmda"];
  Real ie_rate_ = 1 / p["tau_ie"], ei_rate_ = 1 / p["tau_ei"];
  Real mg_rate_ = -std::numbers::log2e * p["mg_slope"], mg_share_ = p["mg"] / 3.57;
  /// The conductances are shared equally among the inputs.
  Real share_ = 1 / static_cast<double>(glutamate.size());
  Real g_ampa_e_ = p["g0"] * share_, g_ampa_i_ = p["g_ampa_i"] * share_;
  Real g_nmda_ = p["g_nmda"] * share_;
  Real turns_per_ms_ = p["theta_hz"] / 1000;
  bool is_modulated_ = any(p["theta_depth"] != 0);
  bool decays_differ_ = any(glutamate_rate.ampa != glutamate_rate.nmda);
};

}  // namespace hebbline::HEBBLINE_ISA
