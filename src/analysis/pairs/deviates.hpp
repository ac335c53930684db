#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hebbline {

/// The chance of a normal deviate above `z`.
inline double upper_tail(double z) { return std::erfc(z / std::numbers::sqrt2) / 2; }

/// The normal deviate that is as rare as `z` standard deviations of a skewed sum: the signed root
/// of the deviance of a Poisson count with that skewness, which may be negative.
inline double unskewed(double z, double skewness) {
  if (std::abs(skewness) < 1e-4) return z;
  const double ratio = 1 + z * skewness;
  // Such a count cannot fall further, though the sum did.
  if (ratio <= 0) return std::numbers::sqrt2 * z;
  const double deviance = 2 * (ratio * std::log(ratio) - ratio + 1);
  return std::copysign(std::sqrt(std::max(deviance, 0.0)) / skewness, z);
}

}  // namespace hebbline
