#pragma once

// Sets what happened to each excitatory connection beside what the rules predict for it.

#include "analysis/connections/network.hpp"
#include "analysis/connections/rank_test.hpp"
#include "analysis/pairs/study.hpp"

namespace hebbline {

class ConnectedPairs {
 public:
  /// Finds the connections, and narrows the study to the excitatory ones. It must outlive this.
  ConnectedPairs(PairStudy& study, double fdr, Progress& progress);

  /// Adds each row's transmission. With several epochs also its change since the earliest, as
  /// measured and as predicted, and how well each rule predicts.
  void add_columns(Table& rows, Progress& progress);

  /// Whether there is a change to draw.
  [[nodiscard]] bool compares() const { return !trials_.empty(); }
  /// Measured against predicted change, for each rule and later epoch.
  [[nodiscard]] Figure scatter() const;

 private:
  /// A number for each connection.
  using Numbers = std::vector<double>;

  struct Measured {
    Numbers transmission, sem, post_hz;
    Numbers change = {}, change_sem = {}, post_rate_change = {};
  };
  /// One rule in one later epoch.
  struct Trial {
    std::size_t rule, epoch;
    Numbers predicted;
    RankTest test = {};
  };

  void measure();
  void predict(std::size_t rule);
  void tell(Progress& progress) const;

  const PairStudy& study_;
  Network network_;
  std::vector<const Connection*> excitatory_;
  std::size_t earliest_;
  /// For each epoch.
  std::vector<Measured> measured_;
  std::vector<Trial> trials_;
};

}  // namespace hebbline
