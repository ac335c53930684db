#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/text/text_table.hpp"
#include "hebbline/recording.hpp"

// Where the units and the times stand in a table of text.

namespace hebbline::spikes {

struct Layout {
  /// A row per spike, a column per unit, a row per unit, or one unit spread over all cells.
  enum class Shape { events, columns, rows, cells };

  Shape shape = Shape::events;
  std::size_t time = 0;
  /// The column of ids, where no heading says so but the numbers do.
  std::optional<std::size_t> unit = {};
  /// Whether the column after the times holds their unit, as when blanks divide "5.2 ms".
  bool has_unit_after_time = false;
  /// Whether each row has a list of times in one cell.
  bool has_lists = false;
  /// In the other shapes: the first column holds row numbers or ids, and no times.
  bool has_stub = false;
  /// In the other shapes: the first row holds numeric headings, and no times.
  bool has_numbers_for_header = false;
  /// Among columns of units, those that hold only words.
  std::vector<std::size_t> remarks = {};
};

/// The layout that the options give, or that the headings or else the numbers show. May change
/// the table's separator. Throws InputError, naming the option that settles it, if there is doubt.
Layout find_layout(TextTable& table, const ReadOptions& options, std::vector<std::string>& notes);

/// A cell such as "5.2", "5.2 ms" or "5.2 * msecond".
struct TimeCell {
  double number;
  /// A short name, or empty.
  std::string_view unit;
};
std::optional<TimeCell> parse_time(const TextTable& table, std::string_view cell);

/// Whether a cell holds several times, such as "[0.5, 1.2]" or "0.5 1.2".
bool is_list(const TextTable& table, std::string_view cell);

/// Whether a cell fills up a column or row that is shorter than the others.
bool is_padding(std::string_view cell);

}  // namespace hebbline::spikes
