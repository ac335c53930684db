#include "readers/spikes/layout.hpp"

#include <algorithm>
#include <functional>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/arrays/literal.hpp"
#include "formats/text/text_dialect.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/survey.hpp"

namespace hebbline::spikes {
namespace {

using Columns = std::vector<std::size_t>;

template <class Test>
Columns columns_where(const TextTable& table, Test test) {
  Columns found;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (test(table.header()[column])) found.push_back(column);
  }
  return found;
}

std::string listed(const TextTable& table, const Columns& columns) {
  std::vector<std::string> names;
  for (const std::size_t column : columns) {
    const bool is_named = column < table.header().size() && !table.header()[column].text.empty();
    names.push_back(is_named ? quote(table.header()[column].text) : std::to_string(column + 1));
  }
  return join(names);
}

std::size_t column_for(const TextTable& table, std::string_view flag, std::string_view choice) {
  TextTable::Row first;
  table.next(first);
  return chosen_column(table.header(), std::max(first.size(), table.header().size()), choice, flag,
                       table.name());
}

std::optional<std::size_t> find_time(const TextTable& table, const ReadOptions& options) {
  if (!options.time_column.empty()) {
    return column_for(table, "--time-column", options.time_column);
  }
  Columns times = columns_where(table, is_time_heading);
  const auto narrow = [&](auto test) {
    Columns better;
    for (const std::size_t column : times) {
      if (test(table.header()[column])) better.push_back(column);
    }
    if (!better.empty()) times = better;
  };
  if (times.empty()) {
    times = columns_where(table, std::mem_fn(&Heading::has_time_unit));
    // Several such headings name a unit each.
    if (times.size() != 1) return std::nullopt;
  }
  narrow([](const Heading& heading) { return milliseconds_in(heading.unit).has_value(); });
  if (times.size() > 1) {
    fail("{} has several columns of times: {}. Pick one with --time-column.", quote(table.name()),
         listed(table, times));
  }
  return times[0];
}

Columns find_unit(const TextTable& table, const ReadOptions& options) {
  Columns unit;
  if (!options.unit_column.empty()) {
    for (const std::string_view choice : split(options.unit_column, ',')) {
      unit.push_back(column_for(table, "--unit-column", choice));
    }
    return unit;
  }
  for (const std::string_view known : {names::kUnits, names::kIds, names::kChannels}) {
    unit = columns_where(table, [&](const Heading& heading) { return is_among(heading, known); });
    if (!unit.empty()) return unit;
  }
  return columns_where(table, is_unit_heading);
}

/// The column that has a list of times in one of the first rows, if no other has.
std::optional<std::size_t> find_lists(const TextTable& table, std::optional<std::size_t> time) {
  constexpr std::size_t kRows = 20;
  Columns found;
  TextTable::Row row;
  for (std::size_t seen = 0; seen < kRows && found.empty() && table.next(row); ++seen) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      if (column == time.value_or(column) && is_list(table, row[column])) found.push_back(column);
    }
  }
  if (found.size() > 1) {
    fail("{} has lists in the columns {}. Pick that of the spike times with --time-column.",
         quote(table.name()), listed(table, found));
  }
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

/// The column of times, if every cell after it is a unit of time.
std::optional<std::size_t> find_units_after_times(const TextTable& table) {
  TextTable::Row row;
  table.next(row);
  const std::size_t last = row.size() - 1;
  const auto ends_in_unit = [&] {
    // MS is the medial septum.
    return row.size() == last + 1 && table.parse(row[last - 1]) &&
           milliseconds_in(unit_named(row[last])) && row[last] == lower_case(row[last]);
  };
  if (last == 0 || last > 2) return std::nullopt;
  do {
    if (!ends_in_unit()) return std::nullopt;
  } while (table.next(row));
  return last - 1;
}

/// Whether headings such as "Times (ms)", "unit, times" or "unit, t1, t2" stand above whole trains.
bool heads_rows(const TextTable& table, std::optional<std::size_t> time, const Columns& unit) {
  const std::size_t headings = table.header().size();
  if (headings == 0 || (time ? *time + 1 != headings || headings > 2 : unit != Columns{0}))
    return false;
  if (!time) {
    return are_numbered_alike(std::span(table.header()).subspan(1)) &&
           count_distinct(table, 0) == Survey(table, 0).rows;
  }
  // One cell too many is more likely a stray decimal comma.
  constexpr std::size_t kLines = 1000;
  for (TextTable::Row row; table.next(row) && row.line() < kLines;) {
    if (row.size() > headings + 1) return true;
  }
  return false;
}

}  // namespace

std::optional<TimeCell> parse_time(const TextTable& table, std::string_view cell) {
  if (const auto number = table.parse(cell)) return TimeCell{*number, {}};
  const std::size_t end = cell.find_last_of("0123456789.") + 1;
  std::string_view word = trim(cell.substr(end));
  if (end == 0 || word.empty()) return std::nullopt;
  for (const std::string_view mark : {"\u00A0", "\u202F", "*"}) {
    if (word.starts_with(mark)) word.remove_prefix(mark.size());
  }
  const auto number = table.parse(cell.substr(0, end));
  if (!number || !milliseconds_in(unit_named(word))) return std::nullopt;
  return TimeCell{*number, unit_named(word)};
}

bool is_list(const TextTable& table, std::string_view cell) {
  if (arrays::starts_like_literal(cell)) return true;
  return std::count(cell.begin(), cell.end(), '.') > 1 && cell.find_first_of(" ,;") != cell.npos &&
         cell.find_first_not_of("0123456789.eE+- ,;") == cell.npos && !table.parse(cell);
}

bool is_padding(std::string_view cell) {
  return cell.empty() || cell == "NaN" || cell == "nan" || cell == "NAN" || cell == "NA";
}

Layout find_layout(TextTable& table, const ReadOptions& options, std::vector<std::string>& notes) {
  // The blanks within NumPy's lists may outnumber the commas between the cells.
  if (TextTable::Row row;
      table.separator() == kBlanks && table.next(row) && row[0].find(",\"[") != kNowhere) {
    table.set_separator(',');
  }
  settle_decimal_commas(table, options);
  if (options.layout == "columns" || options.layout == "rows" || is_two_lists(table)) {
    return layout_from_numbers(table, options, notes);
  }
  TextTable::Row first;
  if (!table.next(first)) return {.shape = Layout::Shape::cells};
  const bool is_one_train = options.layout == "train";
  std::optional<std::size_t> time = find_time(table, options);
  Columns unit = is_one_train ? Columns() : find_unit(table, options);
  const std::size_t width = std::max(first.size(), table.header().size());
  if (const auto lists = find_lists(table, time)) return {.time = *lists, .has_lists = true};
  if (const auto column = find_units_after_times(table);
      column && *column == time.value_or(*column)) {
    Layout layout{.time = *column, .has_unit_after_time = true};
    if (*column == 1 && table.header().empty()) layout.unit = 0;
    return layout;
  }
  if (width == 1) unit.clear();
  if (width == 2 && !time && unit.size() == 1) time = 1 - unit[0];
  if (options.time_column.empty() && options.layout != "events" && heads_rows(table, time, unit)) {
    return layout_from_numbers(table, options, notes);
  }
  if (!time) {
    if (unit.empty()) return layout_from_numbers(table, options, notes);
    fail(
        "{} has units in column {}, but no heading of times. Give --time-column, or --layout rows "
        "if each row is one unit.",
        quote(table.name()), listed(table, unit));
  }
  Layout layout{.time = *time};
  if (unit.empty() && width == 2 && !options.time_column.empty() && table.header().empty() &&
      find_id_column(table, Survey(table, 0)) == 1 - *time) {
    layout.unit = 1 - *time;
  }
  return layout;
}

}  // namespace hebbline::spikes
