#include "inference/least_squares/descent.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace hebbline {
namespace {

using Vector = std::vector<double>;

/// Every step tries these multiples of a walker's damping side by side.
constexpr std::array kDampings{0.03, 0.4, 5.0};

/// Solves a positive definite system in place, by elimination. Eigen rounds otherwise, and along a
/// flat valley that would move fits that users have published in their fifth digit.
void solve(Vector matrix, Vector& right) {
  const std::size_t size = right.size();
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    for (std::size_t row = pivot + 1; row < size; ++row) {
      const double factor = matrix[row * size + pivot] / matrix[pivot * size + pivot];
      for (std::size_t k = pivot; k < size; ++k) {
        matrix[row * size + k] -= factor * matrix[pivot * size + k];
      }
      right[row] -= factor * right[pivot];
    }
  }
  for (std::size_t row = size; row-- > 0;) {
    for (std::size_t k = row + 1; k < size; ++k) right[row] -= matrix[row * size + k] * right[k];
    right[row] /= matrix[row * size + row];
  }
}

/// The Gauss-Newton model of the cost around a place.
class LocalModel {
 public:
  /// `probes` holds a neighbour along each axis that the walker may move on.
  LocalModel(const Walker& walker, std::span<const Candidate> probes, const Observations& data)
      : place_(walker.now.place), gradient_(place_.size()), curvature_(size() * size()) {
    const std::size_t rows = walker.now.dw.size();
    Vector misses(rows);
    for (std::size_t row = 0; row < rows; ++row) misses[row] = data.miss(row, walker.now.dw[row]);
    Vector slopes(size() * rows);
    const auto along = [&](std::size_t axis) { return slopes.data() + axis * rows; };
    for (std::size_t axis = 0, next = 0; axis < size(); ++axis) {
      if (axis == walker.pinned) continue;
      const Candidate& probe = probes[next++];
      if (std::isinf(probe.cost)) continue;
      const double step = probe.place[axis] - place_[axis];
      for (std::size_t row = 0; row < rows; ++row) {
        along(axis)[row] = (data.miss(row, probe.dw[row]) - misses[row]) / step;
      }
      gradient_[axis] = std::inner_product(misses.begin(), misses.end(), along(axis), 0.0);
      for (std::size_t other = 0; other <= axis; ++other) {
        curvature_[axis * size() + other] = curvature_[other * size() + axis] =
            std::inner_product(along(axis), along(axis) + rows, along(other), 0.0);
      }
    }
  }

  /// The model's lowest place. An axis that leaves the bounds is held there, and the rest redone.
  [[nodiscard]] Vector lowest(double damping) const {
    Vector held(size(), kMissing);
    for (std::size_t axis = 0; axis < size(); ++axis) {
      if (place_[axis] == (gradient_[axis] > 0 ? 0 : 1)) held[axis] = place_[axis];
    }
    while (true) {
      Vector place = lowest_holding(held, damping);
      std::optional<std::size_t> first_out;
      double shortest = 1;
      for (std::size_t axis = 0; axis < size(); ++axis) {
        if (!std::isfinite(place[axis])) return place_;
        const double inside = std::clamp(place[axis], 0.0, 1.0);
        if (inside == place[axis]) continue;
        const double share = (inside - place_[axis]) / (place[axis] - place_[axis]);
        if (share <= shortest) std::tie(first_out, shortest) = std::pair(axis, share);
      }
      if (!first_out) return place;
      held[*first_out] = std::clamp(place[*first_out], 0.0, 1.0);
    }
  }

 private:
  [[nodiscard]] std::size_t size() const { return place_.size(); }

  [[nodiscard]] Vector lowest_holding(const Vector& held, double damping) const {
    Vector matrix(size() * size());
    Vector step(size());
    for (std::size_t row = 0; row < size(); ++row) {
      matrix[row * size() + row] = damping;
      if (!std::isnan(held[row])) continue;
      step[row] = -gradient_[row];
      for (std::size_t k = 0; k < size(); ++k) {
        if (std::isnan(held[k])) {
          matrix[row * size() + k] += curvature_[row * size() + k];
        } else {
          step[row] -= curvature_[row * size() + k] * (held[k] - place_[k]);
        }
      }
    }
    solve(std::move(matrix), step);
    for (std::size_t axis = 0; axis < size(); ++axis) {
      step[axis] = std::isnan(held[axis]) ? place_[axis] + step[axis] : held[axis];
    }
    return step;
  }

  Vector place_, gradient_, curvature_;
};

std::vector<LocalModel> survey(Objective& objective, std::span<Walker* const> walkers) {
  std::vector<Candidate> probes;
  const double step = objective.probe_step();
  for (const Walker* walker : walkers) {
    for (std::size_t axis = 0; axis < objective.dimensions(); ++axis) {
      if (axis == walker->pinned) continue;
      double& moved = probes.emplace_back(Candidate{walker->now.place}).place[axis];
      moved += moved + step <= 1 ? step : -step;
    }
  }
  objective.evaluate(probes);
  std::vector<LocalModel> models;
  std::span<const Candidate> rest = probes;
  for (const Walker* walker : walkers) {
    models.emplace_back(*walker, rest, objective.observations());
    rest = rest.subspan(objective.dimensions() - (walker->pinned ? 1 : 0));
  }
  return models;
}

void take_best(Walker& walker, std::span<Candidate> tries, Tolerance tolerance) {
  const auto best = std::min_element(tries.begin(), tries.end(),
                                     [](auto& a, auto& b) { return a.cost < b.cost; });
  const double gain = walker.now.cost - best->cost;
  if (gain <= 0) {
    walker.damping *= 300;
    walker.has_arrived = gain == 0 || walker.damping > 1e5;
    return;
  }
  // A heavily damped step gains little even far from the bottom.
  walker.has_arrived = gain < std::max(tolerance.relative * best->cost, tolerance.absolute) &&
                       (walker.damping < 0.1 || best != tries.begin());
  walker.damping = std::max(1e-8, walker.damping * kDampings.at(best - tries.begin()));
  walker.now = std::move(*best);
}

}  // namespace

void descend(Objective& objective, std::span<Walker> walkers, int steps, Tolerance tolerance) {
  for (; steps > 0; --steps) {
    std::vector<Walker*> moving;
    for (Walker& walker : walkers) {
      const bool can_gain = std::isfinite(walker.now.cost) && walker.now.cost > tolerance.enough;
      if (!walker.has_arrived && can_gain) moving.push_back(&walker);
    }
    if (moving.empty()) return;
    const std::vector<LocalModel> models = survey(objective, moving);
    std::vector<Candidate> tries;
    for (std::size_t k = 0; k < moving.size(); ++k) {
      for (const double factor : kDampings) {
        tries.push_back({models[k].lowest(factor * moving[k]->damping * moving[k]->now.cost)});
      }
    }
    objective.evaluate(tries);
    for (std::size_t k = 0; k < moving.size(); ++k) {
      take_best(*moving[k], std::span(tries).subspan(k * kDampings.size(), kDampings.size()),
                tolerance);
    }
  }
}

}  // namespace hebbline
