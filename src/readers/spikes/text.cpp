// Text and CSV, with Axion spike lists and the text form of SONATA.

#include "readers/spikes/text.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/layout.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

using Row = TextTable::Row;

/// 3, 3.0 and 3.000e+00 are one unit, as programs write ids in the format of their times.
void append_id(std::string& id, const TextTable& table, std::string_view cell) {
  const std::size_t mark = cell.find_first_of(".,+");
  const auto number = mark == std::string_view::npos ? std::nullopt : table.parse(cell);
  if (number && *number == std::floor(*number) && std::abs(*number) < 1e15) {
    id += format_number(*number);
  } else {
    id += cell;
  }
}

bool is_axion(const TextTable& table) {
  return table.header().size() >= 4 && table.header()[2].name == "time" &&
         table.header()[3].name == "electrode" && table.header()[0].name == "investigator";
}

bool is_sonata(const TextTable& table) {
  return table.find("timestamps") && table.find("node_ids");
}

void check_row(const TextTable& table, const Row& row, std::size_t width) {
  if (row.size() <= width) return;
  fail(
      "{}: {} stands beyond the table's {}. Correct the line or the header, or give --layout rows "
      "if each row is one unit.",
      table.where(row), quote(row[row.size() - 1]), counted(width, "column"));
}

void check_is_no_summary(const TextTable& table, const Row& row) {
  const std::string word = lower_case(row[0]);
  if (word == "total" || word == "sum" || word == "mean" || word == "average") {
    fail("{}: {} looks like a summary and not a spike. Remove the line.", table.where(row),
         quote(row[0]));
  }
}

/// Whether the same unit id turns up at different sites.
bool is_numbered_by_site(const TextTable& table, std::span<const std::size_t> unit,
                         std::size_t site) {
  Recording seen;
  UnitIndex units(seen, table.name());
  for (Row row; table.next(row);) {
    std::string id;
    for (const std::size_t column : unit) (id += row[column]) += '.';
    std::string& first_site = units[id].label;
    if (first_site.empty()) first_site = row[site];
    if (first_site != row[site]) return true;
  }
  return false;
}

/// Sorters number units within a tetrode or shank, and Plexon within a channel. Elsewhere a
/// channel may be just where each spike was largest.
void settle_site(const TextTable& table, Layout& layout, std::vector<std::string>& notes) {
  if (!layout.site || !is_numbered_by_site(table, layout.unit, *layout.site)) return;
  const Heading& site = table.header()[*layout.site];
  const Heading& unit = table.header()[layout.unit[0]];
  const bool is_plexon = unit.name == "unit" && table.header()[layout.time].name == "timestamp";
  const bool is_joined = is_plexon || !(site.name.starts_with("ch") || site.name == "group");
  notes.push_back(fmt::format(
      "{}: the same {} occurs with more than one {}, and was read as {}. Otherwise give "
      "--unit-column {}.",
      quote(table.name()), quote(unit.text), quote(site.text),
      is_joined ? "different units" : "one unit",
      quote(is_joined ? unit.text : site.text + "," + unit.text)));
  if (is_joined) layout.unit.insert(layout.unit.begin(), *layout.site);
}

/// One unit is not in two regions, animals or sessions.
void settle_scopes(const TextTable& table, Layout& layout, std::vector<std::string>& notes) {
  for (const std::size_t scope : layout.scopes) {
    if (!is_numbered_by_site(table, layout.unit, scope)) continue;
    const std::string& unit = table.header()[layout.unit.back()].text;
    notes.push_back(fmt::format(
        "{}: the same {} occurs with more than one {}, and was read as different units. Otherwise "
        "give --unit-column {}.",
        quote(table.name()), quote(unit), quote(table.header()[scope].text), quote(unit)));
    layout.unit.insert(layout.unit.begin(), scope);
  }
}

Recording read_events(const TextTable& table, const Layout& layout) {
  Recording recording;
  UnitIndex units(recording, table.name());
  const bool has_settings_beside = is_axion(table);
  std::size_t width = table.header().size();
  std::string id = kOnlyUnit;
  bool is_first = true;
  for (Row row; table.next(row); is_first = false) {
    // Axion appends a table of wells.
    if (has_settings_beside && row[0] == "Well Information") break;
    if (has_settings_beside && row.size() <= layout.time) continue;
    // Without a header, or below a title, the first row sets the width.
    if (is_first && (width == 0 || (width == 1 && !layout.unit.empty()))) width = row.size();
    const double time = table.number(row, layout.time);
    if (!has_settings_beside) check_row(table, row, width);
    if (!layout.unit.empty()) id.clear();
    for (const std::size_t column : layout.unit) {
      if (row[column].empty()) {
        fail("{}: the spike has no unit in column {}. Fill it in or remove the line.",
             table.where(row), column + 1);
      }
      if (!id.empty()) id += '.';
      append_id(id, table, row[column]);
    }
    Unit& unit = units[id];
    if (unit.times_ms.empty()) {
      check_is_no_summary(table, row);
      if (layout.label) unit.label = row[*layout.label];
      if (layout.region) unit.region = row[*layout.region];
    }
    unit.times_ms.push_back(time);
  }
  return recording;
}

void append_times(const TextTable& table, const Row& row, std::size_t first, Unit& unit) {
  for (std::size_t column = first; column < row.size(); ++column) {
    if (!is_padding(row[column])) unit.times_ms.push_back(table.number(row, column));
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

Recording read_rows(const TextTable& table, const Layout& layout, Row& row) {
  Recording recording;
  UnitIndex units(recording, table.name());
  const std::size_t first = layout.has_stub ? 1 : 0;
  if (layout.shape == Layout::Shape::cells) {
    Unit& unit = units[kOnlyUnit];
    while (table.next(row)) {
      // In a single column nothing needs filling up, so NaN is a lost spike.
      if (row.size() == first + 1) static_cast<void>(table.number(row, first));
      append_times(table, row, first, unit);
    }
    return recording;
  }
  for (std::size_t count = 1; table.next(row); ++count) {
    std::string id = layout.has_stub ? "" : std::to_string(count);
    if (layout.has_stub) append_id(id, table, row[0]);
    if (id.ends_with(':')) id.pop_back();
    if (id.empty()) fail("{}: the row has no unit id. Fill it in.", table.where(row));
    check_is_no_summary(table, row);
    append_times(table, row, first, units[id]);
  }
  return recording;
}

Recording read_columns(const TextTable& table, const Layout& layout, Row& row) {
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
      recording.units[column - first].times_ms.push_back(table.number(row, column));
    }
  }
  return recording;
}

/// No unit fires twice at time 0 after it has fired later, so such zeros fill up a matrix.
void drop_padding_zeros(Recording& recording, const std::string& name) {
  const auto zeros_at_end = [](const Unit& unit) -> std::ptrdiff_t {
    const auto& times = unit.times_ms;
    const auto last = std::find_if(times.rbegin(), times.rend(), [](double t) { return t != 0; });
    return last == times.rend() || *last > 0 ? last - times.rbegin() : 0;
  };
  auto& units = recording.units;
  if (std::none_of(units.begin(), units.end(), [&](auto& u) { return zeros_at_end(u) > 1; }))
    return;
  for (Unit& unit : units)
    unit.times_ms.erase(unit.times_ms.end() - zeros_at_end(unit), unit.times_ms.end());
  recording.notes.push_back(
      fmt::format("{}: zeros after a unit's last spike were left out.", quote(name)));
}

Clock clock_of_events(const TextTable& table, const Layout& layout) {
  if (layout.time >= table.header().size()) return {};
  const Heading& heading = table.header()[layout.time];
  if (heading.name == "sample_index") return {"samples"};
  return {heading.unit.empty() && is_sonata(table) ? "ms" : heading.unit};
}

/// Each column may state a unit of its own. Also drops the columns of remarks.
void convert_columns(const TextTable& table, const Layout& layout, const ReadOptions& options,
                     Recording& recording) {
  const auto& header = table.header();
  const std::size_t first = layout.has_stub ? 1 : 0;
  auto& units = recording.units;
  if (header.size() > 1 &&
      std::any_of(header.begin(), header.end(), std::mem_fn(&Heading::has_time_unit))) {
    for (std::size_t i = 0; i < units.size(); ++i) {
      convert_times({&units[i], 1}, {header[first + i].unit}, table.name(), options,
                    recording.notes);
    }
  } else {
    convert_times(recording, common_clock(table, layout), table.name(), options);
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
  if (auto doubt = table.doubt_about_comments()) recording.notes.push_back(std::move(*doubt));
  if (table.find("trial") || table.find("trial_id") || table.find("segment_index")) {
    recording.notes.push_back(fmt::format(
        "{}: the spikes of all trials or segments share one clock. If each starts at 0, add "
        "its start to the times.",
        quote(table.name())));
  }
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

}  // namespace

Recording read_table(TextTable& table, const ReadOptions& options) {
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
  Clock clock = common_clock(table, layout);
  if (layout.shape == Layout::Shape::events) {
    settle_site(table, layout, notes);
    settle_scopes(table, layout, notes);
    recording = read_events(table, layout);
    clock = clock_of_events(table, layout);
  } else {
    const bool is_by_column = layout.shape == Layout::Shape::columns;
    recording = is_by_column ? read_columns(table, layout, row) : read_rows(table, layout, row);
    if (layout.shape != Layout::Shape::cells) drop_padding_zeros(recording, table.name());
  }
  recording.notes.insert(recording.notes.begin(), notes.begin(), notes.end());
  recording.format = is_axion(table)    ? "Axion spike list"
                     : is_sonata(table) ? "SONATA text"
                                        : "text";
  note_what_was_skipped(table, recording);

  if (layout.shape == Layout::Shape::columns) {
    convert_columns(table, layout, options, recording);
  } else {
    convert_times(recording, clock, table.name(), options);
  }
  return recording;
}

Recording read_matrix(std::size_t rows, std::size_t columns,
                      const std::function<double(std::size_t, std::size_t)>& at,
                      const std::string& name, const ReadOptions& options) {
  std::string text;
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t column = 0; column < columns; ++column) {
      (text += format_number(at(row, column))) += column + 1 < columns ? '\t' : '\n';
    }
  }
  TextTable table(std::move(text), name, {}, '\t');
  return read_table(table, options);
}

}  // namespace hebbline::spikes
