#pragma once

// The arithmetic of candidate spikes. Every way of filling lanes uses it, so all agree to the bit.

#include "core/random_lanes.hpp"

namespace hebbline::HEBBLINE_ISA {

/// The candidates of Poisson trains, in each lane.
template <class Real>
struct Thinning {
  Real minus_mean_gap_ms, pre_share, per_pre_share, per_post_share, peak, per_depth;

  struct Candidate {
    Real gap_ms;
    Mask<Real> is_pre;
    /// It fires where the modulation's cosine is above this.
    Real cosine;
  };

  Thinning(const Real& pre_hz, const Real& post_hz, const Real& depth)
      : minus_mean_gap_ms(-(1000 / ((pre_hz + post_hz) * (1 + depth)))),
        pre_share(pre_hz / (pre_hz + post_hz)),
        per_pre_share(1 / pre_share),
        per_post_share(1 / (1 - pre_share)),
        peak(1 + depth),
        per_depth(1 / depth) {}

  /// The second draw picks the side, and what is left of it is again uniform.
  [[nodiscard]] HEBBLINE_INLINE Candidate operator()(const Real& wait, const Real& choice) const {
    const Mask<Real> is_pre = choice < pre_share;
    const Real level =
        select(is_pre, choice * per_pre_share, (choice - pre_share) * per_post_share);
    return {log(wait) * minus_mean_gap_ms, is_pre, fma(level, peak, -1) * per_depth};
  }
};

/// How far from a peak, in cycles, the cosine stays above this.
[[gnu::noinline]] inline Vector reach_of(Vector cosine) {
  const Vector angle = xsimd::acos(xsimd::clip(cosine, Vector(-1), Vector(1)));
  return xsimd::select(cosine <= Vector(-1), Vector(1), angle * Vector(std::numbers::inv_pi / 2));
}

template <std::size_t N>
HEBBLINE_INLINE Lanes<N> reach_of(const Lanes<N>& cosine) {
  HEBBLINE_EACH_VECTOR(Lanes<N>, reach_of(cosine.v[i]));
}

/// The distance in cycles to the nearest peak of the rate. A candidate fires if it is within reach.
template <class Real>
HEBBLINE_INLINE Real from_peak(const Real& time_ms, const Real& cycles_per_ms, const Real& phase) {
  return distance_to_whole(fma(time_ms, cycles_per_ms, -phase));
}

}  // namespace hebbline::HEBBLINE_ISA
