#pragma once

// Whether fine timing matters: where a recorded change stands among those of jittered copies. A row
// takes no more copies once enough have fallen on either side of it (Besag & Clifford 1991).

#include <mutex>

#include "analysis/pairs/changes.hpp"
#include "core/moments.hpp"
#include "hebbline/table.hpp"

namespace hebbline {

/// The surrogates of one row so far.
struct NullSample {
  Moments moments;
  double not_above = 0, not_below = 0;

  void add(double surrogate, double recorded);
  void add(const NullSample& more);
  [[nodiscard]] bool is_enough() const;
  /// Twice the smaller tail, in which the recording itself counts; so never below 2/(N + 1).
  [[nodiscard]] double p() const;
};

/// Makes the blocks of surrogates for some pairs, on any thread and in any order. A block leaves
/// out the pairs that are known here to have enough before it. add_block ignores such rows anyway,
/// so the result does not depend on which process made which block, or when.
class SurrogateBlocks {
 public:
  /// `changes` and `epoch` must outlive it.
  SurrogateBlocks(const Changes& changes, std::vector<UnitPair> pairs, const Epoch& epoch,
                  double jitter_ms);

  Table make(std::uint64_t first, std::uint64_t end, double work);

 private:
  const Changes& changes_;
  std::vector<UnitPair> pairs_;
  const Epoch& epoch_;
  double jitter_ms_;
  std::mutex mutex_;
  /// Of the blocks made here, the latest of which ends at `seen_end_`.
  std::vector<NullSample> seen_;
  std::uint64_t seen_end_ = 0;
  /// For each pair, from which surrogate on it needs no more.
  std::vector<std::uint64_t> enough_from_;
};

/// Blocks must come in their order.
void add_block(std::span<NullSample> nulls, const Table& block);

/// Gives a table of changes the closed form of their null, if there is one and it lacks it.
void add_closed_form(Table& part, const Changes& changes, std::span<const UnitPair> pairs,
                     const Epoch& epoch, double jitter_ms);

/// Adds `dw_null`, `dw_null_sd`, `z` and `p`, from the closed form in `part` as far as it serves.
void add_tests(Table& rows, const Table& part, std::span<const NullSample> nulls,
               double surrogates);

/// Adds the column `q`, from `p` among the rows of each rule (Benjamini & Hochberg 1995), and tells
/// the user how many rows pass.
void add_false_discovery_rates(Table& table, double surrogates, Progress& progress);

}  // namespace hebbline
