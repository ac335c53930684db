#pragma once

#include <map>

#include "analysis/pairs/study.hpp"

namespace hebbline {

/// Counts which way the pairs go, as their rows stream past, and puts that in words.
class PairSummary {
 public:
  /// The study must outlive it.
  explicit PairSummary(const PairStudy& study);

  /// `dw` has the bins of each pair. Every rule must bring an epoch's pairs in the same order.
  void add(std::size_t rule, std::size_t epoch, std::span<const UnitPair> pairs,
           std::span<const double> dw);
  void tell(Progress& progress) const;

 private:
  struct Tally {
    UnitPair example = {};
    std::size_t pairs = 0, agreed = 0;
    /// For each rule, how many weaken and how many strengthen.
    std::vector<std::array<std::size_t, 2>> ways = {};
  };

  [[nodiscard]] std::string in_words(const Tally& tally, const std::string& where) const;

  const PairStudy& study_;
  /// Many epochs are counted together.
  bool pools_epochs_;
  /// For each unit of the recording, the first with its region.
  std::vector<std::uint32_t> region_of_;
  /// For each epoch: all its pairs, and those of each two regions.
  std::vector<Tally> totals_;
  std::vector<std::map<std::pair<std::uint32_t, std::uint32_t>, Tally>> by_region_;
  /// For each pair in each epoch, a bit for each way in which some rule moves it.
  std::vector<std::uint8_t> ways_seen_;
  /// For each rule, how many pairs it has brought, and how many of them end at an impossible
  /// weight.
  std::vector<std::size_t> brought_, impossible_;
};

}  // namespace hebbline
