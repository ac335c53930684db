#pragma once

#include "core/fail.hpp"
#include "rules/kit/given.hpp"

namespace hebbline::HEBBLINE_ISA {

/// The parameters that let an additive rule keep the weight 1 + dw within limits.
inline constexpr std::array kBoundParameters{
    common(choice("bounds", "none|hard|soft", "clip the weight, or slow it near its limits")),
    common({"w_min", 0, "", {-kInfinity, kLarge}, "lowest weight 1 + dw, with bounds"}),
    common({"w_max", 3, "", {-kLarge, kInfinity}, "highest weight 1 + dw, with bounds"}),
};

inline void check_bounds(const Values& values) {
  if (values.is("bounds", "none") || (values["w_min"] < 1 && values["w_max"] > 1)) return;
  fail("w_min={} and w_max={} leave no room around the starting weight. Set w_min < 1 < w_max.",
       values["w_min"], values["w_max"]);
}

inline bool has_bounds(const Values& values) { return !values.is("bounds", "none"); }

/// For a rule whose dynamics are listed with Unbounded first and Bounded second.
inline std::size_t choose_by_bounds(const Values& values) {
  return values.is("bounds", "none") ? 0 : 1;
}

template <class Real>
struct Unbounded {
  static constexpr bool kIsSum = true;
  Real dw = 0;

  template <class Parameters>
  explicit Unbounded(const Parameters& /*p*/) {}

  HEBBLINE_INLINE void jump(const Mask<Real>& spike, const Real& change) {
    where(spike, dw) += change;
  }
  HEBBLINE_INLINE void drift(const Real& change) { dw += change; }
};

/// Soft bounds scale a change by the share that is left of the way from the starting weight to the
/// limit that it heads for. Hard bounds, and infinite limits, are the case in which it stays 1.
template <class Real>
struct Bounded {
  static constexpr bool kIsSum = false;
  Real dw = 0;
  Real lowest, highest;
  Real share_lost_down, share_lost_up;

  template <class Parameters>
  explicit Bounded(const Parameters& p)
      : lowest(p["w_min"] - 1),
        highest(p["w_max"] - 1),
        share_lost_down(select(p["bounds"] == kSoft, 1 / lowest, Real(0))),
        share_lost_up(select(p["bounds"] == kSoft, 1 / highest, Real(0))) {}

  void jump(const Mask<Real>& spike, const Real& change) {
    where(spike, dw) = moved(change, share_lost(change));
  }
  /// A change spread over a gap. The share is integrated exactly, so splitting the gap is harmless.
  void drift(const Real& change) {
    const Real lost = share_lost(change);
    dw = moved(change * mean_decay(change * lost), lost);
  }

 private:
  static constexpr double kSoft = 2;

  [[nodiscard]] Real share_lost(const Real& change) const {
    return select(change > 0, share_lost_up, share_lost_down);
  }
  [[nodiscard]] Real moved(const Real& change, const Real& lost) const {
    return clip(dw + change * (1 - dw * lost), lowest, highest);
  }
};

}  // namespace hebbline::HEBBLINE_ISA
