#pragma once

#include <algorithm>
#include <vector>

namespace hebbline {

/// A median with its 90 % interval.
struct Band {
  double median, low, high;

  /// No synapse loses more than it has.
  [[nodiscard]] Band clipped() const {
    return {std::max(median, -1.0), std::max(low, -1.0), std::max(high, -1.0)};
  }
};

/// A weighted sum of normal distributions. The weights sum to 1 by the time it is asked anything.
struct NormalMixture {
  /// The share below a value, and the density there.
  struct Height {
    double below, density;
  };

  void add(double weight, double mean, double variance);
  void add(const NormalMixture& other, double weight);

  [[nodiscard]] Height at(double value) const;
  /// kMissing if the mixture is empty.
  [[nodiscard]] double quantile(double share) const;
  [[nodiscard]] Band band() const { return {quantile(0.5), quantile(0.05), quantile(0.95)}; }

  std::vector<double> weights, means, inverse_sds;
};

}  // namespace hebbline
