#pragma once

// What the rules of network simulators share: a weight in the user's own units, and pairs.

#include "core/fail.hpp"
#include "rules/kit/given.hpp"

namespace hebbline::HEBBLINE_ISA {

inline constexpr Parameter kTies =
    common(choice("ties", "pre_first|post_first|ignore", "how simultaneous spikes pair"));

constexpr auto network_weight_parameters(double w_min) {
  return std::array{
      common({"w0", 1, "", kPositive, "starting weight"}),
      common({"w_min", w_min, "", {-kInfinity, kLarge}, "lowest weight"}),
      common({"w_max", kInfinity, "", {-kLarge, kInfinity}, "highest weight"}),
      kTies,
  };
}

inline void check_network_weight(const Values& values) {
  if (values["w_min"] <= values["w0"] && values["w0"] <= values["w_max"]) return;
  fail("w0={} is outside w_min={} to w_max={}. Set w_min <= w0 <= w_max.", values["w0"],
       values["w_min"], values["w_max"]);
}

inline bool has_limits(const Values& values) {
  return values["w_min"] > -kInfinity || values["w_max"] < kInfinity;
}

/// To ignore a tie, the postsynaptic spike goes first and PostTrace hides it for that instant.
inline Timing network_weight_timing(const Values& values) {
  return {.post_first = !values.is("ties", "pre_first"), .waiting_is_free = true};
}

template <class Real>
struct PostTrace {
  static constexpr double kIgnore = 2;
  Real ties;
  Real all = 0;
  /// What a presynaptic spike pairs with.
  Real seen = 0;

  HEBBLINE_INLINE void elapse(const Real& gap, const Real& decay) {
    all *= decay;
    where(gap > 0, seen) = all;
  }
  HEBBLINE_INLINE void set(const Mask<Real>& spike, const Real& value) {
    where(spike, all) = value;
    where(spike & (ties != kIgnore), seen) = value;
  }
  HEBBLINE_INLINE void scale(const Mask<Real>& spike, const Real& factor) {
    where(spike, all) *= factor;
    where(spike, seen) *= factor;
  }
};

inline constexpr Parameter kScheme =
    choice("scheme", "all|symmetric|pre_centred|restricted|first_after", "which spikes pair");

/// The traces x and y of the two sides, under each scheme of pairing.
template <class Real>
struct PairTraces {
  enum Scheme { all, symmetric, pre_centred, restricted, first_after };
  Real x = 0;
  PostTrace<Real> y;
  // The share of each trace that outlasts a spike.
  Real x_after_pre, x_after_post, y_after_post, y_after_pre;

  PairTraces(const Real& scheme, const Real& ties) : y{ties} {
    const auto in_schemes = [&](double a, double b) {
      return select((scheme == a) | (scheme == b), Real(1), Real(0));
    };
    x_after_pre = 1 - in_schemes(symmetric, restricted);
    x_after_post = in_schemes(all, symmetric);
    y_after_post = in_schemes(all, first_after);
    y_after_pre = 1 - in_schemes(restricted, first_after);
  }

  HEBBLINE_INLINE void elapse(const Real& gap, const Real& x_decay, const Real& y_decay) {
    x *= x_decay;
    y.elapse(gap, y_decay);
  }
  HEBBLINE_INLINE void pre(const Mask<Real>& spike, const Real& size) {
    where(spike, x) = fma(x_after_pre, x, size);
    y.scale(spike, y_after_pre);
  }
  HEBBLINE_INLINE void post(const Mask<Real>& spike) {
    y.set(spike, fma(y_after_post, y.all, 1));
    where(spike, x) *= x_after_post;
  }
};

}  // namespace hebbline::HEBBLINE_ISA
