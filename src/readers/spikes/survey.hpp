#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "formats/text/text_table.hpp"
#include "readers/spikes/layout.hpp"

// What the numbers say about a table whose headings say too little.

namespace hebbline::spikes {

/// What the cells of a table look like, as evidence of its layout.
struct Survey {
  /// The cells along one column or one row.
  struct Run {
    std::size_t numbers = 0;
    std::size_t words = 0;
    bool is_whole = true;
    bool never_falls = true;
    std::size_t repeats = 0;
    /// Zeros and other filling after a positive number, which `numbers` leaves out.
    std::size_t zeros = 0;
    /// Whether each number is one more than the last.
    bool counts_up = true;
    double last = -std::numeric_limits<double>::infinity();

    void add(double number);
    [[nodiscard]] bool is_text() const { return words > numbers; }
    /// A train may hold a spike twice, but does not stand still as ids do.
    [[nodiscard]] bool rises() const { return never_falls && 4 * repeats < numbers + 1; }
  };

  /// Leaves out the first `skipped` rows.
  Survey(const TextTable& table, std::size_t skipped);

  std::vector<Run> columns;
  std::size_t rows = 0;
  std::size_t rows_of_three_or_more = 0;
  bool is_ragged = false;
  /// Whether a value stands below, or to the right of, an empty cell.
  bool has_gap_in_column = false;
  bool has_gap_in_row = false;
  bool rows_rise = true;
  bool rows_rise_after_first_cell = true;
};

/// How many different cells a column has.
std::size_t count_distinct(const TextTable& table, std::size_t column);

/// Whether the table is two rows, with the id and the time of each spike.
bool is_two_lists(const TextTable& table);

/// Of two columns, the one that plainly holds ids.
std::optional<std::size_t> find_id_column(const TextTable& table, const Survey& survey);

/// One column with decimal commas looks like two of whole numbers. Changes the separator if it is.
void settle_decimal_commas(TextTable& table, const ReadOptions& options);

/// Throws InputError, naming the options, unless just one layout fits.
Layout layout_from_numbers(const TextTable& table, const ReadOptions& options,
                           std::vector<std::string>& notes);

}  // namespace hebbline::spikes
