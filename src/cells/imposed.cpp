#include <algorithm>

#include "cells/cell.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"
#include "playback/player.hpp"

namespace hebbline {
namespace {

std::vector<Job> jobs_of(std::span<const Trial> trials, std::span<const double> sample_ms = {}) {
  std::vector<Job> jobs;
  jobs.reserve(trials.size());
  for (const auto& [point, key] : trials) {
    jobs.push_back({&point->rule, &*point->stimulus, key, sample_ms});
  }
  return jobs;
}

class Imposed final : public Model {
 public:
  explicit Imposed(const Rule& rule) : rule_(rule) {}

  [[nodiscard]] Layout layout() const override {
    Layout layout{.traced = {{"dw"}}};
    layout.traced.insert(layout.traced.end(), rule_.observables.begin(), rule_.observables.end());
    return layout;
  }

  [[nodiscard]] double cost_ns(const Point& point) const override {
    return hebbline::cost_ns(point.rule, *point.stimulus);
  }

  void simulate(std::span<const Trial> trials, std::span<double> results,
                const Poll& poll) const override {
    Player().play(jobs_of(trials), results, {poll});
  }

  [[nodiscard]] std::vector<double> sample_times_ms(const Trial& trial) const override {
    const Job job = jobs_of({&trial, 1}).front();
    if (rule_.is_traced_at_spikes && !hebbline::is_random(*job.stimulus) &&
        std::isnan(trial.point->cell["sample_ms"])) {
      std::vector<double> times_ms =
          spike_times(*job.stimulus, Side::pre, job.key, limits::kSamplesPerTrace + 1);
      for (double& time_ms : times_ms) time_ms += job.rule->timing.pre_delay_ms;
      if (!times_ms.empty() && times_ms.size() <= limits::kSamplesPerTrace) return times_ms;
    }
    double last_ms = end_ms(job);
    if (!job.rule->ends_with_stimulus && std::holds_alternative<PoissonTrains>(*job.stimulus)) {
      const Timing& timing = job.rule->timing;
      const double spikes_end_ms = stimulus_end_ms(*job.stimulus, job.key);
      last_ms = spikes_end_ms + timing.tail_after(spikes_end_ms) +
                std::max(timing.pre_delay_ms, timing.post_delay_ms);
    }
    return sample_grid_ms(start_ms(job), last_ms, trial.point->cell["sample_ms"]);
  }

  void trace(std::span<const Trial> trials, std::span<const double> times_ms,
             std::span<double> results, std::vector<Unit>* spikes,
             const Poll& poll) const override {
    const auto keep = [&](std::size_t job, std::size_t sample, std::span<const double> values) {
      const std::size_t first = (job * times_ms.size() + sample) * values.size();
      std::copy(values.begin(), values.end(), results.subspan(first).begin());
    };
    std::vector<double> dw(trials.size());
    Player().play(jobs_of(trials, times_ms), dw, {poll, keep});
    if (spikes == nullptr) return;
    const auto& [point, key] = trials.front();
    spikes->push_back({"pre", spike_times(*point->stimulus, Side::pre, key, kMostRasterSpikes)});
    spikes->push_back({"post", spike_times(*point->stimulus, Side::post, key, kMostRasterSpikes)});
  }

 private:
  const Rule& rule_;
};

std::unique_ptr<Model> prepare(const CellInputs& inputs) {
  if (!inputs.has_stimulus) {
    fail(
        "there are no spikes to run on. Give --protocol NAME (see 'hebbline list protocols'), or "
        "--pre FILE and --post FILE.");
  }
  return std::make_unique<Imposed>(*inputs.rule);
}

}  // namespace

const Cell& imposed_spikes() {
  static const Cell cell{
      {.name = "trace",
       .title = "Imposed spikes",
       .parameters = {{"sample_ms", kMissing, "ms", kPositive, "interval between a trace's rows"}}},
      prepare};
  return cell;
}

}  // namespace hebbline
