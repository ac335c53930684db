// The cost is a sum of squares with several valleys and, where a rule has thresholds, with steps.
// Many starts race downhill; the leaders are then kicked along a few axes and race again, which
// crosses the steps; NLopt finishes the winner.

#include "inference/least_squares/search.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>

#include "hebbline/error.hpp"
#include "inference/draws.hpp"
#include "inference/least_squares/descent.hpp"

namespace hebbline {
namespace {

constexpr double kStartsPerAxis = 2;
constexpr std::size_t kSamplesPerStart = 4;
constexpr int kStepsPerHeat = 3;
constexpr std::size_t kLeaders = 3;
constexpr std::size_t kMostKickedAxes = 5;
/// Kicking ends after this many rounds in a row without a gain, so a rugged cost gets more of it.
constexpr int kIdleRounds = 3;
constexpr int kMostRounds = 12;

bool is_better(const Walker& a, const Walker& b) { return a.now.cost < b.now.cost; }

std::vector<Walker> walkers_from(Objective& objective, std::vector<Candidate> starts) {
  objective.evaluate(starts);
  std::vector<Walker> walkers;
  walkers.reserve(starts.size());
  for (Candidate& start : starts) walkers.push_back({std::move(start)});
  return walkers;
}

/// The best of a few random places, `count` times over, which keeps them spread out.
std::vector<Walker> scatter(Objective& objective, std::size_t count, Draws& draws) {
  std::vector<Walker> kept;
  for (std::size_t round = 0; round < kSamplesPerStart; ++round) {
    std::vector<Candidate> places(count, {std::vector<double>(objective.dimensions())});
    for (Candidate& candidate : places) {
      for (double& along : candidate.place) along = draws.uniform();
    }
    std::vector<Walker> fresh = walkers_from(objective, std::move(places));
    for (std::size_t k = 0; k < kept.size(); ++k) {
      if (is_better(kept[k], fresh[k])) fresh[k] = std::move(kept[k]);
    }
    kept = std::move(fresh);
  }
  return kept;
}

/// The slower half drops out every few steps. Leaves the walkers sorted, best first.
void race(Objective& objective, std::span<Walker> walkers) {
  for (std::size_t count = walkers.size(); count > 0; count /= 2) {
    descend(objective, walkers.first(count), (count > 3 ? 1 : 2) * kStepsPerHeat,
            {.relative = 1e-3});
    std::stable_sort(walkers.begin(), walkers.end(), is_better);
  }
}

/// The best walkers, but only one of those that are at the same height and so in the same valley.
std::vector<const Walker*> leaders_of(std::span<const Walker> sorted) {
  std::vector<const Walker*> leaders;
  for (const Walker& walker : sorted) {
    if (leaders.size() == kLeaders) break;
    if (leaders.empty() || walker.now.cost > 1.01 * leaders.back()->now.cost) {
      leaders.push_back(&walker);
    }
  }
  return leaders;
}

std::vector<Walker> kick(Objective& objective, std::span<const Walker> sorted, std::size_t count,
                         Draws& draws) {
  const std::vector<const Walker*> leaders = leaders_of(sorted);
  std::vector<Candidate> kicked;
  for (std::size_t k = 0; k < count; ++k) {
    // Every other kick goes to the best.
    const Walker* leader = leaders[k % 2 == 0 ? 0 : draws.below(leaders.size())];
    std::vector<double> place = leader->now.place;
    for (std::size_t more = 1 + draws.below(kMostKickedAxes); more > 0; --more) {
      const std::size_t axis = draws.below(place.size());
      place[axis] = draws.uniform();
    }
    kicked.push_back({std::move(place)});
  }
  return walkers_from(objective, std::move(kicked));
}

/// BOBYQA fits its own curvature, so it gets further where the misses stay large or a slope has a
/// kink.
Candidate polish(Objective& objective, Candidate start) {
  const auto dimensions = static_cast<unsigned>(objective.dimensions());
  const std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimiser(
      nlopt_create(NLOPT_LN_BOBYQA, dimensions), nlopt_destroy);
  if (!optimiser) throw std::bad_alloc();
  struct State {
    Objective& objective;
    nlopt_opt optimiser;
    Candidate best;
    double ceiling = 1e3 * best.cost;
    std::exception_ptr failure = {};
  } state{objective, optimiser.get(), std::move(start)};

  const auto cost = [](unsigned size, const double* place, double* /*gradient*/, void* data) {
    State& own = *static_cast<State*>(data);
    try {
      Candidate candidate = own.objective.at({place, place + size});
      const double capped = std::min(candidate.cost, own.ceiling);
      if (candidate.cost < own.best.cost) own.best = std::move(candidate);
      return capped;
    } catch (...) {
      // An exception must not pass through C.
      own.failure = std::current_exception();
      nlopt_force_stop(own.optimiser);
      return own.ceiling;
    }
  };
  nlopt_set_min_objective(optimiser.get(), cost, &state);
  nlopt_set_lower_bounds1(optimiser.get(), 0);
  nlopt_set_upper_bounds1(optimiser.get(), 1);
  nlopt_set_initial_step1(optimiser.get(), std::max(1e-3, objective.probe_step()));
  nlopt_set_xtol_abs1(optimiser.get(), objective.probe_step() / 10);
  nlopt_set_maxeval(optimiser.get(), static_cast<int>(20 + 10 * dimensions));
  std::vector<double> place = state.best.place;
  double lowest = 0;
  // However it ends, the best place that it saw stands.
  nlopt_optimize(optimiser.get(), place.data(), &lowest);
  if (state.failure) std::rethrow_exception(state.failure);
  return std::move(state.best);
}

}  // namespace

Candidate refine(Objective& objective, std::vector<double> place) {
  Walker walker{.now = objective.at(std::move(place)), .damping = 0.01};
  descend(objective, {&walker, 1}, 60, {.relative = std::pow(objective.probe_step(), 1.25)});
  if (!std::isfinite(walker.now.cost) || walker.now.cost == 0) return std::move(walker.now);
  return polish(objective, std::move(walker.now));
}

Found search(const Conditions& conditions, const SearchSpace& space,
             const Observations& observations, OwnValues own) {
  Objective full(conditions, space, observations, Objective::Accuracy::full);
  if (space.free.empty()) {
    conditions.progress.advance(1);
    return {full.at({})};
  }
  const auto axes = static_cast<double>(std::max<std::size_t>(space.free.size(), 4));
  const auto count = static_cast<std::size_t>(std::ceil(kStartsPerAxis * axes * conditions.effort));
  Objective rough(conditions, space, observations, Objective::Accuracy::rough);
  Draws draws(conditions.seed);

  std::vector<Walker> walkers = scatter(rough, count, draws);
  if (own == OwnValues::tried) walkers.push_back({rough.at(space.start())});
  race(rough, walkers);
  double work_left = 1;
  for (int round = 0, idle = 0; round < kMostRounds && idle < kIdleRounds; ++round) {
    conditions.progress.advance(work_left / 5);
    work_left -= work_left / 5;
    std::vector<Walker> kicked = kick(rough, walkers, (count + 1) / 2, draws);
    race(rough, kicked);
    idle = kicked.front().now.cost < 0.998 * walkers.front().now.cost ? 0 : idle + 1;
    std::move(kicked.begin(), kicked.end(), std::back_inserter(walkers));
    std::stable_sort(walkers.begin(), walkers.end(), is_better);
  }
  Found found{refine(full, walkers.front().now.place)};
  for (Walker& walker : walkers) found.others.push_back(std::move(walker.now));
  conditions.progress.advance(work_left);
  return found;
}

Values settle(const Conditions& conditions, const SearchSpace& space,
              const Observations& observations, Candidate& best) {
  Predictor predictor(conditions);
  Values values = space.values_at(best.place);
  const double ceiling = best.cost * (1 + 1e-12);
  for (std::size_t axis = 0; axis < space.free.size(); ++axis) {
    const FreeParameter& free = space.free[axis];
    const double own = space.rule.values.numbers()[free.index];
    if (!(own >= free.low && own <= free.high)) continue;
    Values tried = values;
    tried.set(free.index, {own});
    try {
      std::vector<double> dw = predictor.predict({*space.rule.rule, tried}, observations.motifs);
      if (observations.cost(dw) > ceiling) continue;
      best.cost = observations.cost(dw);
      best.dw = std::move(dw);
    } catch (const InputError&) {
      continue;  // It does not go with the fitted values of the others.
    }
    best.place[axis] = free.place_of(own);
    values = std::move(tried);
  }
  return values;
}

}  // namespace hebbline
