#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "hebbline/figure.hpp"
#include "inference/forecast/forecast.hpp"

namespace hebbline {

/// Ranks rules on each data set by the density that their posteriors give to left-out rows, beside
/// the mean and the rules' combined forecast.
class PosteriorRanking {
 public:
  /// `spaces` include `none`. With `by_row`, the table has each row's forecast in place of scores.
  PosteriorRanking(const Conditions& conditions, std::vector<SearchSpace> spaces,
                   std::span<const DataSet> sets, ChangeLimits limits, bool by_row);

  [[nodiscard]] std::size_t parts() const { return spaces_.size() * likelihoods_.size(); }
  /// One rule's posterior on one set.
  [[nodiscard]] Table make(std::size_t part) const;
  /// Takes the parts in order, and gives a set's ranking after the last of its parts.
  std::optional<Table> take(const Table& part);
  [[nodiscard]] Figure figure(const Table& /*rankings*/) const { return figure_; }

 private:
  Conditions conditions_;
  std::vector<SearchSpace> spaces_;
  std::vector<std::shared_ptr<const Likelihood>> likelihoods_;
  bool by_row_;
  std::size_t taken_ = 0;
  std::vector<FittedModel> models_;
  Figure figure_{.columns = 2};
};

}  // namespace hebbline
