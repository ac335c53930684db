#pragma once

// What a correlogram holds without any synapse: a sum of waves over all bins but the blind ones.
// Slow waves, up to 25 Hz, are free, and take drift and theta. Those of the gamma band, and the
// faster ones up to 210 Hz, are random, with the variance that the pair itself shows in that band.

#include "analysis/connections/correlogram.hpp"

namespace hebbline {

inline constexpr std::size_t kWaveCount = 30;

/// A number for each wave, from the slowest. The waves are orthonormal.
using Waves = std::array<double, kWaveCount>;

Waves waves_in(const Lags& counts);
Lags lags_from(const Waves& waves);

/// The share of each wave that goes to the baseline, from 0 to 1.
struct Flexibility {
  /// Leaves all of the gamma band to the baseline, for a start.
  Flexibility();
  /// From the waves of counts without their peaks and troughs. `mean` is the mean count of a bin,
  /// and `level` that near zero lag.
  Flexibility(const Waves& waves, double mean, double level);

  [[nodiscard]] Waves baseline(const Waves& waves) const;

  Waves share{};
};

template <std::size_t N>
double dot(const std::array<double, N>& a, const std::array<double, N>& b) {
  // Two sums, which a compiler may keep in one vector.
  std::array<double, 2> sums{};
  for (std::size_t k = 0; k < N; k += 2) {
    sums[0] += a[k] * b[k];
    sums[1] += a[k + 1] * b[k + 1];
  }
  return sums[0] + sums[1];
}

/// sum += factor x more
template <std::size_t N>
void add_scaled(std::array<double, N>& __restrict sum, double factor,
                const std::array<double, N>& __restrict more) {
  for (std::size_t k = 0; k < N; ++k) sum[k] += factor * more[k];
}

}  // namespace hebbline
