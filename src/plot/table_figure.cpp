#include "plot/table_figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <utility>

#include "core/parameter.hpp"
#include "core/text.hpp"
#include "plot/labels.hpp"

namespace hebbline {
namespace {

using Rows = std::vector<std::size_t>;

constexpr std::size_t kMostPanels = 24;
constexpr std::size_t kMostSeries = 16;
/// More curves than this get a panel each, as do rules whose sizes differ by this factor.
constexpr std::size_t kMostOverlaid = 6;
constexpr double kHiddenRatio = 10;

/// A key column, with its distinct values numbered: numbers in ascending order, and texts as they
/// come.
struct Key {
  const Column* column;
  /// A row that holds each value.
  Rows levels = {};
  std::vector<std::size_t> level_of_row = {};
  /// Whether the values have places on an axis, which `inf` has not.
  bool is_numeric = false;

  explicit Key(const Column& source) : column(&source) {
    if (source.kind == Column::Kind::text) {
      number_levels(source.texts);
      return;
    }
    std::vector<double> values = source.numbers;
    // NaN has no place in an order.
    std::replace_if(
        values.begin(), values.end(), [](double x) { return std::isnan(x); }, kInfinity);
    is_numeric =
        std::all_of(values.begin(), values.end(), [](double x) { return std::isfinite(x); });
    number_levels(values);
  }

  [[nodiscard]] std::vector<double> values() const {
    std::vector<double> all;
    for (const std::size_t row : levels) all.push_back(column->numbers[row]);
    return all;
  }

 private:
  template <class Value>
  void number_levels(const std::vector<Value>& values) {
    std::map<Value, std::size_t> level_of;
    for (std::size_t row = 0; row < values.size(); ++row) {
      if (level_of.try_emplace(values[row], levels.size()).second) levels.push_back(row);
    }
    if constexpr (std::is_arithmetic_v<Value>) {
      Rows ascending;
      for (auto& [value, level] : level_of) {
        ascending.push_back(levels[level]);
        level = ascending.size() - 1;
      }
      levels = ascending;
    }
    for (const Value& value : values) level_of_row.push_back(level_of[value]);
  }
};

/// Rows that agree in some keys.
struct Group {
  std::string label;
  Rows rows;
};

std::vector<Group> group_by(const std::vector<Key>& keys, const Rows& rows) {
  std::map<std::vector<std::size_t>, Rows> by_levels;
  std::vector<std::size_t> levels;
  for (const std::size_t row : rows) {
    levels.clear();
    for (const Key& key : keys) levels.push_back(key.level_of_row[row]);
    by_levels[levels].push_back(row);
  }
  std::vector<Group> groups;
  for (auto& [ignored, members] : by_levels) {
    std::vector<std::string> parts;
    parts.reserve(keys.size());
    for (const Key& key : keys) parts.push_back(value_label(*key.column, members.front()));
    groups.push_back({join(parts), std::move(members)});
  }
  return groups;
}

/// What every figure of a table starts from.
struct Sketch {
  Figure figure;
  /// Those that vary. The others are named in the title.
  std::vector<Key> keys;
  Rows rows;

  explicit Sketch(const Table& table, std::string_view except = {}) : rows(table.rows()) {
    std::iota(rows.begin(), rows.end(), 0);
    for (const Column& column : table.columns) {
      if (!column.is_key || column.name == except || rows.empty()) continue;
      Key key(column);
      if (key.levels.size() > 1) {
        keys.push_back(std::move(key));
      } else {
        add_to_title(value_label(column, 0));
      }
    }
  }

  void add_to_title(const std::string& text) {
    figure.title += figure.title.empty() || text.empty() ? text : ", " + text;
  }

  /// Removes the key with the most values; of equals, the later.
  Key take_richest(bool numeric) {
    const auto rank = [&](const Key& key) {
      return key.is_numeric == numeric ? key.levels.size() : 0;
    };
    const auto richest = std::max_element(keys.rbegin(), keys.rend(),
                                          [&](auto& a, auto& b) { return rank(a) < rank(b); });
    Key key = std::move(*richest);
    keys.erase(std::next(richest).base());
    return key;
  }

  /// Groups by the keys that are left. Of too many it keeps an even sample, and the title says so.
  std::vector<Group> groups(std::size_t most) {
    std::vector<Group> all = group_by(keys, rows);
    if (all.size() <= most) return all;
    add_to_title(fmt::format("{} of {} cases", most, all.size()));
    std::vector<Group> kept;
    for (std::size_t index = 0; index < most; ++index) {
      kept.push_back(std::move(all[index * (all.size() - 1) / (most - 1)]));
    }
    return kept;
  }

  Figure in_grid() && {
    if (figure.panels.empty()) figure.panels.emplace_back();
    const auto count = static_cast<double>(figure.panels.size());
    figure.columns =
        static_cast<int>(count <= 3 ? count : std::min(4.0, std::ceil(std::sqrt(count))));
    return std::move(figure);
  }
};

/// Logarithmic if that spreads the values more evenly.
Axis axis_of(const Key& key) {
  const std::vector<double> values = key.values();
  const double ratio = values.back() / values.front();
  double widest_gap = 0;
  double widest_log_gap = 0;
  for (std::size_t index = 1; index < values.size() && values.front() > 0; ++index) {
    widest_gap = std::max(widest_gap,
                          (values[index] - values[index - 1]) / (values.back() - values.front()));
    widest_log_gap =
        std::max(widest_log_gap, std::log(values[index] / values[index - 1]) / std::log(ratio));
  }
  return {axis_label(*key.column), ratio >= 4 && widest_log_gap < 0.8 * widest_gap};
}

Series series_of(const Table& table, const Column& measure, const Group& group, const auto& x_of) {
  Rows rows = group.rows;
  std::stable_sort(rows.begin(), rows.end(), [&](auto a, auto b) { return x_of(a) < x_of(b); });
  const Column* const errors = table.find(measure.name + "_sem");
  Series series{.label = group.label};
  for (const std::size_t row : rows) {
    series.x.push_back(x_of(row));
    series.y.push_back(measure.numbers[row]);
    if (errors != nullptr) series.error.push_back(errors->numbers[row]);
  }
  return series;
}

double peak(const Column& measure, const Rows& rows) {
  double largest = 0;
  for (const std::size_t row : rows) {
    if (std::isfinite(measure.numbers[row]))
      largest = std::max(largest, std::abs(measure.numbers[row]));
  }
  return largest;
}

/// The last key, to be told apart by colour within each panel, unless that would be unreadable.
std::vector<Key> take_overlaid_key(Sketch& sketch, const Column& measure) {
  if (sketch.keys.empty() || sketch.keys.back().levels.size() > kMostOverlaid) return {};
  std::vector<Key> overlaid{sketch.keys.back()};
  const double largest = peak(measure, sketch.rows);
  for (const Group& group : group_by(overlaid, sketch.rows)) {
    const double size = peak(measure, group.rows);
    if (overlaid[0].column->name == "rule" && size > 0 && kHiddenRatio * size < largest) return {};
  }
  sketch.keys.pop_back();
  return overlaid;
}

Figure bar_figure(const Table& table, const Column& measure, Sketch sketch) {
  Panel blank{.y = {axis_label(measure)}};
  std::vector<std::size_t> place_of_row(table.rows());
  if (sketch.keys.empty()) {
    blank.x.categories = {std::exchange(sketch.figure.title, {})};
  } else {
    const Key key = sketch.take_richest(false);
    if (key.column->name != "rule") blank.x.label = axis_label(*key.column);
    for (const std::size_t row : key.levels) blank.x.categories.push_back(key.column->cell(row));
    place_of_row = key.level_of_row;
  }
  const std::vector<Key> overlaid = take_overlaid_key(sketch, measure);
  for (const Group& group : sketch.groups(kMostPanels)) {
    Panel& panel = sketch.figure.panels.emplace_back(blank);
    panel.title = group.label;
    for (const Group& bars : group_by(overlaid, group.rows)) {
      const auto place = [&](std::size_t row) { return static_cast<double>(place_of_row[row]); };
      panel.series.emplace_back(series_of(table, measure, bars, place)).style = Series::Style::bars;
    }
  }
  return std::move(sketch).in_grid();
}

Figure curve_figure(const Table& table, const Column& measure, Sketch sketch) {
  constexpr std::size_t kMostMarked = 15;
  const Key x = sketch.take_richest(true);
  const std::vector<Key> overlaid = take_overlaid_key(sketch, measure);
  // A few rules keep their colours even in panels of their own.
  const bool has_few = !sketch.keys.empty() && sketch.keys.back().levels.size() <= kMostOverlaid;
  const Key* const coloured = !overlaid.empty() ? &overlaid[0]
                              : has_few && sketch.keys.back().column->name == "rule"
                                  ? &sketch.keys.back()
                                  : nullptr;
  for (const Group& group : sketch.groups(kMostPanels)) {
    Panel panel{group.label, axis_of(x), {axis_label(measure)}};
    for (const Group& curve : group_by(overlaid, group.rows)) {
      Series series =
          series_of(table, measure, curve, [&](auto row) { return x.column->numbers[row]; });
      series.colour = coloured ? static_cast<int>(coloured->level_of_row[curve.rows[0]]) : 0;
      panel.series.push_back(series);
      // With few points, show which were computed.
      if (x.levels.size() > kMostMarked) continue;
      panel.series.push_back({"", Series::Style::points, series.x, series.y, {}, series.colour});
    }
    sketch.figure.panels.push_back(std::move(panel));
  }
  return std::move(sketch).in_grid();
}

Figure map_figure(const Table& table, const Column& measure, Sketch sketch) {
  Key x = sketch.take_richest(true);
  Key y = sketch.take_richest(true);
  if (y.column < x.column) std::swap(x, y);
  const std::vector<Group> groups = sketch.groups(kMostPanels);
  // The panels of one rule share a colour scale; different rules may differ by orders of magnitude.
  const Column* const rules = table.find("rule");
  const auto rule_of = [&](const Group& group) { return rules ? rules->cell(group.rows[0]) : ""; };
  std::map<std::string, double> limits;
  for (const Group& group : groups) {
    limits[rule_of(group)] = std::max(limits[rule_of(group)], peak(measure, group.rows));
  }
  for (const Group& group : groups) {
    HeatMap map{x.values(), y.values(), {}, {axis_label(measure)}};
    if (limits[rule_of(group)] > 0) map.scale.limit = limits[rule_of(group)];
    map.z.assign(map.x.size() * map.y.size(), kMissing);
    for (const std::size_t row : group.rows) {
      map.z[y.level_of_row[row] * map.x.size() + x.level_of_row[row]] = measure.numbers[row];
    }
    sketch.figure.panels.push_back({group.label, axis_of(x), axis_of(y), {}, std::move(map)});
  }
  return std::move(sketch).in_grid();
}

/// The first unit is on top.
Panel raster_panel(std::span<const Unit> spikes, double ms_per_unit) {
  Panel panel{.height = std::min(1.5, 0.1 + 0.15 * static_cast<double>(spikes.size()))};
  Series raster{.style = Series::Style::raster, .colour = Series::kBlack};
  for (auto unit = spikes.rbegin(); unit != spikes.rend(); ++unit) {
    for (const double time_ms : unit->times_ms) raster.x.push_back(time_ms / ms_per_unit);
    raster.y.resize(raster.x.size(), static_cast<double>(panel.y.categories.size()));
    panel.y.categories.push_back(unit->id);
  }
  panel.series.push_back(std::move(raster));
  return panel;
}

}  // namespace

Figure sweep_figure(const Table& table, const std::string& measure) {
  Sketch sketch(table);
  const auto numeric = std::count_if(sketch.keys.begin(), sketch.keys.end(),
                                     [](const Key& key) { return key.is_numeric; });
  const auto make = numeric == 0 ? bar_figure : numeric == 1 ? curve_figure : map_figure;
  return make(table, table[measure], std::move(sketch));
}

Figure trace_figure(const Table& table, std::span<const Unit> spikes) {
  const std::vector<double>& times_ms = table["time_ms"].numbers;
  Sketch sketch(table, "time_ms");
  const bool is_long = peak(table["time_ms"], sketch.rows) > 5000;
  const double ms_per_unit = is_long ? 1000 : 1;
  const std::vector<Group> groups = sketch.groups(kMostSeries);
  std::vector<Panel>& panels = sketch.figure.panels;
  for (const Column& column : table.columns) {
    if (column.is_key || column.kind != Column::Kind::number || column.name.ends_with("_sem"))
      continue;
    Panel panel{.y = {axis_label(column)}};
    for (std::size_t index = 0; index < groups.size(); ++index) {
      Series series = series_of(table, column, groups[index],
                                [&](auto row) { return times_ms[row] / ms_per_unit; });
      series.colour = static_cast<int>(index);
      if (std::all_of(series.y.begin(), series.y.end(), [](double y) { return std::isnan(y); }))
        continue;
      panel.series.push_back(std::move(series));
    }
    // What belongs to the whole cell is the same for each of its pathways.
    const auto is_copy = [&](const Series& series) { return series.y == panel.series[0].y; };
    if (panel.series.size() > 1 && std::ranges::all_of(panel.series, is_copy)) {
      panel.series.resize(1);
      panel.series[0].label.clear();
      panel.series[0].colour = Series::kBlack;
    }
    if (!panel.series.empty()) panels.push_back(std::move(panel));
  }
  if (!spikes.empty() || panels.empty()) panels.push_back(raster_panel(spikes, ms_per_unit));
  for (Panel& panel : panels) panel.x.label = is_long ? "Time (s)" : "Time (ms)";
  sketch.figure.shared_x = true;
  return std::move(sketch.figure);
}

}  // namespace hebbline
