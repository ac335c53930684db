#include "analysis/connections/baseline.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace hebbline {
namespace {

// After a slope and a parabola come cosines, 7.8 Hz apart.
constexpr std::size_t kPowers = 2;
constexpr std::size_t kFirstGamma = kPowers + 4;
constexpr std::size_t kFirstFast = kPowers + 13;

std::array<Lags, kWaveCount> orthonormal_waves() {
  std::array<Lags, kWaveCount> waves{};
  for (std::size_t k = 0; k < kWaveCount; ++k) {
    for (std::size_t bin = 0; bin < kLagBins; ++bin) {
      const double x = (static_cast<double>(bin) + 0.5) / kLagBins;
      if (is_blind(bin)) continue;
      waves[k][bin] = k < kPowers
                          ? std::pow(x - 0.5, k + 1)
                          : std::cos(std::numbers::pi * x * static_cast<double>(k - kPowers));
    }
    // Twice, since the cosines nearly span the powers.
    for (std::size_t step = 0; step < 2 * k; ++step) {
      add_scaled(waves[k], -dot(waves[k], waves[step % k]), waves[step % k]);
    }
    const double length = std::sqrt(dot(waves[k], waves[k]));
    for (double& value : waves[k]) value /= length;
  }
  return waves;
}

const std::array<Lags, kWaveCount>& wave_table() {
  static const std::array<Lags, kWaveCount> waves = orthonormal_waves();
  return waves;
}

}  // namespace

Waves waves_in(const Lags& counts) {
  Waves waves{};
  std::ranges::transform(wave_table(), waves.begin(),
                         [&](const Lags& wave) { return dot(wave, counts); });
  return waves;
}

Lags lags_from(const Waves& waves) {
  Lags sum{};
  for (std::size_t k = 0; k < kWaveCount; ++k) {
    if (waves[k] != 0) add_scaled(sum, waves[k], wave_table()[k]);
  }
  return sum;
}

Flexibility::Flexibility() { std::fill_n(share.begin(), kFirstFast, 1.0); }

Flexibility::Flexibility(const Waves& waves, double mean, double level) {
  // Counting alone gives each wave the variance `mean`; `chance` times that is no rhythm yet.
  const auto judge = [&](std::size_t first, std::size_t end, double chance) {
    double power = 0;
    for (std::size_t k = first; k < end; ++k) power += waves[k] * waves[k];
    const double variance = std::max(0.0, power / static_cast<double>(end - first) - chance * mean);
    std::fill(share.data() + first, share.data() + end, variance / (variance + level));
  };
  std::fill_n(share.begin(), kFirstGamma, 1.0);
  judge(kFirstGamma, kFirstFast, 1);
  judge(kFirstFast, kWaveCount, 1.5);
}

Waves Flexibility::baseline(const Waves& waves) const {
  Waves kept{};
  for (std::size_t k = 0; k < kWaveCount; ++k) kept[k] = share[k] * waves[k];
  return kept;
}

}  // namespace hebbline
