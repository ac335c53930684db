#include "protocols/stimulus.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/parameter.hpp"

namespace hebbline {
namespace {

void check_spike_count(double spikes) {
  if (spikes <= limits::kSpikesPerTrain) return;
  fail("the protocol has {:g} spikes in a train, and the limit is {:g}. Make it shorter or slower.",
       spikes, static_cast<double>(limits::kSpikesPerTrain));
}

double earliest(std::span<const double> a, std::span<const double> b) {
  if (a.empty()) return b.empty() ? 0 : b.front();
  return b.empty() ? a.front() : std::min(a.front(), b.front());
}

double last_onset_ms(const Motif& motif, RandomKey key) {
  if (!motif.is_random) return (static_cast<double>(motif.repeats) - 1) * motif.period_ms;
  double onset = 0;
  for (std::uint64_t copy = 0; copy + 1 < motif.repeats; ++copy) {
    onset += random_interval_ms(motif, key, copy);
  }
  return onset;
}

}  // namespace

Motif make_motif(std::vector<double> pre_ms, std::vector<double> post_ms, double repeats,
                 double repeat_hz) {
  const auto longest = static_cast<double>(std::max(pre_ms.size(), post_ms.size()));
  check_spike_count(std::max(longest, 1.0) * repeats);
  const double period_ms = 1000 / repeat_hz;
  if (!(std::max(repeats, 1.0) * period_ms <= limits::kTimeMs)) {
    fail("the protocol lasts {:g} ms, and the limit is {:g}. Raise its rate or repeat it less.",
         std::max(repeats, 1.0) * period_ms, limits::kTimeMs);
  }
  std::sort(pre_ms.begin(), pre_ms.end());
  std::sort(post_ms.begin(), post_ms.end());
  return {std::move(pre_ms), std::move(post_ms), static_cast<std::uint64_t>(repeats), period_ms};
}

PoissonTrains checked(const PoissonTrains& trains) {
  check_spike_count(std::max(trains.pre_hz, trains.post_hz) * trains.duration_ms / 1000);
  return trains;
}

bool is_random(const Stimulus& stimulus) {
  if (const auto* motif = std::get_if<Motif>(&stimulus)) return motif->is_random;
  return std::holds_alternative<PoissonTrains>(stimulus);
}

double expected_spikes(const Stimulus& stimulus) {
  if (const auto* motif = std::get_if<Motif>(&stimulus)) {
    return static_cast<double>((motif->pre_ms.size() + motif->post_ms.size()) * motif->repeats);
  }
  if (const auto* trains = std::get_if<PoissonTrains>(&stimulus)) {
    return (trains->pre_hz + trains->post_hz) * trains->duration_ms / 1000;
  }
  const auto& recorded = std::get<RecordedTrains>(stimulus);
  return static_cast<double>(recorded.pre_ms.size() + recorded.post_ms.size());
}

double first_time_ms(const Stimulus& stimulus) {
  if (const auto* motif = std::get_if<Motif>(&stimulus)) {
    return earliest(motif->pre_ms, motif->post_ms);
  }
  const auto* recorded = std::get_if<RecordedTrains>(&stimulus);
  return recorded != nullptr ? earliest(recorded->pre_ms, recorded->post_ms) : 0;
}

double shortest_post_interval_ms(const Stimulus& stimulus) {
  std::span<const double> post_ms;
  double shortest_ms = kInfinity;
  if (const auto* motif = std::get_if<Motif>(&stimulus)) {
    post_ms = motif->post_ms;
    if (motif->repeats > 1 && !post_ms.empty()) {
      const double apart_ms = motif->is_random ? motif->refractory_ms : motif->period_ms;
      shortest_ms = std::max(apart_ms - (post_ms.back() - post_ms.front()), 0.0);
    }
  } else if (const auto* recorded = std::get_if<RecordedTrains>(&stimulus)) {
    post_ms = recorded->post_ms;
  } else if (std::get<PoissonTrains>(stimulus).post_hz > 0) {
    return 0;
  }
  for (std::size_t k = 1; k < post_ms.size(); ++k) {
    shortest_ms = std::min(shortest_ms, post_ms[k] - post_ms[k - 1]);
  }
  return shortest_ms;
}

double stimulus_end_ms(const Stimulus& stimulus, RandomKey key) {
  if (const auto* motif = std::get_if<Motif>(&stimulus)) {
    const double first_ms = motif->pre_ms.empty() ? first_time_ms(stimulus) : motif->pre_ms.front();
    return first_ms + last_onset_ms(*motif, key) + motif->period_ms;
  }
  if (const auto* trains = std::get_if<PoissonTrains>(&stimulus)) return trains->duration_ms;
  const auto [pre_ms, post_ms] = std::get<RecordedTrains>(stimulus);
  const double first_ms = first_time_ms(stimulus);
  return std::max(pre_ms.empty() ? first_ms : pre_ms.back(),
                  post_ms.empty() ? first_ms : post_ms.back());
}

double random_interval_ms(const Motif& motif, RandomKey key, std::uint64_t copy) {
  const double draw = uniform_pair(key, random_stream(Purpose::protocol), copy)[0];
  return motif.refractory_ms - motif.period_ms * std::log(draw);
}

}  // namespace hebbline
