#pragma once

#include <cstddef>
#include <optional>
#include <string>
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
  /// The parts of an event's unit id; none if all events are one unit's.
  std::vector<std::size_t> unit = {};
  /// A column, such as the channel, within which units may or may not be numbered.
  std::optional<std::size_t> site = {};
  /// Columns, such as the region, that tell apart units with the same id.
  std::vector<std::size_t> scopes = {};
  std::optional<std::size_t> label = {};
  std::optional<std::size_t> region = {};
  /// In the other shapes: the first column holds row numbers or ids, and no times.
  bool has_stub = false;
  /// In the other shapes: the first row holds numeric headings, and no times.
  bool has_numbers_for_header = false;
  /// Among columns of units, those that hold only words.
  std::vector<std::size_t> remarks = {};
};

// Whether a heading is usual for times, for unit ids, or for either.
bool is_time_heading(const Heading& heading);
bool is_unit_heading(const Heading& heading);
bool is_spike_heading(const Heading& heading);

/// The layout that the options give, or that the headings or else the numbers show. May change
/// the table's separator. Throws InputError, naming the option that settles it, if there is doubt.
Layout find_layout(TextTable& table, const ReadOptions& options, std::vector<std::string>& notes);

/// Whether a cell fills up a column or row that is shorter than the others.
bool is_padding(std::string_view cell);

}  // namespace hebbline::spikes
