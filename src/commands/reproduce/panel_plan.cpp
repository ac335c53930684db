#include "commands/reproduce/panel_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/parameter.hpp"
#include "core/text.hpp"
#include "plot/labels.hpp"

namespace hebbline::reproduce {
namespace {

std::vector<std::string> layer_keys() {
  std::vector<std::string> keys = Selection::keys();
  keys.insert(keys.end(), {"x", "style", "label", "colour", "dashed", "band"});
  return keys;
}

/// The place of a member's text among `names`; nothing without the member.
std::optional<int> choice_of(const Node& table, std::string_view key,
                             const std::vector<std::string>& names) {
  const Node* const member = table.find(key);
  if (member == nullptr) return std::nullopt;
  const auto found = std::find(names.begin(), names.end(), member->text());
  if (found != names.end()) return static_cast<int>(found - names.begin());
  member->refuse(
      fmt::format("unknown {} {}. {}", key, quote(member->value), suggest(member->value, names)));
}

std::array<double, 2> pair_of(const Node& list) {
  if (list.items().size() != 2) list.refuse(fmt::format("{} needs two numbers here.", list.key));
  return {list.children[0].number(), list.children[1].number()};
}

Axis axis_of(const Node& table, const std::string& name) {
  Axis axis{text_of(table, name + "_label"), switch_of(table, name + "_log")};
  if (const Node* const range = table.find(name + "_range")) {
    const auto [low, high] = pair_of(*range);
    if (!(low < high) || !std::isfinite(high - low)) {
      range->refuse(fmt::format("{} must rise from one finite number to another.", range->key));
    }
    axis.min = low;
    axis.max = high;
  }
  return axis;
}

Series blank_series(const Node& table) {
  using Style = Series::Style;
  constexpr std::array kStyles{Style::line, Style::steps, Style::points};
  const int style =
      choice_of(table, "style", {"line", "steps", "points", "map", "own"}).value_or(0);
  choice_of(table, "band", {"sem", "sd", "none"});
  return {.style = kStyles.at(style % kStyles.size()),
          .colour = choice_of(table, "colour",
                              {"blue", "red", "green", "pink", "orange", "sky", "black", "wine"})};
}

/// The palette repeats with dashes after its last colour.
int pen_of(const Node& layer, int colour) {
  constexpr int kColours = 8;
  return colour + (switch_of(layer, "dashed") ? kColours : 0);
}

const Column& numbers_of(const Table& table, const Node& name) {
  const Column& column = column_of(table, name.text(), name);
  if (column.kind == Column::Kind::text) {
    name.refuse(fmt::format("{} holds text. Choose a column of numbers.", quote(column.name)));
  }
  return column;
}

/// The values of the keys in which a curve differs from the others.
std::string label_of(const Samples& samples, std::span<const std::vector<Sample>> curves,
                     std::size_t index) {
  std::vector<std::string> parts;
  const std::size_t row = curves[index][0].row;
  for (const Column* key : samples.keys) {
    const auto differs = [&](const auto& other) {
      return key->cell(other[0].row) != key->cell(row);
    };
    if (std::any_of(curves.begin(), curves.end(), differs)) parts.push_back(value_label(*key, row));
  }
  return join(parts);
}

/// Keeps the named categories, in the order and under the new names that `names` gives.
void keep_categories(Panel& panel, const Node& names) {
  const std::vector<std::string> old = std::exchange(panel.x.categories, {});
  std::vector<Series> kept = panel.series;
  for (Series& series : kept) series.x = series.y = series.error = {};
  for (const Node& name : names.flattened()) {
    const auto place = std::find(old.begin(), old.end(), name.key);
    if (place == old.end()) {
      name.refuse(fmt::format("unknown category {}. {}", quote(name.key), suggest(name.key, old)));
    }
    for (std::size_t which = 0; which < kept.size(); ++which) {
      const Series& series = panel.series[which];
      for (std::size_t k = 0; k < series.x.size(); ++k) {
        if (series.x[k] != static_cast<double>(place - old.begin())) continue;
        kept[which].x.push_back(static_cast<double>(panel.x.categories.size()));
        kept[which].y.push_back(series.y[k]);
        if (!series.error.empty()) kept[which].error.push_back(series.error[k]);
      }
    }
    panel.x.categories.push_back(name.text());
  }
  panel.series = std::move(kept);
}

}  // namespace

std::vector<std::string> PanelPlan::keys() {
  std::vector<std::string> keys = layer_keys();
  keys.insert(keys.end(), {"y", "unit", "x_label", "x_log", "x_range", "y_label", "y_log",
                           "y_range", "scale_label", "scale_limit", "height"});
  return keys;
}

PanelPlan::PanelPlan(const Node& own, const Node& defaults)
    : table_(inherit(own, defaults, keys())),
      style_(text_of(table_, "style")),
      scale_(text_of(table_, "unit") == "%" ? 100 : 1),
      blank_{text_of(own, "title"), axis_of(table_, "x"), axis_of(table_, "y")} {
  std::vector<std::string> allowed = keys();
  allowed.insert(allowed.end(), {"title", "series", "categories"});
  own.allow_only(allowed);
  if (const Node* const height = table_.find("height")) blank_.height = height->number();

  const Node* const listed = own.find("series");
  const Node only{.file = own.file, .line = own.line};
  allowed = layer_keys();
  allowed.emplace_back("points");
  for (const Node& item : (listed != nullptr ? *listed : only).items()) {
    item.allow_only(allowed);
    const Node table = inherit(item, table_, layer_keys());
    Layer& layer = layers_.emplace_back(Layer{table, blank_series(table), {}});
    const Node* const points = item.find("points");
    if (points == nullptr) {
      layer.selection.emplace(table);
      continue;
    }
    layer.blank.label = text_of(item, "label");
    layer.blank.colour = pen_of(table, layer.blank.colour.value_or(0));
    for (const Node& point : points->items()) {
      const auto [x, y] = pair_of(point);
      layer.blank.x.push_back(x);
      layer.blank.y.push_back(y);
    }
  }
}

std::vector<std::string> PanelPlan::runs() const {
  std::vector<std::string> names;
  if (style_ == "own") return {drawn_run()};
  for (const Layer& layer : layers_) {
    if (!layer.selection) continue;
    for (std::string& name : layer.selection->runs()) names.push_back(std::move(name));
  }
  return names;
}

std::string PanelPlan::drawn_run() const {
  return style_ == "own" ? text_of(table_, "run", kMainRun) : "";
}

void PanelPlan::add_curves(Panel& panel, const Layer& layer, const Results& results) const {
  if (!layer.selection) return panel.series.push_back(layer.blank);
  Samples samples = (*layer.selection)(results);
  const Column& x = numbers_of(*samples.table, layer.table["x"]);
  if (panel.x.label.empty()) panel.x.label = axis_label(x);
  const std::vector<std::vector<Sample>> curves = samples.take_curves(x);
  const Node* const named = layer.table.find("label");
  const std::span<const Node> labels = named != nullptr ? named->items() : std::span<const Node>();
  const std::string band = text_of(layer.table, "band", "sem");
  const auto trials = results.at(layer.selection->run())->experiment.trials.value_or(1);
  const double spread = band == "sd" ? std::sqrt(static_cast<double>(trials)) : 1;
  const int first_colour = layer.blank.colour.value_or(static_cast<int>(panel.series.size()));
  for (std::size_t index = 0; index < curves.size(); ++index) {
    Series series = layer.blank;
    // Labels that no longer fit the run, because its sweep has changed, would mislead.
    series.label =
        labels.size() == curves.size() ? labels[index].text() : label_of(samples, curves, index);
    series.colour = pen_of(layer.table, first_colour + static_cast<int>(index));
    for (const Sample& sample : curves[index]) {
      series.x.push_back(x.numbers[sample.row]);
      series.y.push_back(scale_ * sample.value);
      if (band != "none") series.error.push_back(scale_ * spread * sample.error);
    }
    panel.series.push_back(std::move(series));
  }
}

void PanelPlan::add_map(Panel& panel, const Layer& layer, const Results& results) const {
  const Samples samples = layer.selection.value()(results);
  const std::array axes{&numbers_of(*samples.table, layer.table["x"]),
                        &numbers_of(*samples.table, table_["y"])};
  std::array<std::vector<double>, 2> grid;
  const auto place = [&](std::size_t axis, const Sample& sample) {
    const double value = axes.at(axis)->numbers[sample.row];
    std::vector<double>& known = grid.at(axis);
    const auto index = std::find(known.begin(), known.end(), value) - known.begin();
    if (index == std::ssize(known)) known.push_back(value);
    return static_cast<std::size_t>(index);
  };
  std::vector<std::array<std::size_t, 2>> cells;
  cells.reserve(samples.all.size());
  for (const Sample& sample : samples.all) cells.push_back({place(0, sample), place(1, sample)});
  if (!axes[0]->is_key || !axes[1]->is_key || cells.size() > grid[0].size() * grid[1].size()) {
    table_.refuse("a map needs two swept keys as x and y. Pick one value of any other with where.");
  }
  HeatMap map{grid[0],
              grid[1],
              std::vector(grid[0].size() * grid[1].size(), kMissing),
              {text_of(table_, "scale_label")}};
  if (const Node* const limit = table_.find("scale_limit")) map.scale.limit = limit->number();
  for (std::size_t k = 0; k < cells.size(); ++k) {
    map.z[cells[k][1] * map.x.size() + cells[k][0]] = scale_ * samples.all[k].value;
  }
  if (panel.x.label.empty()) panel.x.label = axis_label(*axes[0]);
  if (panel.y.label.empty()) panel.y.label = axis_label(*axes[1]);
  panel.map = std::move(map);
}

Panel PanelPlan::borrowed(const Results& results) const {
  const std::optional<Figure>& figure = results.at(drawn_run())->figure;
  if (!figure) table_.refuse("this run draws nothing of its own. Choose another style.");
  Panel panel = figure->panels.back();
  if (const Node* const names = table_.find("categories")) keep_categories(panel, *names);
  panel.title = blank_.title;
  panel.height = table_.find("height") != nullptr ? blank_.height : panel.height;
  if (!panel.segments) {
    panel.x.label = text_of(table_, "x_label", panel.x.label);
    panel.x.min = blank_.x.min;
    panel.x.max = blank_.x.max;
  }
  return panel;
}

Panel PanelPlan::operator()(const Results& results) const {
  if (style_ == "own") return borrowed(results);
  Panel panel = blank_;
  for (const Layer& layer : layers_) {
    const bool is_map = layer.selection && text_of(layer.table, "style") == "map";
    is_map ? add_map(panel, layer, results) : add_curves(panel, layer, results);
  }
  return panel;
}

}  // namespace hebbline::reproduce
