// Tempered sequential Monte Carlo in the unit cube, with differential-evolution moves. The target
// is the posterior times A, the mean over rows of 1/(the row's density, given the others). That is
// a mixture of the posteriors without each row, so one run gives them all by bounded weights.

#include "inference/posterior/sampler.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <random>

#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "inference/draws.hpp"
#include "inference/numerics/sums.hpp"
#include "inference/posterior/prior.hpp"

namespace hebbline {
namespace {

/// Particles move in teams, each with its own random numbers, so threads cannot change a result.
constexpr std::size_t kTeamSize = 128;
constexpr std::size_t kCopiesKept = 4;
constexpr std::size_t kMostDraws = 20'000;
/// Real data take 2 to 6.
constexpr int kMostStages = 100;
constexpr int kSweepsBetweenCopies = 3;
constexpr double kBestAcceptance = 0.25;

/// Places in the cube, whose last two axes are s and rho, and what follows from them.
struct Particles {
  Matrix places, values = {}, dw = {};
  std::vector<Misfit> misfits = {};
  std::vector<double> log_targets = {}, log_surprises = {};

  void put(std::size_t to, const Particles& others, std::size_t from) {
    std::copy_n(others.places[from].begin(), places.columns, places[to].begin());
    std::copy_n(others.values[from].begin(), values.columns, values[to].begin());
    std::copy_n(others.dw[from].begin(), dw.columns, dw[to].begin());
    misfits[to] = others.misfits[from];
    log_targets[to] = others.log_targets[from];
    log_surprises[to] = others.log_surprises[from];
  }
};

struct Team {
  Team(const Conditions& conditions, std::size_t number, std::size_t particles)
      : first(number * kTeamSize),
        size(std::min(kTeamSize, particles - first)),
        engine(std::bit_cast<std::uint64_t>(
            uniform_pair({conditions.seed}, random_stream(Purpose::analysis, 1), number)[0])),
        predictor(conditions) {}

  /// The standard fixes the engine's numbers, but not its distributions'.
  double uniform() { return static_cast<double>(engine() >> 11U) * 0x1p-53; }
  std::size_t below(std::size_t count) {
    return static_cast<std::size_t>(uniform() * static_cast<double>(count));
  }

  std::size_t first, size;
  std::mt19937_64 engine;
  Predictor predictor;
  std::size_t accepted = 0;
};

class Sampler {
 public:
  Sampler(const Conditions& conditions, const SearchSpace& space, const Likelihood& likelihood)
      : conditions_(conditions), space_(space), likelihood_(likelihood), draws_(conditions.seed) {
    bool is_slow = false;
    if (!is_no_rule(space.rule)) {
      const RuleSetup setup(*space.rule.rule, space.rule.values);
      is_slow = setup.dynamics->is_stepped || setup.is_random;
    }
    // Effort buys particles while their draws fit in a file, and then sweeps.
    const double wanted = (is_slow ? 600 : 2000) * conditions.effort;
    const double count = std::clamp(std::round(wanted), 100.0, static_cast<double>(kMostDraws));
    count_ = static_cast<std::size_t>(count);
    sweeps_ = static_cast<int>((is_slow ? 10 : 20) * std::max(1.0, wanted / count));
    for (const FreeParameter& free : space.free) priors_.emplace_back(free.low, free.high);
    while (teams_.size() * kTeamSize < count_)
      teams_.emplace_back(conditions, teams_.size(), count_);
  }

  Posterior run() {
    Posterior made{space_};
    draw_from_prior();
    const double best = *std::max_element(now_.log_targets.begin(), now_.log_targets.end());
    if (best > -kInfinity) {
      const double log_mass = temper();
      keep_copies(made);
      std::vector<double> shares = made.log_weights;
      made.log_evidence =
          log_mass + to_shares(shares) - std::log(static_cast<double>(shares.size()));
      made.acceptance = acceptance_;
    }
    conditions_.progress.advance(work_left_);
    return made;
  }

 private:
  [[nodiscard]] std::size_t axes() const { return priors_.size() + 2; }

  Particles evaluate(Matrix places, Team& team) const {
    const std::size_t free = priors_.size();
    Particles made{std::move(places), Matrix(team.size, free)};
    for (std::size_t k = 0; k < team.size; ++k) {
      const std::span<const double> place = made.places[k];
      for (std::size_t axis = 0; axis < free; ++axis) {
        made.values(k, axis) = priors_[axis].value_at(place[axis]);
      }
      const auto third = static_cast<std::size_t>(3 * place[free + 1]);
      made.misfits.push_back(
          {misfit_prior_.value_at(place[free]), std::min<std::size_t>(third, 2)});
    }
    made.dw = dw_at(space_, made.values, likelihood_.motifs, team.predictor);
    DrawScores scores = likelihood_.score(made.dw, made.misfits);
    made.log_targets = std::move(scores.log_density);
    made.log_surprises = std::move(scores.log_surprise);
    for (std::size_t k = 0; k < team.size; ++k) {
      const double target = made.log_targets[k] + made.log_surprises[k];
      made.log_targets[k] = std::isfinite(target) ? target : -kInfinity;
    }
    return made;
  }

  void draw_from_prior() {
    now_ = {Matrix(count_, axes()),
            Matrix(count_, priors_.size()),
            Matrix(count_, likelihood_.motifs.size()),
            std::vector<Misfit>(count_),
            std::vector<double>(count_),
            std::vector<double>(count_)};
    parallel_for(teams_.size(), [&](std::size_t number) {
      Team& team = teams_[number];
      Matrix places(team.size, axes());
      for (double& along : places.cells) along = team.uniform();
      const Particles drawn = evaluate(std::move(places), team);
      for (std::size_t k = 0; k < team.size; ++k) now_.put(team.first + k, drawn, k);
    });
  }

  /// From the prior to the target. Returns the logarithm of the target's mass.
  double temper() {
    double log_mass = 0;
    std::vector<double> shares(count_);
    for (int stages = 0; beta_ < 1; ++stages) {
      if (stages == kMostStages) {
        fail<Error>(
            "the posterior of {} is too narrow to be found. Check the scale of the data, and "
            "narrow the ranges with --search.",
            space_.rule.shown());
      }
      const double step = longest_step();
      log_mass += weigh(step, shares) - std::log(static_cast<double>(count_));
      beta_ = step == 1 - beta_ ? 1 : beta_ + step;
      const Particles before = now_;
      const std::vector<std::size_t> picks = resample(shares, count_, draws_.uniform());
      for (std::size_t k = 0; k < count_; ++k) now_.put(k, before, picks[k]);
      for (int sweeps = 0; sweeps < sweeps_; ++sweeps) sweep();
    }
    return log_mass;
  }

  double weigh(double step, std::vector<double>& shares) const {
    for (std::size_t k = 0; k < count_; ++k) shares[k] = step * now_.log_targets[k];
    return to_shares(shares);
  }

  /// That leaves the worth of half the particles at which the rule has a result.
  [[nodiscard]] double longest_step() const {
    const auto failed = std::count(now_.log_targets.begin(), now_.log_targets.end(), -kInfinity);
    const double enough = (static_cast<double>(count_) - static_cast<double>(failed)) / 2;
    std::vector<double> shares(count_);
    const auto is_short = [&](double step) {
      weigh(step, shares);
      return effective_size(shares) >= enough;
    };
    double high = 1 - beta_;
    if (is_short(high)) return high;
    while (high > 1e-300 && !is_short(high / 2)) high /= 2;
    double low = high / 2;
    for (int halving = 0; halving < 10; ++halving) {
      const double middle = (low + high) / 2;
      (is_short(middle) ? low : high) = middle;
    }
    return low;
  }

  void propose(std::span<double> place, const Matrix& others, Team& team) const {
    constexpr double kJitter = 1e-4;
    const std::span<const double> a = others[team.below(count_)];
    const std::span<const double> b = others[team.below(count_)];
    const bool moves_all = team.uniform() < 0.5;
    const std::size_t certain = team.below(place.size());
    // Two bits for each axis; beyond 32 axes they are used again.
    const std::uint64_t bits = team.engine();
    const auto moves = [&](std::size_t axis) {
      return moves_all || axis == certain || ((bits >> (2 * axis % 64)) & 3U) == 0;
    };
    double moving = 0;
    for (std::size_t axis = 0; axis < place.size(); ++axis) moving += moves(axis) ? 1 : 0;
    // A whole difference carries a particle from one mode to another.
    const double share = team.uniform() < 0.15 ? 1
                                               : reach_ * 2.38 / std::sqrt(2 * moving) *
                                                     std::exp(2 * team.uniform() - 1);
    for (std::size_t axis = 0; axis < place.size(); ++axis) {
      if (!moves(axis)) continue;
      place[axis] += share * (a[axis] - b[axis]) + kJitter * (team.uniform() - 0.5);
      place[axis] -= std::floor(place[axis]);
    }
  }

  /// A Metropolis step for every particle.
  void sweep() {
    constexpr double kShareOfWork = 1. / 60;
    const Matrix before = now_.places;
    parallel_for(teams_.size(), [&](std::size_t number) {
      Team& team = teams_[number];
      Matrix places(team.size, axes());
      std::copy_n(before[team.first].data(), places.cells.size(), places.cells.begin());
      for (std::size_t k = 0; k < team.size; ++k) propose(places[k], before, team);
      const Particles tried = evaluate(std::move(places), team);
      team.accepted = 0;
      for (std::size_t k = 0; k < team.size; ++k) {
        const double gain = tried.log_targets[k] - now_.log_targets[team.first + k];
        if (team.uniform() >= std::exp(beta_ * gain)) continue;
        now_.put(team.first + k, tried, k);
        ++team.accepted;
      }
    });
    std::size_t accepted = 0;
    for (const Team& team : teams_) accepted += team.accepted;
    acceptance_ = static_cast<double>(accepted) / static_cast<double>(count_);
    reach_ = std::min(1.0, reach_ * std::exp(acceptance_ - kBestAcceptance));
    conditions_.progress.advance(work_left_ * kShareOfWork);
    work_left_ -= work_left_ * kShareOfWork;
  }

  void keep_copies(Posterior& made) {
    const std::size_t copies = std::min(kCopiesKept, kMostDraws / count_);
    made.values = Matrix(copies * count_, now_.values.columns);
    made.dw = Matrix(copies * count_, now_.dw.columns);
    for (std::size_t copy = 0; copy < copies; ++copy) {
      for (int sweeps = 0; copy > 0 && sweeps < kSweepsBetweenCopies; ++sweeps) sweep();
      std::copy(now_.values.cells.begin(), now_.values.cells.end(),
                made.values[copy * count_].data());
      std::copy(now_.dw.cells.begin(), now_.dw.cells.end(), made.dw[copy * count_].data());
      made.misfits.insert(made.misfits.end(), now_.misfits.begin(), now_.misfits.end());
      for (const double log_surprise : now_.log_surprises)
        made.log_weights.push_back(-log_surprise);
    }
  }

  Conditions conditions_;
  const SearchSpace& space_;
  const Likelihood& likelihood_;
  Draws draws_;
  std::vector<Prior> priors_;
  Prior misfit_prior_{kSmallestMisfit, kLargestMisfit};
  std::size_t count_ = 0;
  int sweeps_ = 0;
  std::deque<Team> teams_;
  Particles now_;
  double beta_ = 0, reach_ = 0.5, acceptance_ = 0, work_left_ = 1;
};

}  // namespace

SearchSpace for_sampling(SearchSpace space) {
  constexpr double kEnoughAccuracy = 3e-3;
  const Rule& rule = *space.rule.rule;
  const std::optional<std::size_t> index = rule.find("accuracy");
  if (index && space.rule.values.numbers()[*index] == rule.parameters[*index].value &&
      RuleSetup(rule, space.rule.values).dynamics->is_stepped) {
    space.rule.values.set(*index, {kEnoughAccuracy});
  }
  return space;
}

Posterior sample_posterior(const Conditions& conditions, const SearchSpace& space,
                           const Likelihood& likelihood) {
  return Sampler(conditions, space, likelihood).run();
}

}  // namespace hebbline
