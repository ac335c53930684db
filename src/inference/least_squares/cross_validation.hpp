#pragma once

#include <optional>
#include <string>
#include <vector>

#include "inference/conditions.hpp"
#include "inference/least_squares/observations.hpp"
#include "inference/report.hpp"

namespace hebbline {

/// Ranks rules on each data set by the error of least-squares fits on rows that they did not see.
class CrossValidation {
 public:
  /// `folds` is kMissing to leave out one row at a time.
  CrossValidation(const Conditions& conditions, std::vector<SearchSpace> spaces,
                  std::vector<DataSet> sets, double folds);

  [[nodiscard]] std::size_t parts() const { return fits_.size(); }
  /// The column `dw`: what a fold's fit predicts for its set, or the full fit for all sets in turn.
  [[nodiscard]] Table make(std::size_t part) const;
  /// Takes the parts in order, and gives a set's ranking after the last of its parts.
  std::optional<Table> take(const Table& part);
  [[nodiscard]] Figure figure(const Table& rankings) const;

 private:
  /// How one rule, or the baseline, does on one data set.
  struct Entry {
    std::string label;
    std::size_t free = 0;
    /// What the fit to all rows predicts, for each data set.
    std::vector<std::vector<double>> dw = {};
    /// The squared, weighted miss of each row by the fit that did not see it.
    std::vector<double> losses = {};

    [[nodiscard]] double cv_error() const;
  };

  /// One part of the work: a rule's fit to a data set, without the rows of a fold if there is one.
  struct FoldFit {
    std::size_t set;
    std::size_t rule;
    std::optional<std::size_t> fold;
  };

  [[nodiscard]] std::size_t folds(std::size_t set) const;
  [[nodiscard]] Observations training_rows(std::size_t set, std::size_t fold) const;
  void score(Entry& entry, std::size_t set, std::optional<std::size_t> fold,
             const std::vector<double>& dw) const;
  void enter(std::vector<Entry>& entries, const FoldFit& fit, const std::vector<double>& dw) const;
  [[nodiscard]] Entry baseline(std::size_t set) const;
  Table leaderboard(std::size_t set, std::vector<Entry> entries);
  void add_scores(RowBuilder& table, const Entry& entry, const Entry& leader, std::size_t set);
  [[nodiscard]] Panel panel(const DataSet& data, const Table& rankings) const;

  Conditions conditions_;
  std::vector<SearchSpace> spaces_;
  std::vector<DataSet> sets_;
  double folds_;
  std::vector<Observations> observations_;
  std::vector<FoldFit> fits_;
  std::size_t taken_ = 0;
  std::vector<Entry> entries_;
};

}  // namespace hebbline
