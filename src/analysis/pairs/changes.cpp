#include "analysis/pairs/changes.hpp"

#include <algorithm>
#include <cmath>

#include "cells/cell.hpp"
#include "core/moments.hpp"
#include "core/parallel.hpp"

namespace hebbline {
namespace {

constexpr std::size_t kMostJobsInTask = 16 * kMostLanes;

std::uint64_t trials_of(const Session& session, const RuleSetup& rule) {
  return rule.is_random ? session.experiment.trials.value_or(imposed_spikes().default_trials) : 1;
}

/// FNV-1a, since std::hash differs between platforms.
std::uint64_t stream_of(const Unit& unit) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : unit.id) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
  return random_stream(Purpose::analysis, (hash ^ (hash >> 56U)) & first_lanes(56));
}

/// Interval jitter. Unlike a shift around each spike it makes the recording one more surrogate if
/// there is no finer timing, and so an exact test (Amarasingham et al. 2012).
void add_jittered(const Unit& unit, Interval interval, double window_ms, RandomKey key,
                  std::vector<double>& times_ms) {
  const std::uint64_t stream = stream_of(unit);
  const Train train = within(unit.times_ms, interval);
  std::array<double, 2> draws{};
  std::ptrdiff_t in_window = 0;
  for (const double& time_ms : train) {
    const auto index = static_cast<std::uint64_t>(&time_ms - unit.times_ms.data());
    if (index % 2 == 0 || &time_ms == train.data()) draws = uniform_pair(key, stream, index / 2);
    const double window = std::floor(time_ms / window_ms);
    const double from_ms = std::max(window * window_ms, interval.start_ms);
    const double to_ms = std::min((window + 1) * window_ms, interval.stop_ms);
    times_ms.push_back(from_ms + draws[index % 2] * (to_ms - from_ms));
    ++in_window;
    if (&time_ms != &train.back() && std::floor((&time_ms)[1] / window_ms) == window) continue;
    if (in_window > 1) std::sort(times_ms.end() - in_window, times_ms.end());
    in_window = 0;
  }
}

}  // namespace

Trains::Trains(UnitList units, const Epoch& epoch) {
  for (const Unit* const unit : units) {
    if (epoch.intervals.size() == 1) {
      trains_.push_back(within(unit->times_ms, epoch.intervals.front()));
      continue;
    }
    std::vector<double>& times_ms = owned_.emplace_back();
    for (const Interval& interval : epoch.intervals) {
      const Train piece = within(unit->times_ms, interval);
      times_ms.insert(times_ms.end(), piece.begin(), piece.end());
    }
    trains_.emplace_back(times_ms);
  }
}

Trains::Trains(UnitList units, const Epoch& epoch, double window_ms, RandomKey key) {
  for (const Unit* const unit : units) {
    std::vector<double>& times_ms = owned_.emplace_back();
    for (const Interval& interval : epoch.intervals) {
      add_jittered(*unit, interval, window_ms, key, times_ms);
    }
    trains_.emplace_back(times_ms);
  }
}

std::size_t Trains::spikes() const {
  std::size_t count = 0;
  for (const Train train : trains_) count += train.size();
  return count;
}

Changes::Changes(Session& session, const RuleSetup& rule, UnitList pre, UnitList post,
                 std::span<const double> bin_ends_ms)
    : session_(session), rule_(rule) {
  for (std::size_t i = 0; i < pre.size(); ++i) {
    for (std::size_t j = 0; j < post.size(); ++j) {
      if (pre[i] != post[j]) pairs_.push_back({i, j});
    }
  }
  for (const double end_ms : bin_ends_ms.first(bin_ends_ms.size() - 1)) {
    sample_ms_.push_back(std::nextafter(end_ms - 2 * kSameTimeMs, -kInfinity));
  }
}

double Changes::cost_ns(const Session& session, const RuleSetup& rule, double spikes,
                        bool has_bins) {
  if (!has_bins && has_unit_traces(rule)) return 200 + spikes / 4;
  const Stimulus alike = PoissonTrains{.pre_hz = spikes, .duration_ms = 1000};
  return hebbline::cost_ns(rule, alike) * static_cast<double>(trials_of(session, rule));
}

Changes::Values Changes::of(std::span<const Version> versions, double work) const {
  const std::size_t count = versions.size() * pairs_.size();
  Values values{std::vector<double>(count * (sample_ms_.size() + 1)), {}};
  if (rule_.is_random) values.sem.resize(values.dw.size());
  if (sample_ms_.empty() && has_unit_traces(rule_)) {
    parallel_for(versions.size(), [&](std::size_t k) {
      play_together(versions[k], std::span(values.dw).subspan(k * pairs_.size(), pairs_.size()));
      session_.progress.advance(work / static_cast<double>(versions.size()));
    });
    return values;
  }

  std::vector<Case> cases;
  cases.reserve(count);
  for (const Version& version : versions) {
    for (const auto& [pre, post] : pairs_) {
      cases.push_back({RecordedTrains{version.pre[pre], version.post[post]}, cases.size()});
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
  const std::size_t size = std::max<std::size_t>(jobs / trials_of(session_, rule_), 1);
  parallel_for((count + size - 1) / size, [&](std::size_t task) {
    const auto own = std::span(cases).subspan(task * size, std::min(size, count - task * size));
    play_apart(own, values);
    double own_ns = 0;
    for (const Case& one : own) own_ns += hebbline::cost_ns(rule_, one.trains);
    session_.progress.advance(work * own_ns / total_ns);
  });
  return values;
}

void Changes::play_together(const Version& version, std::span<double> dw) const {
  const std::size_t width = version.post.all().size();
  std::vector<double> matrix(version.pre.all().size() * width);
  play_all_pairs(rule_, version.pre.all(), version.post.all(), matrix,
                 {[&] { session_.progress.advance(0); }});
  for (std::size_t k = 0; k < pairs_.size(); ++k) {
    dw[k] = matrix[pairs_[k].pre * width + pairs_[k].post];
  }
}

void Changes::play_apart(std::span<const Case> cases, Values& values) const {
  const std::size_t bins = sample_ms_.size() + 1;
  const std::uint64_t trials = trials_of(session_, rule_);
  std::vector<Moments> moments(cases.size() * bins);
  Player player;
  for (std::uint64_t trial = 0; trial < trials;) {
    std::vector<Job> jobs;
    for (; trial < trials && jobs.size() < kMostJobsInTask; ++trial) {
      for (const Case& one : cases) {
        jobs.push_back({&rule_, &one.trains, {session_.experiment.seed, trial}, sample_ms_});
      }
    }
    std::vector<double> results(jobs.size());
    std::vector<double> dw(jobs.size() * bins);
    const auto keep = [&](std::size_t job, std::size_t bin, std::span<const double> quantities) {
      dw[job * bins + bin] = quantities.front();
    };
    player.play(jobs, results, {[&] { session_.progress.advance(0); }, keep});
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
