#include "inference/posterior/features.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "core/parameter.hpp"
#include "inference/numerics/sums.hpp"
#include "protocols/spike_stream.hpp"

namespace hebbline {
namespace {

constexpr std::array kTraceMs{20.0, 200.0};
constexpr std::array kTraceWeights{1.0, 0.25};
constexpr double kLikenessLength = 0.5;
/// Lets rows with one protocol disagree a little.
constexpr double kNoveltyNoise = 0.1;

Features features_in_trial(const Stimulus& stimulus, RandomKey key) {
  // So many spikes stand for any that follow.
  constexpr double kMostSpikes = 1e6;
  SpikeStream pre(stimulus, Side::pre, key);
  SpikeStream post(stimulus, Side::post, key);
  // By time constant, then by the side of the trace, then by the side that reads it.
  std::array<double, 4> traces{};
  std::array<double, 8> sums{};
  std::array<double, 2> spikes{};
  double now_ms = std::min(pre.next_ms(), post.next_ms());
  while (std::min(pre.next_ms(), post.next_ms()) < kInfinity &&
         spikes[0] + spikes[1] < kMostSpikes) {
    const std::size_t side = is_before(post.next_ms(), pre.next_ms()) ? 1 : 0;
    SpikeStream& train = side == 0 ? pre : post;
    const double gap_ms = std::max(train.next_ms() - now_ms, 0.0);
    for (std::size_t tau = 0; tau < 2; ++tau) {
      const double decay = std::exp(-gap_ms / kTraceMs[tau]);
      for (const std::size_t trace : {2 * tau, 2 * tau + 1}) {
        traces[trace] *= decay;
        sums[2 * trace + side] += traces[trace];
      }
      traces[2 * tau + side] += 1;
    }
    spikes[side] += 1;
    now_ms += gap_ms;
    train.pop();
  }
  const double fewer = std::min(spikes[0], spikes[1]);
  const std::array divisors{spikes[0], fewer, fewer, spikes[1]};
  Features features{};
  for (std::size_t k = 0; k < sums.size(); ++k) {
    features[k] = kTraceWeights[k / 4] * std::log1p(sums[k] / std::max(divisors[k % 4], 1.0));
  }
  const double scale = std::max(expected_spikes(stimulus) / kMostSpikes, 1.0);
  features[8] = std::log1p(scale * spikes[0]) / 5;
  features[9] = std::log1p(scale * spikes[1]) / 5;
  return features;
}

}  // namespace

Features features_of(const Stimulus& stimulus, const Conditions& conditions) {
  constexpr std::uint64_t kMostTrials = 32;
  const std::uint64_t trials = is_random(stimulus) ? std::min(conditions.trials, kMostTrials) : 1;
  Features mean{};
  for (std::uint64_t trial = 0; trial < trials; ++trial) {
    conditions.progress.advance(0);
    const Features own = features_in_trial(stimulus, {conditions.seed, trial});
    for (std::size_t k = 0; k < own.size(); ++k) mean[k] += own[k] / static_cast<double>(trials);
  }
  return mean;
}

double distance_between(const Features& a, const Features& b) {
  double squares = 0;
  for (std::size_t k = 0; k < a.size(); ++k) squares += (a[k] - b[k]) * (a[k] - b[k]);
  return std::sqrt(squares);
}

double likeness(const Features& a, const Features& b) {
  const double apart = std::numbers::sqrt3 * distance_between(a, b) / kLikenessLength;
  return (1 + apart) * std::exp(-apart);
}

Novelty::Novelty(std::span<const Features> rows) {
  std::map<Features, std::size_t> places;
  for (const Features& row : rows) {
    const auto [place, is_new] = places.try_emplace(row, distinct_.size());
    if (is_new) distinct_.push_back(row);
    distinct_of_row_.push_back(place->second);
    counts_.resize(distinct_.size());
    counts_[place->second] += 1;
  }
  Matrix alike(distinct_.size(), distinct_.size());
  for (std::size_t a = 0; a < alike.rows; ++a) {
    for (std::size_t b = 0; b < alike.rows; ++b) alike(a, b) = likeness(distinct_[a], distinct_[b]);
    alike(a, a) += kNoveltyNoise / counts_[a];
  }
  inverse_ = inverse_of_positive(alike);
}

double Novelty::of(const Features& protocol) const {
  std::vector<double> alike(distinct_.size());
  for (std::size_t k = 0; k < alike.size(); ++k) alike[k] = likeness(protocol, distinct_[k]);
  return std::clamp(1 - dot(alike, combine_rows(inverse_, alike)), 0.0, 1.0);
}

double Novelty::of_row(std::size_t row) const {
  const std::size_t k = distinct_of_row_[row];
  const double share = 1 / counts_[k];
  const double precision = (1 - share) / kNoveltyNoise + inverse_(k, k) * share * share;
  return std::clamp(1 / precision - kNoveltyNoise, 0.0, 1.0);
}

}  // namespace hebbline
