// Text and CSV, with Axion spike lists and the text form of SONATA.

#include "readers/spikes/text.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/raster.hpp"
#include "readers/spikes/review.hpp"
#include "readers/spikes/text_rows.hpp"

namespace hebbline::spikes {
namespace {

using Row = TextTable::Row;

bool is_sonata(const TextTable& table) {
  return table.find("timestamps") && table.find("node_ids");
}

void append_times(const Row& row, std::size_t first, TimeReader& times, Unit& unit) {
  for (std::size_t column = first; column < row.size(); ++column) {
    if (!is_padding(row[column])) unit.times_ms.push_back(times.read(row, column));
  }
}

/// The unit of time that the only heading, or every heading, states.
Clock common_clock(const TextTable& table, const Layout& layout) {
  const auto& header = table.header();
  if (header.empty()) return {};
  const bool agree = std::all_of(header.begin() + (layout.has_stub ? 1 : 0), header.end(),
                                 [&](const Heading& h) { return h.unit == header.back().unit; });
  return {agree ? header.back().unit : ""};
}

Recording read_rows(const TextTable& table, const Layout& layout, Row& row, TimeReader& times) {
  Recording recording;
  UnitIndex units(recording, table.name());
  const std::size_t first = layout.has_stub ? 1 : 0;
  if (layout.shape == Layout::Shape::cells) {
    Unit& unit = units[kOnlyUnit];
    while (table.next(row)) {
      // In a single column nothing needs filling up, so NaN is a lost spike.
      if (row.size() == first + 1) times.read(row, first);
      append_times(row, first, times, unit);
    }
    return recording;
  }
  for (std::size_t count = 1; table.next(row); ++count) {
    std::string id = layout.has_stub ? id_in(table, row[0]) : std::to_string(count);
    if (id.ends_with(':')) id.pop_back();
    if (id.empty()) fail("{}: the row has no unit id. Fill it in.", table.where(row));
    check_is_no_summary(table, row);
    append_times(row, first, times, units[id]);
  }
  return recording;
}

Recording read_columns(const TextTable& table, const Layout& layout, Row& row, TimeReader& times) {
  Recording recording;
  const auto& header = table.header();
  const std::size_t first = layout.has_stub ? 1 : 0;
  const auto add_unit = [&](std::string id) {
    check_unit_count(recording.units.size() + 1, table.name());
    if (id.empty()) id = std::to_string(recording.units.size() + 1);
    recording.units.push_back({.id = std::move(id)});
  };
  for (std::size_t i = first; i < row.size(); ++i) add_unit(std::string(row[i]));
  for (std::size_t i = first; header.size() > 1 && i < header.size(); ++i) {
    add_unit(header[i].has_time_unit() ? header[i].stem : header[i].text);
  }
  while (table.next(row)) {
    if (header.size() > 1) check_row(table, row, header.size());
    for (std::size_t column = first; column < row.size(); ++column) {
      if (column - first == recording.units.size()) add_unit("");
      if (is_padding(row[column]) ||
          std::binary_search(layout.remarks.begin(), layout.remarks.end(), column))
        continue;
      recording.units[column - first].times_ms.push_back(times.read(row, column));
    }
  }
  return recording;
}

Clock clock_of_events(const TextTable& table, const Layout& layout) {
  if (layout.time >= table.header().size()) return {};
  const Heading& heading = table.header()[layout.time];
  if (heading.name == "sample_index") return {"samples"};
  if (heading.unit.empty() && is_sonata(table)) return {"ms", {}, Clock::Basis::custom};
  return {heading.unit};
}

/// Each column may state a unit of its own. Also drops the columns of remarks.
void convert_columns(const TextTable& table, const Layout& layout, const Clock& clock,
                     const ReadOptions& options, Recording& recording) {
  const auto& header = table.header();
  const std::size_t first = layout.has_stub ? 1 : 0;
  auto& units = recording.units;
  if (header.size() > 1 && clock.unit.empty() &&
      std::any_of(header.begin(), header.end(), std::mem_fn(&Heading::has_time_unit))) {
    for (std::size_t i = 0; i < units.size(); ++i) {
      convert_times(recording, {&units[i], 1}, {header[first + i].unit}, table.name(), options);
    }
  } else {
    convert_times(recording, clock, table.name(), options);
  }
  for (auto column = layout.remarks.rbegin(); column != layout.remarks.rend(); ++column) {
    units.erase(units.begin() + static_cast<std::ptrdiff_t>(*column - first));
    recording.notes.push_back(fmt::format("{}: left out the column {}, which holds only words.",
                                          quote(table.name()), quote(header[*column].text)));
  }
}

void note_what_was_skipped(const TextTable& table, Recording& recording) {
  const auto& header = table.header();
  if (table.titles() > 0) {
    recording.notes.push_back(fmt::format("{}: passed over {} above the header.",
                                          quote(table.name()), counted(table.titles(), "row")));
  }
  for (std::string& doubt : table.doubts()) recording.warnings.push_back(std::move(doubt));
  Row row;
  if (header.empty() && table.next(row) && row.size() == 1 && row[0] == "0") {
    const std::string where = table.where(row);
    if (table.next(row) && row[0].find('.') != std::string_view::npos) {
      recording.notes.push_back(
          where + ": 0 was read as a spike. Remove it if pandas wrote it as a heading.");
    }
  }
  if (header.size() == 1 && header[0].unit.empty() && !is_spike_heading(header[0])) {
    recording.notes.push_back(
        fmt::format("{}: took {} for a heading.", quote(table.name()), quote(header[0].text)));
  }
}

/// Refuses a table whose times are headed as something else, and doubts a column among units.
void review_headings(const TextTable& table, const Layout& layout, Recording& recording) {
  const std::vector<Heading>& header = table.header();
  if (layout.shape == Layout::Shape::events) {
    if (layout.time < header.size()) check_heads_times(header[layout.time], table.name());
    return;
  }
  if (layout.shape == Layout::Shape::rows && !header.empty() &&
      is_among(header[0], "trial sweep")) {
    recording.warnings.push_back(doubt_about_trials_as_units(table.name(), header[0].text));
  }
  for (std::size_t column = layout.has_stub ? 1 : 0; column < header.size(); ++column) {
    // A title may say anything, but it has more words than a heading.
    if (words_of_heading(header[column].text).size() > 4 ||
        std::binary_search(layout.remarks.begin(), layout.remarks.end(), column)) {
      continue;
    }
    check_heads_times(header[column], table.name());
    if (layout.shape == Layout::Shape::columns && is_event_heading(header[column])) {
      return recording.warnings.push_back(
          fmt::format("{}: the column {} was read as a unit. If it is none, remove it.",
                      quote(table.name()), quote(header[column].text)));
    }
  }
}

}  // namespace

Recording read_table(TextTable& table, const ReadOptions& options, const Clock& known_clock) {
  if (std::optional<Recording> raster = read_raster(table, options)) return std::move(*raster);
  std::vector<std::string> notes;
  Layout layout = find_layout(table, options, notes);
  Row row;
  const auto& header = table.header();
  const auto is_plausible = [](const Heading& h) {
    return is_spike_heading(h) || h.has_time_unit() || h.name.starts_with("spike");
  };
  if (!table.next(row) && !header.empty() &&
      std::none_of(header.begin(), header.end(), is_plausible)) {
    fail("{} holds no spike times, only words such as {}. Give a file of spikes.",
         quote(table.name()), quote(header.back().text));
  }
  if (!layout.has_numbers_for_header) row = {};

  Recording recording;
  TimeReader times(table);
  Clock clock = common_clock(table, layout);
  if (layout.shape == Layout::Shape::events) {
    recording = group_spikes(read_events(table, layout, options, times), table.name(), options);
    clock = clock_of_events(table, layout);
  } else if (layout.shape == Layout::Shape::columns) {
    recording = read_columns(table, layout, row, times);
  } else {
    recording = read_rows(table, layout, row, times);
    join_ids_and_times(recording, table.name());
  }
  review_headings(table, layout, recording);
  if (clock.unit.empty()) clock = known_clock;
  if (times.has_units()) clock = {"ms"};
  recording.notes.insert(recording.notes.begin(), notes.begin(), notes.end());
  recording.format = is_axion(table)    ? "Axion spike list"
                     : is_sonata(table) ? "SONATA text"
                                        : "text";
  note_what_was_skipped(table, recording);

  if (layout.shape == Layout::Shape::columns) {
    convert_columns(table, layout, clock, options, recording);
  } else {
    convert_times(recording, clock, table.name(), options);
  }
  return recording;
}

Recording read_matrix(const arrays::Value& matrix, const std::string& name,
                      const ReadOptions& options, const Clock& clock) {
  const std::vector<double> cells = matrix.numbers();
  const std::size_t rows = matrix.shape[0];
  const std::size_t columns = matrix.shape[1];
  std::string text;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      const double cell =
          cells[matrix.is_column_major ? row + column * rows : row * columns + column];
      (text += format_number(cell)) += column + 1 < columns ? '\t' : '\n';
    }
  }
  TextTable table(std::move(text), name, {}, '\t');
  return read_table(table, options, clock);
}

}  // namespace hebbline::spikes
