#include "inference/least_squares/intervals.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "inference/least_squares/descent.hpp"
#include "inference/numerics/statistics.hpp"

namespace hebbline {
namespace {

/// The walk outwards along one axis, to where the refitted cost has risen by the allowance. Height
/// is the root of the share of that rise, which is a straight line wherever the cost is a parabola.
class Scout {
 public:
  Scout(std::size_t axis, double bound, const Candidate& start, double height)
      : axis_(axis), bound_(bound), inside_(start.place), inside_height_(height) {
    if (inside_[axis_] == bound_) end_ = bound_;
  }

  [[nodiscard]] std::size_t axis() const { return axis_; }
  [[nodiscard]] bool is_done() const { return end_.has_value(); }
  [[nodiscard]] double end() const { return end_.value_or(outside_ ? crossing() : bound_); }

  /// The next place to refit from, following the valley as it has run so far.
  [[nodiscard]] std::vector<double> next() const {
    const double now = inside_[axis_];
    const double target = outside_ ? now + (*outside_ - now) * std::clamp(share(), 0.1, 0.9)
                                   : std::clamp(now + (bound_ == 0 ? -stride_ : stride_), 0.0, 1.0);
    std::vector<double> place = inside_;
    for (std::size_t k = 0; k < before_.size(); ++k) {
      const double slope = (inside_[k] - before_[k]) / (now - before_[axis_]);
      place[k] = std::clamp(place[k] + std::clamp(slope * (target - now), -0.1, 0.1), 0.0, 1.0);
    }
    place[axis_] = target;
    return place;
  }

  void learn(const std::vector<double>& place, double height) {
    const double stride = std::abs(place[axis_] - inside_[axis_]);
    if (height > 1) {
      outside_ = place[axis_];
      outside_height_ = height;
    } else {
      const double slope = std::max((height - inside_height_) / stride, 1e-9);
      stride_ = std::min({1.2 * (1 - height) / slope + 0.1 * stride, 4 * stride, 0.3});
      before_ = std::exchange(inside_, place);
      inside_height_ = height;
    }
    if (inside_[axis_] == bound_) {
      end_ = bound_;
    } else if (outside_ && (std::abs(height - 1) < 0.03 || ++narrowings_ > 7)) {
      end_ = crossing();
    }
  }

 private:
  [[nodiscard]] double share() const {
    return std::isinf(outside_height_) ? 0.5
                                       : (1 - inside_height_) / (outside_height_ - inside_height_);
  }
  [[nodiscard]] double crossing() const {
    return inside_[axis_] + (outside_.value_or(bound_) - inside_[axis_]) * share();
  }

  std::size_t axis_;
  double bound_;
  std::vector<double> inside_, before_;
  double inside_height_;
  std::optional<double> outside_, end_;
  double outside_height_ = 0;
  double stride_ = 0.03;
  int narrowings_ = 0;
};

class Profiler {
 public:
  Profiler(Objective& objective, const Candidate& best, double rise)
      : objective_(objective), lowest_(best), floor_(best.cost), rise_(rise) {}

  /// Each walk starts from the furthest known place inside, so that other valleys count too.
  std::vector<ProfileInterval> walk(std::span<const Candidate> known) {
    constexpr int kMostRounds = 40;
    for (std::size_t axis = 0; axis < objective_.dimensions(); ++axis) {
      for (const double bound : {0.0, 1.0}) {
        const Candidate* furthest = &lowest_;
        for (const Candidate& other : known) {
          const double left = std::abs(bound - other.place[axis]);
          if (height(other) < 0.9 && left < std::abs(bound - furthest->place[axis])) {
            furthest = &other;
          }
        }
        scouts_.emplace_back(axis, bound, *furthest, height(*furthest));
      }
    }
    for (int round = 0; round < kMostRounds; ++round) advance();
    std::vector<ProfileInterval> intervals;
    for (std::size_t k = 0; k < scouts_.size(); k += 2) {
      intervals.push_back({scouts_[k].end(), scouts_[k + 1].end()});
    }
    return intervals;
  }

  [[nodiscard]] const Candidate& lowest() const { return lowest_; }

 private:
  [[nodiscard]] double height(const Candidate& candidate) const {
    return std::sqrt(std::max(candidate.cost - floor_, 0.0) / rise_);
  }

  void advance() {
    std::vector<Scout*> active;
    std::vector<Candidate> starts;
    for (Scout& scout : scouts_) {
      if (scout.is_done()) continue;
      active.push_back(&scout);
      starts.push_back({scout.next()});
    }
    objective_.evaluate(starts);
    std::vector<Walker> walkers;
    for (std::size_t k = 0; k < active.size(); ++k) {
      walkers.push_back({std::move(starts[k]), active[k]->axis()});
    }
    // Well inside the interval, the exact height does not matter.
    descend(objective_, walkers, 8, {.absolute = 0.02 * rise_, .enough = floor_ + 0.5 * rise_});
    for (std::size_t k = 0; k < active.size(); ++k) {
      active[k]->learn(walkers[k].now.place, height(walkers[k].now));
      if (walkers[k].now.cost < lowest_.cost) lowest_ = walkers[k].now;
    }
  }

  Objective& objective_;
  Candidate lowest_;
  double floor_, rise_;
  std::vector<Scout> scouts_;
};

}  // namespace

Allowance::Allowance(const Observations& observations, double lowest_cost, std::size_t free)
    : rise(observations.is_weighted ? kChiSquare95 : kInfinity) {
  if (observations.motifs.size() <= free) return;
  const std::size_t degrees = observations.motifs.size() - free;
  is_misfit = observations.is_weighted && lowest_cost > chi_square_99(degrees);
  if (observations.is_weighted && !is_misfit) return;
  // A weighted fit that misses has a measured scale; an unweighted one has only its own scatter.
  const double factor = is_misfit ? kChiSquare95 : std::pow(student_95(degrees), 2);
  rise = std::max(factor * lowest_cost / static_cast<double>(degrees), 1e-20);
}

std::vector<ProfileInterval> profile(const Conditions& conditions, const SearchSpace& space,
                                     const Observations& observations, Found& found) {
  constexpr int kMostRestarts = 3;
  Objective objective(conditions, space, observations, Objective::Accuracy::full);
  for (int restarts = 0;; ++restarts) {
    const double rise = Allowance(observations, found.best.cost, space.free.size()).rise;
    if (std::isinf(rise)) return {space.free.size(), {0, 1}};
    Profiler profiler(objective, found.best, rise);
    std::vector<ProfileInterval> intervals = profiler.walk(found.others);
    const double gain = found.best.cost - profiler.lowest().cost;
    if (gain < 1e-3 * rise || restarts == kMostRestarts) return intervals;
    found.best = refine(objective, profiler.lowest().place);
  }
}

}  // namespace hebbline
