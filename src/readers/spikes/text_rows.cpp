#include "readers/spikes/text_rows.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/arrays/literal.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

/// Fills a tag from its cells, until it is plain that they name nothing.
class TagReader {
 public:
  TagReader(Tag& tag, bool may_be_id) : tag_(tag), may_be_id_(may_be_id) {}

  void add(const TextTable& table, std::string_view cell) {
    constexpr std::size_t kLongestVolley = 100'000;
    if (tag_.kind != Tag::Kind::names) return;
    const bool has_mark = cell.find_first_of(".,+") != std::string_view::npos;
    if (has_mark && !may_be_id_) {
      const double number = table.parse(cell).value_or(0);
      if (number != std::floor(number)) return tag_.become(Tag::Kind::measures);
    }
    has_mark ? tag_.add(id_in(table, cell)) : tag_.add(cell);
    if (!may_be_id_ && tag_.codes.size() == kLongestVolley && !tag_.makes_groups()) {
      tag_.become(Tag::Kind::counter);
    }
  }

 private:
  Tag& tag_;
  bool may_be_id_;
};

std::vector<Tag> tags_for(const TextTable& table, const Layout& layout, std::size_t width) {
  std::vector<Tag> tags;
  for (std::size_t column = 0; column < width; ++column) {
    const Heading heading = column < table.header().size() ? table.header()[column] : Heading{};
    const bool is_time = column == layout.time || is_time_heading(heading) ||
                         (layout.has_unit_after_time && column == layout.time + 1);
    // Axion lists its settings to the left of the spikes.
    const bool is_unread = is_time || (is_axion(table) && column < layout.time);
    tags.emplace_back(heading, is_unread ? Tag::Kind::counter : Tag::Kind::names);
  }
  return tags;
}

}  // namespace

double TimeReader::converted(const TextTable::Row& row, double number, std::string_view unit) {
  if (has_units_ == unit.empty()) {
    fail("{}: only some times have a unit. Give it for all, or in the heading.", table_.where(row));
  }
  has_units_ = !unit.empty();
  if (unit.empty()) return number;
  const double length = milliseconds_in(unit).value_or(std::nan(""));
  return length < 1 ? number / std::round(1 / length) : number * length;
}

double TimeReader::read(const TextTable::Row& row, std::size_t column, std::string_view unit) {
  const std::optional<TimeCell> cell = parse_time(table_, row[column]);
  if (!cell || !std::isfinite(cell->number)) return table_.number(row, column);
  return converted(row, cell->number, unit.empty() ? cell->unit : unit);
}

std::vector<double> TimeReader::read_list(const TextTable::Row& row, std::size_t column) {
  const std::string_view cell = row[column];
  if (is_padding(cell)) return {};
  if (!is_list(table_, cell)) return {read(row, column)};
  const arrays::Value::Pointer list = arrays::parse_literal(cell, table_.where(row));
  if (!list->is_vector() || (!list->unit.empty() && !milliseconds_in(unit_named(list->unit)))) {
    fail("{}: {} is no list of times. Correct it.", table_.where(row), quote(cell));
  }
  std::vector<double> times = list->numbers();
  std::erase_if(times, [](double time) { return std::isnan(time); });
  for (double& time : times) time = converted(row, time, unit_named(list->unit));
  return times;
}

std::string id_in(const TextTable& table, std::string_view cell) {
  const std::size_t mark = cell.find_first_of(".,+");
  const auto number = mark == std::string_view::npos ? std::nullopt : table.parse(cell);
  const bool is_whole = number && *number == std::floor(*number) && std::abs(*number) < 1e15;
  return is_whole ? format_number(*number) : std::string(cell);
}

bool is_axion(const TextTable& table) {
  return table.header().size() >= 4 && table.header()[2].name == "time" &&
         table.header()[3].name == "electrode" && table.header()[0].name == "investigator";
}

void check_row(const TextTable& table, const TextTable::Row& row, std::size_t width) {
  if (row.size() <= width) return;
  fail(
      "{}: {} stands beyond the table's {}. Correct the line or the header, or give --layout rows "
      "if each row is one unit.",
      table.where(row), quote(row[row.size() - 1]), counted(width, "column"));
}

void check_is_no_summary(const TextTable& table, const TextTable::Row& row) {
  if (row[0].size() < 3 || row[0][0] <= '9') return;
  const std::string word = lower_case(row[0]);
  if (word == "total" || word == "sum" || word == "mean" || word == "average") {
    fail("{}: {} looks like a summary and not a spike. Remove the line.", table.where(row),
         quote(row[0]));
  }
}

Events read_events(const TextTable& table, const Layout& layout, const ReadOptions& options,
                   TimeReader& times) {
  constexpr std::size_t kMostColumns = 1000;
  TextTable::Row row;
  table.next(row);
  // Without a header, or below a title, the first row sets the width.
  const std::size_t headings = table.header().size();
  const bool is_titled =
      headings == 1 && (layout.unit || layout.has_unit_after_time || !options.unit_column.empty());
  const std::size_t width = headings == 0 || is_titled ? row.size() : headings;
  if (width > kMostColumns) {
    fail("{} has {} columns, too many for a row per spike. Transpose it, or give --layout rows.",
         quote(table.name()), width);
  }
  Events events{
      {}, tags_for(table, layout, std::max(width, layout.time + 1)), layout.time, layout.unit};
  std::vector<Tag>& tags = events.tags;
  const auto names_unit = [](const Tag& tag) { return is_unit_heading(tag.heading); };
  const bool is_numbered = layout.has_lists && options.unit_column.empty() &&
                           std::none_of(tags.begin(), tags.end(), names_unit);
  const bool has_stub = layout.time > 0 && (headings == 0 || tags[0].heading.is_index() ||
                                            (layout.time == 1 && width == 2));
  if (is_numbered) events.unit_column = has_stub ? 0 : tags.size();
  if (is_numbered && !has_stub) tags.emplace_back(Heading{"row"});
  std::vector<TagReader> readers;
  for (std::size_t column = 0; column < width; ++column) {
    readers.emplace_back(tags[column], !options.unit_column.empty() || names_unit(tags[column]) ||
                                           events.unit_column == column);
  }

  const auto lines = std::make_shared<std::vector<std::size_t>>();
  const auto add = [&](double time, std::size_t count) {
    events.times.push_back(time);
    lines->push_back(row.line());
    for (std::size_t column = 0; column < width; ++column) readers[column].add(table, row[column]);
    if (is_numbered && !has_stub) tags.back().add(std::to_string(count));
  };
  const bool has_settings_beside = is_axion(table);
  row = {};
  for (std::size_t count = 1; table.next(row); ++count) {
    // Axion appends a table of wells.
    if (has_settings_beside && row[0] == "Well Information") break;
    if (has_settings_beside && row.size() <= layout.time) continue;
    if (layout.has_lists) {
      const std::vector<double> list = times.read_list(row, layout.time);
      for (const double time : list) add(time, count);
      if (list.empty()) add(std::nan(""), count);
    } else if (width > 1 && is_padding(row[layout.time])) {
      add(std::nan(""), count);
    } else {
      add(times.read(row, layout.time,
                     layout.has_unit_after_time ? unit_named(row[layout.time + 1]) : ""),
          count);
    }
    if (!has_settings_beside) check_row(table, row, width);
    check_is_no_summary(table, row);
  }
  events.where = [&table, lines](std::size_t index) {
    return fmt::format("{}, {} {}", quote(table.name()), table.is_sheet() ? "row" : "line",
                       (*lines)[index]);
  };
  return events;
}

}  // namespace hebbline::spikes
