#include "readers/spikes/layout.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/survey.hpp"

namespace hebbline::spikes {
namespace {

using Columns = std::vector<std::size_t>;

// Names without underscores, and without endings such as "_id". Earlier lists are preferred.
constexpr std::string_view kTimes =
    "time t spiketime timestamp spiketimestamp ts st eventtime spktime";
constexpr std::string_view kTimesWithUnit = "spike sample spikesample frame spikeframe";
constexpr std::array<std::string_view, 4> kUnits{
    "unit cluster neuron cell node sender gid clu spikecluster", "id template",
    "electrode channel chan ch", "tetrode"};
constexpr std::string_view kSites = "tetrode shank probe well group electrode channel chan ch";
constexpr std::string_view kLabels = "label kslabel quality celltype";
constexpr std::string_view kRegions = "region brainregion area brainarea location";
constexpr std::string_view kSessions = "session recording";
constexpr std::string_view kAnimals = "animal mouse rat monkey subject";
constexpr std::string_view kMeasures = "amplitude amp depth x y z peak width snr";

bool is_among(const Heading& heading, std::string_view names) {
  std::string name = heading.name;
  std::erase(name, '_');
  for (const std::string_view known : words(names)) {
    if (!name.starts_with(known)) continue;
    const std::string_view ending = std::string_view(name).substr(known.size());
    if (ending.empty() || (ending == "s" && known.size() > 1)) return true;
    for (const std::string_view usual : words("id ids index idx number num no nr name #")) {
      if (ending == usual) return true;
    }
  }
  return false;
}

template <class Test>
Columns columns_where(const TextTable& table, Test test) {
  Columns found;
  for (std::size_t column = 0; column < table.header().size(); ++column) {
    if (test(table.header()[column])) found.push_back(column);
  }
  return found;
}

Columns columns_named(const TextTable& table, std::string_view names) {
  return columns_where(table, [&](const Heading& heading) { return is_among(heading, names); });
}

std::string listed(const TextTable& table, const Columns& columns) {
  std::vector<std::string> names;
  for (const std::size_t column : columns) {
    const bool is_named = column < table.header().size() && !table.header()[column].text.empty();
    names.push_back(is_named ? quote(table.header()[column].text) : std::to_string(column + 1));
  }
  return join(names);
}

std::size_t chosen_column(const TextTable& table, std::string_view flag, std::string_view choice) {
  std::vector<std::string> names;
  for (const Heading& heading : table.header()) {
    if (lower_case(heading.text) == lower_case(choice)) return names.size();
    names.push_back(heading.text);
  }
  if (const auto column = table.find(parse_heading(choice).name)) return *column;
  TextTable::Row first;
  table.next(first);
  const std::size_t width = std::max(first.size(), names.size());
  const double position = parse_number(choice).value_or(0);
  if (position >= 1 && position <= static_cast<double>(width) && position == std::floor(position)) {
    return static_cast<std::size_t>(position) - 1;
  }
  fail(
      "{} has no column {} for {}. {}", quote(table.name()), quote(choice), flag,
      names.empty() ? fmt::format("Give a position from 1 to {}.", width) : suggest(choice, names));
}

std::optional<std::size_t> find_time(const TextTable& table, const ReadOptions& options) {
  if (!options.time_column.empty()) {
    return chosen_column(table, "--time-column", options.time_column);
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
      unit.push_back(chosen_column(table, "--unit-column", choice));
    }
    return unit;
  }
  for (const std::string_view names : kUnits) {
    if (unit.empty()) unit = columns_named(table, names);
  }
  if (unit.size() > 1) {
    fail("{} has several columns that may name the unit: {}. Pick one with --unit-column.",
         quote(table.name()), listed(table, unit));
  }
  const Columns population = columns_named(table, "population pop");
  if (!unit.empty() && !population.empty()) unit.insert(unit.begin(), population[0]);
  return unit;
}

/// Times that are taken as one train must have nothing beside them that could tell units apart.
void check_for_unnamed_ids(const TextTable& table, std::size_t time) {
  const Survey survey(table, 0);
  for (std::size_t i = 0; i < survey.columns.size(); ++i) {
    const Survey::Run& column = survey.columns[i];
    const Heading heading = i < table.header().size() ? table.header()[i] : Heading{"?"};
    if (i == time || !column.is_whole || is_among(heading, kMeasures) || is_time_heading(heading))
      continue;
    const std::size_t distinct = count_distinct(table, i);
    if (distinct < 2 || distinct == column.numbers + column.zeros + column.words) continue;
    fail(
        "{}: column {} may say which unit fired. If so, give --unit-column {}; if all spikes are "
        "one unit's, give --layout train.",
        quote(table.name()), listed(table, {i}), i + 1);
  }
}

Layout events(const TextTable& table, const ReadOptions& options, std::size_t time, Columns unit) {
  Layout layout{.time = time, .unit = std::move(unit)};
  const auto spare = [&](std::string_view names) -> std::optional<std::size_t> {
    for (const std::size_t column : columns_named(table, names)) {
      if (column != time && std::count(layout.unit.begin(), layout.unit.end(), column) == 0) {
        return column;
      }
    }
    return std::nullopt;
  };
  if (std::count(layout.unit.begin(), layout.unit.end(), time) > 0) {
    fail("{}: column {} cannot hold both times and units. Give --time-column and --unit-column.",
         quote(table.name()), listed(table, {time}));
  }
  if (layout.unit.size() == 1 && options.unit_column.empty()) layout.site = spare(kSites);
  layout.label = spare(kLabels);
  layout.region = spare(kRegions);
  for (const std::string_view names : {kRegions, kSessions, kAnimals}) {
    const auto scope = spare(names);
    if (scope && !layout.unit.empty() && options.unit_column.empty())
      layout.scopes.push_back(*scope);
  }
  return layout;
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

bool is_time_heading(const Heading& heading) {
  return is_among(heading, kTimes) || heading.name == "sample_index" ||
         (heading.has_time_unit() && is_among(heading, kTimesWithUnit));
}

bool is_unit_heading(const Heading& heading) {
  return std::any_of(kUnits.begin(), kUnits.end(),
                     [&](std::string_view names) { return is_among(heading, names); });
}

bool is_spike_heading(const Heading& heading) {
  return is_time_heading(heading) || is_unit_heading(heading);
}

bool is_padding(std::string_view cell) {
  return cell.empty() || cell == "NaN" || cell == "nan" || cell == "NAN" || cell == "NA";
}

Layout find_layout(TextTable& table, const ReadOptions& options, std::vector<std::string>& notes) {
  settle_decimal_commas(table, options);
  if (options.layout == "columns" || options.layout == "rows") {
    return layout_from_numbers(table, options, notes);
  }
  TextTable::Row first;
  if (!table.next(first)) return {.shape = Layout::Shape::cells};
  const bool is_one_train = options.layout == "train";
  std::optional<std::size_t> time = find_time(table, options);
  Columns unit = is_one_train ? Columns() : find_unit(table, options);
  const std::size_t width = std::max(first.size(), table.header().size());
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
  if (unit.empty() && !is_one_train && width > 1) {
    if (width == 2 && !options.time_column.empty() && table.header().empty()) {
      if (find_id_column(table, Survey(table, 0)) == 1 - *time) unit = {1 - *time};
    }
    if (unit.empty()) check_for_unnamed_ids(table, *time);
  }
  return events(table, options, *time, std::move(unit));
}

}  // namespace hebbline::spikes
