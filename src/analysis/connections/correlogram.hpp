#pragma once

// How often one unit fires at each lag after another.

#include <array>
#include <cstdint>

#include "analysis/pairs/trains.hpp"

namespace hebbline {

inline constexpr std::size_t kLagBins = 128;
inline constexpr double kLagBinMs = 0.5;
/// The bin that starts at lag 0.
inline constexpr std::size_t kZeroLag = kLagBins / 2;

/// A number for each bin of lag.
using Lags = std::array<double, kLagBins>;

/// The middle of a bin.
constexpr double lag_of(std::size_t bin) {
  return (static_cast<double>(bin) - static_cast<double>(kZeroLag) + 0.5) * kLagBinMs;
}

/// The two bins in which a sorter misses spikes, or counts them twice.
constexpr bool is_blind(std::size_t bin) { return bin + 1 == kZeroLag || bin == kZeroLag; }

Lags correlogram_of(Train pre, Train post);
/// Its bins are centred on their starts, as `convolved` needs.
Lags centred_correlogram(Train pre, Train post);
/// The spikes that a unit has around each of its own, beyond those at long lags. Centred likewise.
Lags echo_of(Train train);
/// `shape` after a random delay, whose counts are in `centred`. Those hold their ends beyond them.
Lags convolved(const Lags& shape, const Lags& centred);

/// The spikes of some units in one order, so that a single pass finds their lags after a train.
class SpikePool {
 public:
  static constexpr std::size_t kMostTrains = 64;

  explicit SpikePool(std::span<const Train> trains);

  /// As correlogram_of, for each of its trains.
  [[nodiscard]] std::vector<Lags> correlograms_after(Train pre) const;

 private:
  std::size_t trains_;
  /// The tick of each spike times kMostTrains, plus the number of its train.
  std::vector<std::int64_t> spikes_;
};

/// The step to which the times were rounded, or 0 if it is too fine to show in a correlogram.
double clock_step_ms(UnitList units);
/// Each spike anywhere within its step, so that no bin holds more of the clock's lags than another.
std::vector<double> dithered(Train train, double step_ms, std::uint64_t stream);

}  // namespace hebbline
