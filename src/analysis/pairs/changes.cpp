#include "analysis/pairs/changes.hpp"

#include <algorithm>
#include <cmath>

#include "cells/cell.hpp"
#include "core/moments.hpp"
#include "core/parallel.hpp"

namespace hebbline {
namespace {

// These bound the memory, whatever the size of the run.
constexpr std::size_t kMostJobsInTask = 16 * kMostLanes;
constexpr std::size_t kMostNumbersAtOnce = std::size_t{1} << 21U;

double share_of(std::size_t part, std::size_t whole) {
  return static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

Changes::Changes(RuleSetup rule, const Experiment& experiment, Progress& progress)
    : rule_(std::move(rule)),
      seed_(experiment.seed),
      trials_(rule_.is_random ? experiment.trials.value_or(imposed_spikes().default_trials) : 1),
      progress_(progress) {}

double Changes::cost_ns(double spikes, bool has_bins) const {
  if (!has_bins && has_unit_traces(rule_)) return 200 + spikes / 4;
  const Stimulus alike = PoissonTrains{.pre_hz = spikes, .duration_ms = 1000};
  return hebbline::cost_ns(rule_, alike) * static_cast<double>(trials_);
}

Changes::Values Changes::of(std::span<const UnitPair> pairs, const Epoch& epoch,
                            double work) const {
  const std::size_t bins = epoch.bin_ends_ms.size();
  Values all{std::vector(pairs.size() * bins, kMissing),
             std::vector(pairs.size() * bins, kMissing)};
  const std::vector<Patch> patches = patches_of(pairs, epoch.intervals);
  parallel_for(patches.size(), [&](std::size_t number) {
    const Patch& patch = patches[number];
    const double own_work = work * share_of(patch.members.size(), pairs.size());
    if (patch.time.empty()) return progress_.advance(own_work);
    const Version recorded{{patch.pre, patch.time}, {patch.post, patch.time}};
    const Values own = play(patch, {&recorded, 1}, epoch, own_work);
    std::size_t from = 0;
    for (const Patch::Member& member : patch.members) {
      for (std::size_t row = member.index * bins; row < (member.index + 1) * bins; ++row, ++from) {
        all.dw[row] = own.dw[from];
        all.sem[row] = own.sem.empty() ? 0 : own.sem[from];
      }
    }
  });
  return all;
}

void Changes::of_surrogates(std::span<const UnitPair> pairs, const Epoch& epoch,
                            Surrogates surrogates, double work, const TakeSurrogate& take) const {
  const std::size_t bins = epoch.bin_ends_ms.size();
  for (const Patch& patch : patches_of(pairs, epoch.intervals)) {
    const std::size_t rows = patch.members.size() * bins;
    const std::size_t numbers =
        count_spikes(patch.pre, patch.time) + count_spikes(patch.post, patch.time) + 16 * rows;
    // Batches fill the lanes even for one pair.
    const std::uint64_t at_once = std::clamp<std::uint64_t>(kMostNumbersAtOnce / numbers, 1, 1024);
    const double work_of_one = work * share_of(patch.members.size(), pairs.size()) /
                               static_cast<double>(surrogates.end - surrogates.first);
    for (std::uint64_t done = surrogates.first; done < surrogates.end; done += at_once) {
      std::vector<Version> batch(std::min(at_once, surrogates.end - done));
      parallel_for(batch.size(), [&](std::size_t k) {
        const RandomKey key{seed_, done + k};
        batch[k] = {{patch.pre, patch.time, surrogates.window_ms, key},
                    {patch.post, patch.time, surrogates.window_ms, key}};
      });
      const std::vector<double> dw =
          play(patch, batch, epoch, work_of_one * static_cast<double>(batch.size())).dw;
      for (std::size_t k = 0; k < dw.size(); ++k) {
        take(patch.members[k % rows / bins].index * bins + k % bins, dw[k]);
      }
    }
  }
}

Changes::Values Changes::play(const Patch& patch, std::span<const Version> versions,
                              const Epoch& epoch, double work) const {
  const std::size_t members = patch.members.size();
  const std::size_t count = versions.size() * members;
  // The last bin has the result.
  std::vector<double> sample_ms(epoch.bin_ends_ms.begin(), epoch.bin_ends_ms.end() - 1);
  for (double& time_ms : sample_ms) time_ms = just_before(time_ms);
  Values values{std::vector<double>(count * (sample_ms.size() + 1)), {}};
  if (rule_.is_random) values.sem.resize(values.dw.size());
  // A few pairs among many units are quicker one by one, and get the same bytes.
  if (sample_ms.empty() && has_unit_traces(rule_) &&
      patch.pre.size() * patch.post.size() < 50 * members) {
    parallel_for(versions.size(), [&](std::size_t k) {
      play_together(patch, versions[k], std::span(values.dw).subspan(k * members, members));
      progress_.advance(work / static_cast<double>(versions.size()));
    });
    return values;
  }

  std::vector<Case> cases;
  cases.reserve(count);
  for (const Version& version : versions) {
    for (const Patch::Member& member : patch.members) {
      cases.push_back(
          {RecordedTrains{version.pre[member.pre], version.post[member.post]}, cases.size()});
    }
  }
  // Neighbours of like length finish together, so few lanes idle at the end of a task.
  std::sort(cases.begin(), cases.end(), [](const Case& a, const Case& b) {
    return expected_spikes(a.trains) > expected_spikes(b.trains);
  });
  double total_ns = 0;
  for (const Case& one : cases) total_ns += hebbline::cost_ns(rule_, one.trains);
  const std::size_t fair = count / (8 * static_cast<std::size_t>(usable_threads()));
  const std::size_t jobs = std::min((fair / kMostLanes + 1) * kMostLanes, kMostJobsInTask);
  const std::size_t size = std::max<std::size_t>(jobs / trials_, 1);
  parallel_for((count + size - 1) / size, [&](std::size_t task) {
    const auto own = std::span(cases).subspan(task * size, std::min(size, count - task * size));
    play_apart(own, sample_ms, values);
    double own_ns = 0;
    for (const Case& one : own) own_ns += hebbline::cost_ns(rule_, one.trains);
    progress_.advance(work * own_ns / total_ns);
  });
  return values;
}

void Changes::play_together(const Patch& patch, const Version& version,
                            std::span<double> dw) const {
  std::vector<double> matrix(patch.pre.size() * patch.post.size());
  play_all_pairs(rule_, version.pre.all(), version.post.all(), matrix,
                 {[&] { progress_.advance(0); }});
  for (std::size_t k = 0; k < dw.size(); ++k) {
    dw[k] = matrix[patch.members[k].pre * patch.post.size() + patch.members[k].post];
  }
}

void Changes::play_apart(std::span<const Case> cases, std::span<const double> sample_ms,
                         Values& values) const {
  const std::size_t bins = sample_ms.size() + 1;
  std::vector<Moments> moments(cases.size() * bins);
  Player player;
  for (std::uint64_t trial = 0; trial < trials_;) {
    std::vector<Job> jobs;
    for (; trial < trials_ && jobs.size() < kMostJobsInTask; ++trial) {
      for (const Case& one : cases)
        jobs.push_back({&rule_, &one.trains, {seed_, trial}, sample_ms});
    }
    std::vector<double> results(jobs.size());
    std::vector<double> dw(jobs.size() * bins);
    const auto keep = [&](std::size_t job, std::size_t bin, std::span<const double> quantities) {
      dw[job * bins + bin] = quantities.front();
    };
    player.play(jobs, results, {[&] { progress_.advance(0); }, keep});
    for (std::size_t job = 0; job < jobs.size(); ++job) dw[(job + 1) * bins - 1] = results[job];
    for (std::size_t k = 0; k < dw.size(); ++k) moments[k % moments.size()].add(dw[k]);
  }
  for (std::size_t k = 0; k < moments.size(); ++k) {
    const std::size_t place = cases[k / bins].index * bins + k % bins;
    values.dw[place] = moments[k].mean();
    if (rule_.is_random) values.sem[place] = moments[k].sem();
  }
}

}  // namespace hebbline
