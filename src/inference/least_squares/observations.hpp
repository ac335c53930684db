#pragma once

#include <span>
#include <vector>

#include "inference/data.hpp"

namespace hebbline {

/// The rows of one or more data sets, ready to be fitted together.
struct Observations {
  explicit Observations(std::span<const DataSet> sets);

  /// The sum of squared, weighted misses; infinite if a prediction that counts is not finite.
  [[nodiscard]] double cost(std::span<const double> dw) const;
  /// Their mean, which for weighted rows is the error E of Albers et al.
  [[nodiscard]] double error(std::span<const double> dw) const;
  /// The weighted miss of one row.
  [[nodiscard]] double miss(std::size_t row, double dw) const {
    return weight[row] == 0 ? 0 : weight[row] * (dw - change[row]);
  }

  std::vector<Stimulus> motifs;
  std::vector<double> change;
  /// 1/sem, or 1 throughout unless every row has a sem. 0 holds a row out.
  std::vector<double> weight;
  bool is_weighted = true;
};

}  // namespace hebbline
