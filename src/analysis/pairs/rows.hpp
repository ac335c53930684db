#pragma once

// The columns of a table with a row for each pair and bin.

#include "analysis/pairs/selection.hpp"

namespace hebbline {

/// A key column with the same text in each row. Parts that have the same `texts` stay coded.
Column repeated_key(std::string name, std::vector<std::string> texts, std::size_t code,
                    std::size_t rows);
/// `pre` and `post`, coded by the units' places in the recording.
void add_unit_keys(Table& table, const Selection& selection, std::span<const UnitPair> pairs,
                   std::size_t rows_of_each);
/// `epoch` and `time_s`, as far as the selection has epochs and bins.
void add_time_keys(Table& table, const Selection& selection, std::size_t epoch);
/// From `dw`: `dw_per_min`, then `pre_spikes` and `post_spikes`.
void add_rates_and_counts(Table& table, std::span<const UnitPair> pairs, const Epoch& epoch);

/// Of a table whose texts are coded. The rows must ascend.
void keep_rows(Table& table, std::span<const std::size_t> rows);

double finite_or_missing(double value);

}  // namespace hebbline
