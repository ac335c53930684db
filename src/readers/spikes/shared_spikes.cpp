// Finds pairs of units that fire at the very same times more often than their synchrony explains.

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/review.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

constexpr std::size_t kMostSampled = 100'000;
constexpr std::size_t kMostSuspects = 100;
constexpr double kLeastShare = 0.05;

struct Spike {
  double time_ms;
  std::size_t unit;
  bool operator==(const Spike&) const = default;
  bool operator<(const Spike& other) const {
    return std::pair(time_ms, unit) < std::pair(other.time_ms, other.unit);
  }
};

/// In order of time. A spike is taken by the bits of its time, so that its twins are taken too.
std::vector<Spike> sample_spikes(const std::vector<Unit>& units) {
  std::size_t total = 0;
  for (const Unit& unit : units) total += unit.times_ms.size();
  const std::uint64_t highest = UINT64_MAX / (total / kMostSampled + 1);
  std::vector<Spike> sample;
  for (std::size_t k = 0; k < units.size(); ++k) {
    if (units[k].is_noise) continue;
    for (const double time_ms : units[k].times_ms) {
      const auto bits = std::bit_cast<std::uint64_t>(time_ms);
      if ((bits ^ (bits >> 32U)) * 0x9E3779B97F4A7C15U <= highest) sample.push_back({time_ms, k});
    }
  }
  std::sort(sample.begin(), sample.end());
  sample.erase(std::unique(sample.begin(), sample.end()), sample.end());
  return sample;
}

/// How many spikes of `a` have a twin in `b`, or 0 if as many lie a few ticks of the clock apart.
std::size_t count_shared(const std::vector<double>& a, const std::vector<double>& b,
                         double tick_ms) {
  const double reach_ms = std::max(1.0, 3.5 * tick_ms);
  double ties = 0;
  double near = 0;
  auto first = b.begin();
  auto last = b.begin();
  for (const double time_ms : a) {
    while (first != b.end() && *first < time_ms - reach_ms) ++first;
    while (last != b.end() && *last <= time_ms + reach_ms) ++last;
    const auto [from, to] = std::equal_range(first, last, time_ms);
    ties += from != to ? 1 : 0;
    near += static_cast<double>((last - first) - (to - from));
  }
  const double by_chance = near * tick_ms / (2 * reach_ms);
  const bool is_shared =
      ties >= 5 + 5 * by_chance && ties >= kLeastShare * static_cast<double>(a.size());
  return is_shared ? static_cast<std::size_t>(ties) : 0;
}

}  // namespace

void review_shared_spikes(Recording& recording, const std::string& name) {
  const std::vector<Unit>& units = recording.units;
  if (units.size() < 2) return;
  const std::vector<Spike> sample = sample_spikes(units);
  std::vector<double> sampled(units.size());
  std::map<std::pair<std::size_t, std::size_t>, double> ties;
  double tick_ms = 1;
  for (std::size_t k = 0; k < sample.size(); ++k) {
    ++sampled[sample[k].unit];
    // In a large volley, a few neighbours of each unit are enough.
    for (std::size_t back = 1; back <= std::min<std::size_t>(k, 3); ++back) {
      const double gap_ms = sample[k].time_ms - sample[k - back].time_ms;
      if (gap_ms == 0) ++ties[{sample[k - back].unit, sample[k].unit}];
      if (gap_ms > 1e-6) tick_ms = std::min(tick_ms, gap_ms);
    }
  }
  std::vector<std::pair<double, std::pair<std::size_t, std::size_t>>> suspects;
  for (const auto& [pair, count] : ties) {
    const double share = count / std::min(sampled[pair.first], sampled[pair.second]);
    if (count >= 3 && 2 * share >= kLeastShare) suspects.emplace_back(-share, pair);
  }
  std::sort(suspects.begin(), suspects.end());
  suspects.resize(std::min(suspects.size(), kMostSuspects));

  std::vector<std::string> found;
  for (const auto& suspect : suspects) {
    const Unit& a = units[suspect.second.first];
    const Unit& b = units[suspect.second.second];
    const auto& fewer = (a.times_ms.size() <= b.times_ms.size() ? a : b).times_ms;
    const auto& more = (&fewer == &a.times_ms ? b : a).times_ms;
    if (const std::size_t shared = count_shared(fewer, more, tick_ms); shared > 0) {
      found.push_back(fmt::format("units {} and {} share {} of {}", quote(a.id), quote(b.id),
                                  shared, counted(fewer.size(), "spike")));
    }
  }
  if (found.empty()) return;
  recording.warnings.push_back(fmt::format(
      "{}: {}{}. Such ties count as pre before post, in both directions. If one spike was given to "
      "two units, merge them or leave one out.",
      quote(name), found[0],
      found.size() > 1 ? fmt::format(" (the worst of at least {} such pairs)", found.size()) : ""));
}

}  // namespace hebbline::spikes
