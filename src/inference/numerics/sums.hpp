#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>
#include <vector>

#include "inference/numerics/matrix.hpp"

namespace hebbline {

inline double dot(std::span<const double> a, std::span<const double> b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// The sum of a matrix's rows, each times its factor.
inline std::vector<double> combine_rows(const Matrix& matrix, std::span<const double> factors) {
  std::vector<double> sum(matrix.columns);
  for (std::size_t row = 0; row < matrix.rows; ++row) {
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += factors[row] * matrix(row, k);
  }
  return sum;
}

/// Turns logarithms, not all -infinity, into shares that sum to 1. Returns the logarithm of what
/// their exponentials summed to.
inline double to_shares(std::span<double> logs) {
  const double highest = *std::max_element(logs.begin(), logs.end());
  double sum = 0;
  for (double& each : logs) {
    each = std::exp(each - highest);
    sum += each;
  }
  for (double& each : logs) each /= sum;
  return highest + std::log(sum);
}

/// How many equal draws these shares are worth.
inline double effective_size(std::span<const double> shares) { return 1 / dot(shares, shares); }

/// `count` evenly spaced picks in proportion to the shares, from `offset` (0 to 1) into the first.
inline std::vector<std::size_t> resample(std::span<const double> shares, std::size_t count,
                                         double offset) {
  std::vector<std::size_t> picks;
  double reached = 0;
  for (std::size_t k = 0; k < shares.size(); ++k) {
    reached += shares[k] * static_cast<double>(count);
    while (picks.size() < count && static_cast<double>(picks.size()) + offset < reached) {
      picks.push_back(k);
    }
  }
  // Rounding may leave the last one out.
  const auto likeliest = std::max_element(shares.begin(), shares.end()) - shares.begin();
  picks.resize(count, static_cast<std::size_t>(likeliest));
  return picks;
}

/// The values below which these shares of the weight lie. The levels ascend.
inline std::vector<double> weighted_quantiles(std::span<const double> values,
                                              std::span<const double> shares,
                                              const std::vector<double>& levels) {
  std::vector<std::pair<double, double>> sorted(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) sorted[k] = {values[k], shares[k]};
  std::sort(sorted.begin(), sorted.end());
  std::vector<double> found;
  double reached = 0;
  for (const auto& [value, share] : sorted) {
    reached += share;
    while (found.size() < levels.size() && levels[found.size()] <= reached) found.push_back(value);
  }
  found.resize(levels.size(), sorted.back().first);
  return found;
}

}  // namespace hebbline
