#include "analysis/connections/correlogram.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace hebbline {
namespace {

constexpr std::int64_t kTicksInBin = 256;
constexpr std::int64_t kReachTicks = kTicksInBin * static_cast<std::int64_t>(kZeroLag);

std::int64_t tick_of(double time_ms) {
  return static_cast<std::int64_t>(std::floor(time_ms * (kTicksInBin / kLagBinMs)));
}

Lags count_lags(Train pre, Train post, std::int64_t reach_back) {
  Lags counts{};
  auto first = post.begin();
  for (const double pre_ms : pre) {
    const std::int64_t start = tick_of(pre_ms) - reach_back;
    while (first != post.end() && tick_of(*first) < start) ++first;
    for (auto spike = first; spike != post.end(); ++spike) {
      const auto bin = static_cast<std::size_t>((tick_of(*spike) - start) / kTicksInBin);
      if (bin >= kLagBins) break;
      counts[bin] += 1;
    }
  }
  return counts;
}

}  // namespace

Lags correlogram_of(Train pre, Train post) { return count_lags(pre, post, kReachTicks); }

Lags centred_correlogram(Train pre, Train post) {
  return count_lags(pre, post, kReachTicks + kTicksInBin / 2);
}

Lags echo_of(Train train) {
  constexpr std::ptrdiff_t kFlank = 16;
  Lags echo = centred_correlogram(train, train);
  const auto spikes = static_cast<double>(train.size());
  echo[kZeroLag] -= spikes;
  const double level = std::accumulate(echo.begin(), echo.begin() + kFlank, 0.0) / kFlank;
  for (double& count : echo) count = (count - level) / std::max(spikes, 1.0);
  return echo;
}

Lags convolved(const Lags& shape, const Lags& centred) {
  std::array<double, 2 * kLagBins> padded{};
  for (std::size_t k = 0; k < padded.size(); ++k) {
    padded[k] = centred[std::clamp(k, kZeroLag, kZeroLag + kLagBins - 1) - kZeroLag];
  }
  Lags sum{};
  for (std::size_t from = 0; from < kLagBins; ++from) {
    const double weight = shape[from];
    if (weight == 0) continue;
    for (std::size_t bin = 0; bin < kLagBins; ++bin)
      sum[bin] += weight * padded[kLagBins + bin - from];
  }
  return sum;
}

SpikePool::SpikePool(std::span<const Train> trains) : trains_(trains.size()) {
  std::vector<std::ptrdiff_t> ends{0};
  for (const Train train : trains) ends.push_back(ends.back() + std::ssize(train));
  spikes_.reserve(static_cast<std::size_t>(ends.back()) + 1);
  for (std::size_t train = 0; train < trains_; ++train) {
    for (const double time_ms : trains[train]) {
      spikes_.push_back(tick_of(time_ms) * std::int64_t{kMostTrains} +
                        static_cast<std::int64_t>(train));
    }
  }
  const auto end_of = [&](std::size_t count) {
    return spikes_.begin() + ends[std::min(count, trains_)];
  };
  for (std::size_t merged = 1; merged < trains_; merged *= 2) {
    for (std::size_t first = 0; first + merged < trains_; first += 2 * merged) {
      std::inplace_merge(end_of(first), end_of(first + merged), end_of(first + 2 * merged));
    }
  }
  // Ends every walk.
  spikes_.push_back(INT64_MAX / 2);
}

std::vector<Lags> SpikePool::correlograms_after(Train pre) const {
  constexpr std::uint64_t kWidth = kMostTrains * kTicksInBin;
  std::vector<std::uint32_t> counts(kMostTrains * kLagBins);
  const std::int64_t* first = spikes_.data();
  const std::int64_t* const last = &spikes_.back();
  for (const double pre_ms : pre) {
    const std::int64_t start = (tick_of(pre_ms) - kReachTicks) * std::int64_t{kMostTrains};
    while (last - first > 16 && first[16] < start) first += 16;
    while (*first < start) ++first;
    for (const std::int64_t* spike = first;; ++spike) {
      const auto after = static_cast<std::uint64_t>(*spike - start);
      if (after >= kWidth * kLagBins) break;
      ++counts[after % kMostTrains * kLagBins + after / kWidth];
    }
  }
  std::vector<Lags> each(trains_);
  for (std::size_t train = 0; train < trains_; ++train) {
    std::copy_n(&counts[train * kLagBins], kLagBins, each[train].begin());
  }
  return each;
}

double clock_step_ms(UnitList units) {
  constexpr double kFinestMs = 0.07;
  constexpr double kRoundingMs = 0.002;
  const std::size_t from_each = 20 + 10'000 / units.size();
  std::vector<double> gaps_ms;
  for (const Unit* const unit : units) {
    for (std::size_t k = 1; k < std::min(unit->times_ms.size(), from_each); ++k) {
      gaps_ms.push_back(unit->times_ms[k] - unit->times_ms[k - 1]);
    }
  }
  std::ranges::sort(gaps_ms);
  double step_ms = kInfinity;
  std::size_t distinct = 0;
  for (std::size_t k = 1; k < gaps_ms.size(); ++k) {
    if (gaps_ms[k] - gaps_ms[k - 1] < kRoundingMs) continue;
    step_ms = std::min(step_ms, gaps_ms[k] - gaps_ms[k - 1]);
    ++distinct;
  }
  const auto is_whole = [&](double gap_ms) {
    return std::abs(std::remainder(gap_ms, step_ms)) < step_ms / 20;
  };
  // Regular trains have few intervals, whatever their clock.
  const bool is_grid = distinct >= 10 && step_ms >= kFinestMs &&
                       10 * std::ranges::count_if(gaps_ms, is_whole) > 9 * std::ssize(gaps_ms);
  return is_grid ? step_ms : 0;
}

std::vector<double> dithered(Train train, double step_ms, std::uint64_t stream) {
  std::vector<double> times_ms(train.begin(), train.end());
  std::array<double, 2> draws{};
  for (std::size_t k = 0; k < times_ms.size(); ++k) {
    if (k % 2 == 0) draws = uniform_pair({}, random_stream(Purpose::analysis, stream), k / 2);
    times_ms[k] += (draws[k % 2] - 0.5) * step_ms;
  }
  if (!std::ranges::is_sorted(times_ms)) std::ranges::sort(times_ms);
  return times_ms;
}

}  // namespace hebbline
