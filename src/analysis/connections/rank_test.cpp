#include "analysis/connections/rank_test.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "core/random.hpp"

namespace hebbline {
namespace {

/// Whole numbers around 0, so that sums are exact. Ties share their mean.
std::vector<double> centred_ranks(std::vector<double> values) {
  std::vector<double> sorted = values;
  std::ranges::sort(sorted);
  for (double& value : values) {
    const auto [first, end] = std::equal_range(sorted.begin(), sorted.end(), value);
    value = static_cast<double>((first - sorted.begin()) - (sorted.end() - end));
  }
  return values;
}

double product(const std::vector<double>& u, const std::vector<double>& v) {
  return std::inner_product(u.begin(), u.end(), v.begin(), 0.0);
}

/// Of the points that have both values.
struct RankedPoints {
  RankedPoints(std::span<const double> x, std::span<const double> y) {
    for (std::size_t k = 0; k < x.size(); ++k) {
      if (!std::isfinite(x[k]) || !std::isfinite(y[k])) continue;
      a.push_back(x[k]);
      b.push_back(y[k]);
    }
    a = centred_ranks(std::move(a));
    b = centred_ranks(std::move(b));
  }

  [[nodiscard]] double correlation() const {
    return product(a, b) / std::sqrt(product(a, a) * product(b, b));
  }

  std::vector<double> a, b;
};

}  // namespace

bool correlates_better(std::span<const double> first, std::span<const double> second,
                       std::span<const double> y) {
  const RankedPoints points(first, y);
  const auto n = static_cast<double>(points.a.size());
  const double r1 = points.correlation();
  const double r2 = RankedPoints(second, y).correlation();
  const double r12 = RankedPoints(first, second).correlation();
  const double determinant = 1 - r1 * r1 - r2 * r2 - r12 * r12 + 2 * r1 * r2 * r12;
  const double spread =
      2 * (n - 1) / (n - 3) * determinant + std::pow((r1 + r2) / 2, 2) * std::pow(1 - r12, 3);
  // Student's t at n - 3 degrees of freedom, to first order.
  return (r1 - r2) * std::sqrt((n - 1) * (1 + r12) / spread) > 1.645 + 1.7 / (n - 3);
}

RankTest rank_test(std::span<const double> x, std::span<const double> y, std::uint64_t seed) {
  constexpr std::uint64_t kShuffles = 9999;
  RankedPoints points(x, y);
  const double correlation = points.correlation();
  auto& [a, b] = points;
  if (a.size() < RankTest::kFewest || std::isnan(correlation)) return {.points = a.size()};
  const double seen = product(a, b);
  double as_high = 1;
  for (std::uint64_t shuffle = 0; shuffle < kShuffles; ++shuffle) {
    // Not std::shuffle, which differs between platforms.
    for (std::size_t left = b.size(); left > 1; --left) {
      const double draw = uniform_pair({seed, shuffle}, random_stream(Purpose::analysis), left)[0];
      std::swap(b[left - 1],
                b[std::min(static_cast<std::size_t>(draw * static_cast<double>(left)), left - 1)]);
    }
    as_high += product(a, b) >= seen ? 1 : 0;
  }
  return {correlation, as_high / (kShuffles + 1), a.size()};
}

}  // namespace hebbline
