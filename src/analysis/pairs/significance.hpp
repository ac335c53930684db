#pragma once

#include <cstddef>
#include <span>

#include "analysis/pairs/changes.hpp"
#include "core/moments.hpp"
#include "hebbline/table.hpp"

namespace hebbline {

/// Where a recorded change stands among those of its surrogates.
class NullDistribution {
 public:
  void add(double surrogate, double recorded);

  [[nodiscard]] const Moments& moments() const { return moments_; }
  /// Twice the smaller tail, in which the recording itself counts; so never below 2/(N + 1).
  [[nodiscard]] double p() const;

 private:
  friend Table table_of(std::span<const NullDistribution> nulls);
  friend void add_block(std::span<NullDistribution> nulls, const Table& block);

  Moments moments_;
  double not_above_ = 0;
  double not_below_ = 0;
};

/// A block of surrogates as a part of the run, and its addition to the blocks before it.
Table null_block(const Changes& changes, std::span<const UnitPair> pairs, const Epoch& epoch,
                 Changes::Surrogates surrogates, double work);
void add_block(std::span<NullDistribution> nulls, const Table& block);
/// Adds `dw_null`, `dw_null_sd`, `z` and `p`.
void add_tests(Table& table, std::span<const NullDistribution> nulls);

/// Adds the column `q`, from `p` among the rows of each rule (Benjamini & Hochberg 1995), and tells
/// the user how many rows pass.
void add_false_discovery_rates(Table& table, double surrogates, Progress& progress);

}  // namespace hebbline
