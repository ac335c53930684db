#include "readers/epochs.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "formats/text/text_table.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kStarts = "start begin from onset on";
constexpr std::string_view kStops = "stop end to offset off";
constexpr std::string_view kLengths = "duration length";
constexpr std::string_view kLabels =
    "label name epoch state condition behavior behaviour tag tags type";

/// Whether a word of the heading is one of these, as in start_time or t_end.
bool mentions(const Heading& heading, std::string_view names) {
  const std::vector<std::string_view> parts = split(heading.name, '_');
  const std::vector<std::string_view> known = words(names);
  return std::find_first_of(parts.begin(), parts.end(), known.begin(), known.end()) != parts.end();
}

struct Columns {
  std::size_t start = 0, stop = 1, label = 2;
  bool stop_is_length = false;
};

Columns find_columns(const TextTable& table) {
  const std::vector<Heading>& header = table.header();
  if (header.empty()) return {};
  const auto find = [&](const auto& suits) {
    return static_cast<std::size_t>(std::find_if(header.begin(), header.end(), suits) -
                                    header.begin());
  };
  Columns columns{find([](const Heading& h) { return mentions(h, kStarts); }),
                  find([](const Heading& h) { return mentions(h, kStops); })};
  if (columns.stop == header.size()) {
    columns.stop = find([](const Heading& h) { return mentions(h, kLengths); });
    columns.stop_is_length = true;
  }
  if (std::max(columns.start, columns.stop) == header.size() || columns.start == columns.stop) {
    fail("{} has no columns for the start and the stop of epochs. Head them start, stop and label.",
         quote(table.name()));
  }
  // The most telling name wins, since a column `epoch` beside a `label` may only count the rows.
  for (const std::string_view name : words(kLabels)) {
    columns.label = find([&](const Heading& h) {
      return mentions(h, name) && !mentions(h, kStarts) && !mentions(h, kStops);
    });
    if (columns.label < header.size()) break;
  }
  return columns;
}

double ms_per_unit(const TextTable& table, std::size_t column, std::size_t other,
                   std::vector<std::string>& notes) {
  for (const std::size_t source : {column, other}) {
    if (table.header().empty() || table.header()[source].unit.empty()) continue;
    if (const auto ms = milliseconds_in(table.header()[source].unit)) return *ms;
    fail("{}: the column {} is in no unit of time. Give its times in s, ms or min.",
         quote(table.name()), quote(table.header()[source].text));
  }
  notes.push_back(fmt::format(
      "The times in {} are taken as seconds; a heading such as start_ms says otherwise.",
      quote(table.name())));
  return 1000;
}

}  // namespace

std::vector<EpochRow> read_epochs(std::string bytes, const std::string& name,
                                  std::vector<std::string>& notes) {
  const TextTable table(std::move(bytes), name, [](const Heading& heading) {
    return mentions(heading, kStarts) || mentions(heading, kStops) || mentions(heading, kLengths);
  });
  const auto [start, stop, label, stop_is_length] = find_columns(table);
  const double start_unit = ms_per_unit(table, start, stop, notes);
  const double stop_unit = ms_per_unit(table, stop, start, notes);
  std::vector<EpochRow> epochs;
  for (TextTable::Row row; table.next(row);) {
    const double start_ms = start_unit * table.number(row, start);
    const double stop_ms = stop_unit * table.number(row, stop) + (stop_is_length ? start_ms : 0);
    const EpochRow& epoch =
        epochs.emplace_back(EpochRow{start_ms, stop_ms, std::string(row[label])});
    if (epoch.start_ms >= epoch.stop_ms) {
      fail("{}: the epoch starts at {} and stops at {}. Make it stop after it starts.",
           table.where(row), row[start], stop_is_length ? "once" : row[stop]);
    }
    if (std::max(-epoch.start_ms, epoch.stop_ms) > limits::kTimeMs) {
      fail("{}: the epoch reaches beyond {:g} s. Check the unit of its times.", table.where(row),
           limits::kTimeMs / 1000);
    }
  }
  if (auto doubt = table.doubt_about_comments()) notes.push_back(std::move(*doubt));
  if (epochs.empty()) fail("{} holds no epochs. Give rows of start, stop and label.", quote(name));
  return epochs;
}

}  // namespace hebbline
