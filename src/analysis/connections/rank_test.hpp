#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "core/parameter.hpp"

namespace hebbline {

/// Spearman's correlation, and the chance of one as high when the pairing is shuffled.
struct RankTest {
  static constexpr std::size_t kFewest = 4;

  /// Both are missing with too few points, or if one side does not vary.
  double correlation = kMissing, p = kMissing;
  std::size_t points = 0;
};

/// Whether `first` correlates with `y` better than `second` does, beyond chance at a one-sided 5 %
/// or so (Williams 1959, on the ranks).
bool correlates_better(std::span<const double> first, std::span<const double> second,
                       std::span<const double> y);

/// Leaves out the points that lack a value.
RankTest rank_test(std::span<const double> x, std::span<const double> y, std::uint64_t seed);

}  // namespace hebbline
