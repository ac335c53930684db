#include "readers/spikes/survey.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/text/text_dialect.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

using Shape = Layout::Shape;

[[noreturn]] void ask_for_layout(const TextTable& table, const Survey& survey) {
  fail(
      "{} has {} columns, and neither a header nor the numbers show what they are. For a row per "
      "spike, give --time-column and --unit-column (positions count from 1); otherwise give "
      "--layout columns (a column per unit), rows (a row per unit) or train (all one unit).",
      quote(table.name()), survey.columns.size());
}

/// Whether the first row holds the ids of units, as when pandas heads columns with numbers.
bool is_headed_by_numbers(const TextTable& table, const ReadOptions& options) {
  TextTable::Row row;
  if (!table.header().empty() || !table.next(row) || row.size() < 2) return false;
  const bool is_indented = row[0].empty();
  if (!is_indented && !options.layout.empty() && options.layout != "columns") return false;
  TextTable::Row second = row;
  table.next(second);
  Survey::Run ids;
  bool falls = false;
  for (std::size_t i = is_indented ? 1 : 0; i < row.size(); ++i) {
    if (row[i].empty() || row[i].find_first_not_of("0123456789") != std::string_view::npos)
      return false;
    ids.add(parse_number(row[i]).value_or(0));
    falls = falls || ids.last > table.parse(second[i]).value_or(HUGE_VAL);
  }
  const Survey below(table, 1);
  if (below.rows == 0 || ids.repeats > 0) return false;
  const Survey::Run& index = below.columns[0];
  if (is_indented) return index.is_text() || (index.is_whole && index.numbers == below.rows);
  const auto is_train = [](const Survey::Run& column) {
    return !column.is_whole && column.rises();
  };
  return (falls || ids.counts_up) &&
         std::all_of(below.columns.begin(), below.columns.end(), is_train);
}

}  // namespace

void Survey::Run::add(double number) {
  if ((number == 0 || number == -1 || number == -999 || number == -9999) && last > 0) {
    // These may fill up a short train, but nothing follows them.
    ++zeros;
    counts_up = false;
    return;
  }
  is_whole = is_whole && number == std::floor(number);
  never_falls = never_falls && number >= last && zeros == 0;
  counts_up = counts_up && (numbers == 0 || number == last + 1);
  repeats += number == last ? 1 : 0;
  last = number;
  ++numbers;
}

Survey::Survey(const TextTable& table, std::size_t skipped) {
  // Further columns would say nothing new, and a train on one line may have millions.
  constexpr std::size_t kMostColumns = 10'000;
  TextTable::Row row;
  while (skipped-- > 0) table.next(row);
  for (std::size_t width = 0; table.next(row); ++rows, width = row.size()) {
    is_ragged = is_ragged || (rows > 0 && row.size() != width);
    rows_of_three_or_more += row.size() >= 3 ? 1 : 0;
    const std::size_t seen = std::min(row.size(), kMostColumns);
    if (seen > columns.size()) columns.resize(seen);
    Run whole;
    Run rest;
    bool is_after_gap = false;
    for (std::size_t i = 0; i < seen; ++i) {
      Run& column = columns[i];
      const auto number = parse_time(table, row[i]);
      if (!number && is_padding(row[i])) {
        is_after_gap = true;
        continue;
      }
      has_gap_in_row = has_gap_in_row || is_after_gap;
      has_gap_in_column = has_gap_in_column || column.numbers + column.words + column.zeros < rows;
      if (!number) {
        ++column.words;
        continue;
      }
      column.add(number->number);
      whole.add(number->number);
      if (i > 0) rest.add(number->number);
    }
    rows_rise = rows_rise && whole.never_falls;
    rows_rise_after_first_cell = rows_rise_after_first_cell && rest.never_falls;
  }
}

std::size_t count_distinct(const TextTable& table, std::size_t column) {
  std::vector<std::size_t> hashes;
  for (TextTable::Row row; table.next(row);) {
    if (!row[column].empty()) hashes.push_back(std::hash<std::string_view>()(row[column]));
  }
  std::sort(hashes.begin(), hashes.end());
  return static_cast<std::size_t>(std::unique(hashes.begin(), hashes.end()) - hashes.begin());
}

bool is_two_lists(const TextTable& table) {
  if (table.header().size() > 1) return false;
  std::vector<std::vector<double>> lists;
  for (TextTable::Row row; table.next(row);) {
    if (lists.size() == 2) return false;
    std::vector<double>& list = lists.emplace_back();
    for (std::size_t i = table.parse(row[0]) ? 0 : 1; i < row.size(); ++i) {
      list.push_back(table.parse(row[i]).value_or(0.5));
    }
  }
  return lists.size() == 2 &&
         (are_ids_and_times(lists[0], lists[1]) || are_ids_and_times(lists[1], lists[0]));
}

std::optional<std::size_t> find_id_column(const TextTable& table, const Survey& survey) {
  if (survey.columns.size() != 2) return std::nullopt;
  for (const std::size_t i : {0, 1}) {
    const Survey::Run& ids = survey.columns[i];
    const Survey::Run& times = survey.columns[1 - i];
    if (times.is_text() || ids.numbers + ids.zeros + ids.words < survey.rows) continue;
    if (ids.is_text()) return i;
    if (!ids.is_whole) continue;
    const std::size_t distinct = count_distinct(table, i);
    if (times.is_whole
            ? 2 * distinct <= survey.rows && 10 * count_distinct(table, 1 - i) >= 9 * survey.rows
            : distinct < survey.rows || !ids.never_falls) {
      return i;
    }
  }
  return std::nullopt;
}

void settle_decimal_commas(TextTable& table, const ReadOptions& options) {
  if (table.separator() != ',' || table.header().size() > 1) return;
  if (!options.time_column.empty() || !options.unit_column.empty()) return;
  if (!options.layout.empty() && options.layout != "train") return;
  const bool is_headed = table.header().size() == 1 &&
                         (is_time_heading(table.header()[0]) || table.header()[0].has_time_unit());
  bool is_decimal = is_headed || options.layout == "train";
  bool rises = true;
  double last = -HUGE_VAL;
  bool rises_as_thousands = true;
  double last_as_thousands = -HUGE_VAL;
  bool has_comma = false;
  std::string joined;
  for (TextTable::Row row; table.next(row);) {
    has_comma = has_comma || row.size() > 1;
    ((joined = row[0]) += row.size() > 1 ? "." : "") += row[1];
    const auto number = parse_number(joined);
    // Under a heading of times, a word is a slip that the reading will report.
    if (row.size() > 2 || (!number && !(is_headed && row.size() == 1))) return;
    is_decimal = is_decimal || (row[1].size() > 1 && row[1][0] == '0');
    rises = rises && number >= last;
    last = number.value_or(last);
    const double whole = number.value_or(0) * (row.size() > 1 ? 1000 : 1);
    rises_as_thousands = rises_as_thousands && whole >= last_as_thousands &&
                         (row.size() == 1 || (row[1].size() == 3 && row[0] != "0"));
    last_as_thousands = whole;
  }
  if (!has_comma) return;
  if (is_decimal && rises_as_thousands && !rises) {
    fail(
        "{}: its commas may set apart decimals or thousands. Save it with decimal points and "
        "without thousands separators.",
        quote(table.name()));
  }
  if (is_decimal) {
    // With a semicolon for the separator, the comma in 1,234 is a decimal mark too.
    table.set_separator(';');
  } else if (rises) {
    fail(
        "{} may be one column with decimal commas, or two columns of whole numbers. For the "
        "first, give --layout train; for the second, --time-column and --unit-column.",
        quote(table.name()));
  }
}

Layout layout_from_numbers(const TextTable& table, const ReadOptions& options,
                           std::vector<std::string>& notes) {
  const auto& header = table.header();
  if (TextTable::Row row; is_two_lists(table) && table.next(row)) {
    return {.shape = Shape::rows, .has_stub = !table.parse(row[0])};
  }
  Layout layout{.has_stub =
                    header.size() > 1 && (header[0].is_index() || is_unit_heading(header[0]))};
  if (is_headed_by_numbers(table, options)) {
    TextTable::Row ids;
    table.next(ids);
    layout.has_numbers_for_header = true;
    layout.has_stub = ids[0].empty();
    if (!layout.has_stub) notes.push_back(table.where(ids) + " was read as the ids of units.");
  }
  const Survey survey(table, layout.has_numbers_for_header ? 1 : 0);
  const auto& columns = survey.columns;
  const auto as = [&](Shape shape, std::string_view reading = {}) {
    if (options.layout.empty() && !reading.empty()) {
      notes.push_back(
          fmt::format("{} was read as {}; --layout says otherwise.", quote(table.name()), reading));
    }
    layout.shape = shape;
    return layout;
  };
  if (columns.empty()) return as(Shape::cells);

  const Survey::Run& first = columns[0];
  const auto has_fractions = [](const Survey::Run& column) { return !column.is_whole; };
  const bool starts_with_numbering =
      first.is_whole && first.never_falls && first.repeats == 0 && survey.rows > 1 &&
      ((!survey.rows_rise && survey.rows_rise_after_first_cell && columns.size() > 2) ||
       (first.counts_up && std::any_of(columns.begin(), columns.end(), has_fractions)));
  const bool has_ids = columns.size() > 1 && (first.is_text() || starts_with_numbering);
  const bool is_named = header.size() >= columns.size() && header.size() > 1;
  const bool has_id_heading = header.size() > 1 && is_unit_heading(header[0]);
  for (std::size_t i = 1; is_named && !first.is_text() && i < columns.size(); ++i) {
    if (columns[i].numbers == 0 && columns[i].words > 0) layout.remarks.push_back(i);
  }
  if (options.layout == "columns") {
    layout.has_stub = layout.has_stub && !has_id_heading;
    return as(Shape::columns);
  }
  if (options.layout == "rows" || options.layout == "train" || has_id_heading) {
    layout.has_stub = layout.has_stub || has_ids;
    return as(options.layout == "train" ? Shape::cells : Shape::rows);
  }
  const std::size_t stub = layout.has_stub ? 1 : 0;
  if (std::max(columns.size(), header.size()) == stub + 1 && !first.is_text()) {
    return as(Shape::cells);
  }
  if (const auto ids = find_id_column(table, survey); ids && !layout.has_numbers_for_header) {
    notes.push_back(fmt::format("{} was read with units in column {} and times in column {}.",
                                quote(table.name()), *ids + 1, 2 - *ids));
    return {.time = 1 - *ids, .unit = *ids};
  }
  if (options.layout == "events") ask_for_layout(table, survey);
  if (columns.size() == 1 && header.size() <= 1) return as(Shape::cells);
  if (survey.rows == 1 && header.size() <= 1 && !layout.has_numbers_for_header && !has_ids) {
    return as(Shape::cells);
  }

  const auto is_train = [&](const Survey::Run& column) {
    return column.rises() && (is_named || !column.is_text());
  };
  const auto is_ids = [&](const Survey::Run& column) { return column.is_whole && !column.rises(); };
  const auto data = columns.begin() + static_cast<std::ptrdiff_t>(std::min(stub, columns.size()));
  const bool is_uneven = survey.is_ragged || survey.has_gap_in_row;
  const bool is_series = is_named && are_numbered_alike(std::span(header).subspan(stub)) &&
                         !survey.rows_rise && std::none_of(data, columns.end(), is_ids);
  const bool may_be_columns =
      (is_named || !survey.has_gap_in_column) && !(has_ids && stub == 0) &&
      (std::all_of(data, columns.end(), is_train) || (survey.has_gap_in_row && !has_ids) ||
       (is_named && is_uneven && !has_ids) || is_series) &&
      // Blanks cannot mark an empty cell, so they do not show which column has ended.
      !(table.separator() == kBlanks && survey.is_ragged);
  const bool may_be_rows =
      !survey.has_gap_in_row && 4 * survey.rows_of_three_or_more >= survey.rows &&
      (survey.has_gap_in_column ||
       ((has_ids || stub == 1 ? survey.rows_rise_after_first_cell : survey.rows_rise) &&
        (survey.is_ragged || columns.size() > 5 || std::none_of(data, columns.end(), is_ids))));
  if (may_be_columns && is_named) return as(Shape::columns);
  if (may_be_columns && !may_be_rows) return as(Shape::columns, "a column per unit");
  if (may_be_rows && !may_be_columns) {
    layout.has_stub = layout.has_stub || has_ids;
    return as(Shape::rows, layout.has_stub ? "a row per unit, its id first" : "a row per unit");
  }
  ask_for_layout(table, survey);
}

}  // namespace hebbline::spikes
