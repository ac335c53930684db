#include "commands/reproduce/measures.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/parameter.hpp"

namespace hebbline::reproduce {
namespace {

double mean_of(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double covariance(std::span<const double> a, std::span<const double> b) {
  const double mean_a = mean_of(a);
  const double mean_b = mean_of(b);
  double sum = 0;
  for (std::size_t k = 0; k < a.size(); ++k) sum += (a[k] - mean_a) * (b[k] - mean_b);
  return sum / static_cast<double>(a.size());
}

double mean(const Curve& curve) { return mean_of(curve.y); }
double highest(const Curve& curve) { return *std::max_element(curve.y.begin(), curve.y.end()); }
double lowest(const Curve& curve) { return *std::min_element(curve.y.begin(), curve.y.end()); }
double range(const Curve& curve) { return highest(curve) - lowest(curve); }
double change(const Curve& curve) { return curve.y.back() - curve.y.front(); }
double last_over_first(const Curve& curve) { return curve.y.back() / curve.y.front(); }
double first_over_highest(const Curve& curve) { return curve.y.front() / highest(curve); }

double highest_at(const Curve& curve) {
  return curve.x[std::max_element(curve.y.begin(), curve.y.end()) - curve.y.begin()];
}

double lowest_at(const Curve& curve) {
  return curve.x[std::min_element(curve.y.begin(), curve.y.end()) - curve.y.begin()];
}

double slope(const Curve& curve) {
  return covariance(curve.x, curve.y) / covariance(curve.x, curve.x);
}

double exponent(const Curve& curve) {
  const auto logarithms = [](std::span<const double> values) {
    std::vector<double> all(values.size());
    std::transform(values.begin(), values.end(), all.begin(), [](double v) { return std::log(v); });
    return all;
  };
  return slope({logarithms(curve.x), logarithms(curve.y)});
}

double smallest_step(const Curve& curve) {
  double smallest = kMissing;
  for (std::size_t k = 1; k < curve.y.size(); ++k) {
    smallest = std::fmin(smallest, curve.y[k] - curve.y[k - 1]);
  }
  return smallest;
}

double neighbour_correlation(const Curve& curve) {
  const std::span<const double> before = curve.y.first(curve.y.size() - 1);
  const std::span<const double> after = curve.y.subspan(1);
  return covariance(before, after) /
         std::sqrt(covariance(before, before) * covariance(after, after));
}

constexpr int kAbove = 1;
constexpr int kBelow = -1;

template <int kSide>
double share(const Curve& curve) {
  const auto count = std::count_if(curve.y.begin(), curve.y.end(),
                                   [&](double y) { return kSide * (y - curve.level) > 0; });
  return static_cast<double>(count) / static_cast<double>(curve.y.size());
}

/// The first place on that side of the level, seen from the curve's start or from its end.
template <int kSide, bool kFromEnd>
double edge(const Curve& curve) {
  const std::size_t size = curve.y.size();
  for (std::size_t step = 0; step < size; ++step) {
    const std::size_t in = kFromEnd ? size - 1 - step : step;
    if (kSide * (curve.y[in] - curve.level) <= 0) continue;
    if (step == 0) return curve.x[in];
    const std::size_t out = kFromEnd ? in + 1 : in - 1;
    return std::lerp(curve.x[out], curve.x[in],
                     (curve.level - curve.y[out]) / (curve.y[in] - curve.y[out]));
  }
  return kMissing;
}

double plateau_end(const Curve& curve) {
  const double start = curve.y.front();
  return std::fmin(edge<kAbove, false>({curve.x, curve.y, start + curve.level}),
                   edge<kBelow, false>({curve.x, curve.y, start - curve.level}));
}

}  // namespace

std::span<const Measure> measures() {
  static constexpr auto kAll = std::to_array<Measure>({
      {"mean", mean},
      {"highest", highest},
      {"lowest", lowest},
      {"range", range},
      {"share_above", share<kAbove>},
      {"share_below", share<kBelow>},
      {"highest_at", highest_at, true},
      {"lowest_at", lowest_at, true},
      {"first_above", edge<kAbove, false>, true},
      {"last_above", edge<kAbove, true>, true},
      {"first_below", edge<kBelow, false>, true},
      {"last_below", edge<kBelow, true>, true},
      {"plateau_end", plateau_end, true},
      {"change", change, true},
      {"smallest_step", smallest_step, true},
      {"last_over_first", last_over_first, true},
      {"first_over_highest", first_over_highest, true},
      {"slope", slope, true},
      {"exponent", exponent, true},
      {"neighbour_correlation", neighbour_correlation, true},
  });
  return kAll;
}

}  // namespace hebbline::reproduce
