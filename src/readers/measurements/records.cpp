#include "readers/measurements/records.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline::measurements {
namespace {

/// Before any are left out.
constexpr std::size_t kMostRecords = 200'000;
constexpr std::size_t kMostHeadings = 2'000;

bool is_row_of_subheadings(const TextTable::Row& row) {
  bool has_known = false;
  for (std::size_t column = 0; column < std::min(row.size(), kMostHeadings); ++column) {
    if (row[column].find_first_of("0123456789") != std::string_view::npos) return false;
    const Role role = title_of(parse_heading(row[column])).role;
    has_known |= role != Role::none && role != Role::id && column > 0;
  }
  return has_known;
}

void join_subheadings(std::vector<Heading>& header, const std::vector<std::string>& below) {
  header.resize(std::max(header.size(), below.size()));
  std::string above;
  for (std::size_t column = 0; column < below.size(); ++column) {
    if (!header[column].text.empty()) above = header[column].text;
    if (below[column].empty()) continue;
    const Heading own = parse_heading(below[column]);
    const Heading joined = parse_heading(above + ' ' + own.text);
    // "Lag (ms)" under "Protocol" needs no help, but "mean" under "Rs" is no outcome.
    const Role role = title_of(own).role;
    const bool is_result = role == Role::outcome || role == Role::before || role == Role::after ||
                           role == Role::spread;
    const bool stands_alone = role != Role::none && title_of(joined).role == Role::none &&
                              (!is_result || Words(above).has_only("result results outcome data"));
    if (!own.name.empty() || title_of(joined).role != Role::none ||
        title_of(header[column]).role == Role::none) {
      header[column] = stands_alone ? own : joined;
    }
  }
}

/// A first heading such as "% change" or "# pairings" makes the header look like a comment.
void restore_comment_sign(const TextTable& table, std::vector<Heading>& header) {
  const std::string_view above = trim(table.preamble());
  const std::string_view last = above.substr(above.rfind('\n') + 1);
  if (header.empty() || !last.starts_with('%') || header[0].text.starts_with('%')) return;
  const Heading restored = parse_heading("% " + header[0].text);
  if (title_of(restored).role == Role::outcome) header[0] = restored;
}

}  // namespace

std::string Column::shown() const {
  return heading.text.empty() ? fmt::format("number {}", index + 1) : quote(heading.text);
}

std::vector<Column> read_header(const TextTable& table, TextTable::Row& row) {
  std::vector<Heading> header = table.header();
  if (header.size() > kMostHeadings) {
    fail("{} has more than {} columns. Give a row to each result.", quote(table.name()),
         kMostHeadings);
  }
  restore_comment_sign(table, header);
  std::vector<std::string> below = table.row_of_units();
  if (TextTable::Row first; below.empty() && !header.empty() && table.next(first) &&
                            is_row_of_subheadings(first) && first[0] != header[0].text) {
    for (std::size_t column = 0; column < first.size(); ++column) below.emplace_back(first[column]);
    table.next(row);
  }
  below.resize(std::min(below.size(), kMostHeadings));
  join_subheadings(header, below);
  std::vector<Column> columns;
  columns.reserve(header.size());
  for (const Heading& heading : header)
    columns.push_back({columns.size(), heading, title_of(heading)});
  return columns;
}

Records::Records(const TextTable& source) : table(source) {
  TextTable::Row row;
  columns = read_header(table, row);
  std::size_t width = 0;
  while (!columns.empty() && table.next(row)) {
    if (rows.size() == kMostRecords) {
      fail("{} has more than {} rows, the limit. Average the rows of each protocol.", name(),
           kMostRecords);
    }
    Record& record = rows.emplace_back(Record{row.line(), {}});
    for (std::size_t column = 0; column < row.size(); ++column)
      record.cells.emplace_back(row[column]);
    width = std::max(width, row.size());
  }
  // In a sheet no separator can have gone astray, so cells without a heading are only remarks.
  while (table.is_sheet() && columns.size() < std::min(width, kMostHeadings)) {
    columns.push_back({columns.size(), {}, {}});
  }
}

std::string Records::name() const { return quote(table.name()); }

std::string Records::where(const Record& record) const { return table.where(record.line); }

std::string Records::where(const Record& record, const Column& column) const {
  return fmt::format("{}: {} in column {}", where(record), quote(record[column]), column.shown());
}

double Records::number(const Record& record, const Column& column, std::string_view text) const {
  const std::optional<double> value = table.parse(trim(text));
  if (value && std::isfinite(*value)) return *value;
  table.refuse_number(record.line, record[column], column.shown());
}

void Records::refuse(const Record& record, const Column& column, std::string_view remedy) const {
  fail("{}: {} is not valid in column {}. {}.", where(record), quote(record[column]),
       column.shown(), remedy);
}

void Records::note_left_out(std::string_view reason, const std::vector<Record>& out) {
  const std::string_view noun = table.is_sheet() ? "row" : "line";
  left_out.push_back(out.size() == 1 ? fmt::format("{} {} ({})", noun, out[0].line, reason)
                                     : fmt::format("{} {}s from {} on ({})", out.size(), noun,
                                                   out[0].line, reason));
}

bool is_blank(std::string_view cell) {
  std::string lower = lower_case(trim(cell));
  std::erase(lower, ' ');
  return lower.empty() ||
         is_listed(
             lower,
             "na nan n/a n.a. #n/a <na> nd n.d. null none . - -- --- \u2013 \u2014 \u2212 ? ?? "
             "tbd tba todo pending planned notdone notyet missing");
}

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

}  // namespace hebbline::measurements
