#include "inference/predictor.hpp"

#include <algorithm>

#include "core/parallel.hpp"

namespace hebbline {
namespace {

constexpr std::size_t kJobsAtOnce = 4096;
/// Less work than this is not worth another thread.
constexpr double kTaskNs = 3e5;

/// Jobs that wait for a player, each with the mean that it is part of.
class Queue {
 public:
  Queue(Player& player, const Listener& listener) : player_(player), listener_(listener) {}

  void add(const Job& job, double& mean, double share) {
    jobs_.push_back(job);
    means_.emplace_back(&mean, share);
    if (jobs_.size() == kJobsAtOnce) play();
  }

  void play() {
    std::vector<double> dw(jobs_.size());
    player_.play(jobs_, dw, listener_);
    for (std::size_t k = 0; k < dw.size(); ++k) *means_[k].first += dw[k] * means_[k].second;
    jobs_.clear();
    means_.clear();
  }

 private:
  Player& player_;
  const Listener& listener_;
  std::vector<Job> jobs_;
  std::vector<std::pair<double*, double>> means_;
};

}  // namespace

std::vector<double> Predictor::predict(std::span<const std::optional<RuleSetup>> setups,
                                       std::span<const Stimulus> motifs) {
  conditions_.progress.advance(0);
  std::vector<double> dw(setups.size() * motifs.size());
  if (dw.empty() || play_in_ensembles(setups, motifs, dw)) return dw;
  const double work_ns =
      setups[0] ? cost_ns(*setups[0], motifs[0]) * static_cast<double>(dw.size()) : kInfinity;
  const auto most_tasks = static_cast<double>(
      std::min(static_cast<std::size_t>(usable_threads()), dw.size() / kMostLanes + 1));
  const auto tasks = static_cast<std::size_t>(std::clamp(work_ns / kTaskNs, 1.0, most_tasks));
  if (players_.size() < tasks) players_.resize(tasks);

  const Listener listener{.poll = [&] { conditions_.progress.advance(0); }};
  parallel_for(tasks, [&](std::size_t task) {
    Queue queue(players_[task], listener);
    // Neighbouring lanes get the same motif, and so finish together.
    for (std::size_t pair = task; pair < dw.size(); pair += tasks) {
      const std::size_t motif = pair / setups.size();
      const std::optional<RuleSetup>& setup = setups[pair % setups.size()];
      double& mean = dw[pair % setups.size() * motifs.size() + motif];
      if (!setup) {
        mean = kMissing;
        continue;
      }
      const std::uint64_t trials = setup->is_random ? conditions_.trials : 1;
      for (std::uint64_t trial = 0; trial < trials; ++trial) {
        queue.add({&*setup, &motifs[motif], {conditions_.seed, trial}}, mean,
                  1 / static_cast<double>(trials));
      }
    }
    queue.play();
  });
  return dw;
}

bool Predictor::play_in_ensembles(std::span<const std::optional<RuleSetup>> setups,
                                  std::span<const Stimulus> motifs, std::span<double> dw) {
  constexpr std::size_t kFewestMembers = 6;
  constexpr double kGain = 8;
  if (setups.size() < kFewestMembers || !std::all_of(motifs.begin(), motifs.end(), [](auto& motif) {
        return Ensemble::suits(motif);
      })) {
    return false;
  }
  std::vector<const RuleSetup*> members;
  std::vector<std::size_t> places;
  for (std::size_t k = 0; k < setups.size(); ++k) {
    if (!setups[k]) continue;
    members.push_back(&*setups[k]);
    places.push_back(k * motifs.size());
    if (!Ensemble::suits(*members.back(), *members.front())) return false;
  }
  if (members.size() < kFewestMembers) return false;
  std::fill(dw.begin(), dw.end(), kMissing);
  const std::size_t blocks = (members.size() + kMostLanes - 1) / kMostLanes;
  const double work_ns = cost_ns(*members[0], motifs[0]) * static_cast<double>(dw.size()) / kGain;
  const auto most_tasks =
      static_cast<double>(std::min(static_cast<std::size_t>(usable_threads()), blocks));
  const auto tasks = static_cast<std::size_t>(std::clamp(work_ns / kTaskNs, 1.0, most_tasks));
  if (ensembles_.size() < tasks) ensembles_.resize(tasks);

  const Listener listener{.poll = [&] { conditions_.progress.advance(0); }};
  parallel_for(tasks, [&](std::size_t task) {
    std::array<double, kMostLanes> results{};
    for (std::size_t first = task * kMostLanes; first < members.size();
         first += tasks * kMostLanes) {
      const std::size_t count = std::min(kMostLanes, members.size() - first);
      ensembles_[task].take(std::span(members).subspan(first, count), {conditions_.seed});
      for (std::size_t motif = 0; motif < motifs.size(); ++motif) {
        listener.poll();
        ensembles_[task].play(motifs[motif], results, listener);
        for (std::size_t lane = 0; lane < count; ++lane)
          dw[places[first + lane] + motif] = results[lane];
      }
    }
  });
  return true;
}

std::vector<double> Predictor::predict(const RuleSetup& setup, std::span<const Stimulus> motifs) {
  const std::optional<RuleSetup> only = setup;
  return predict({&only, 1}, motifs);
}

}  // namespace hebbline
