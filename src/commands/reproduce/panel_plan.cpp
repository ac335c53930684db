#include "commands/reproduce/panel_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "commands/reproduce/reading.hpp"
#include "core/text.hpp"

namespace hebbline::reproduce {
namespace {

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

Panel::Span span_of(const Node& table) {
  table.allow_only(std::vector<std::string>{"from", "to", "label", "colour"});
  return {table["from"].number(), table["to"].number(), text_of(table, "label"), colour_of(table)};
}

/// Keeps the named categories, in the order and under the new names that `names` gives.
void keep_categories(Panel& panel, const Node& names) {
  const std::vector<std::string> old = std::exchange(panel.x.categories, {});
  std::vector<Series> kept = panel.series;
  for (Series& series : kept) series.x = series.y = series.error = series.low = series.high = {};
  panel.x.diagrams.clear();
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
        for (const auto values : {&Series::y, &Series::error, &Series::low, &Series::high}) {
          if (!(series.*values).empty()) (kept[which].*values).push_back((series.*values)[k]);
        }
      }
    }
    panel.x.categories.push_back(name.text());
  }
  panel.series = std::move(kept);
}

/// As in "Prediction, error 1.4 points".
std::string error_in_words(std::span<const Comparison> comparisons) {
  Distance all;
  for (const Comparison& comparison : comparisons) {
    all.points += comparison.distance.points;
    all.squares += comparison.distance.squares;
  }
  const Comparison& first = comparisons.front();
  const double error = all.root_mean_square();
  if (std::isnan(error)) return "no published point within reach";
  const int decimals = std::clamp(1 - static_cast<int>(std::floor(std::log10(error + 1e-9))), 0, 4);
  return std::string(
      trim(fmt::format("{}, error {:.{}f} {}", first.kind, error, decimals, first.unit)));
}

}  // namespace

std::vector<std::string> PanelPlan::keys() {
  std::vector<std::string> keys = Layer::keys();
  keys.insert(keys.end(), {"x_label", "x_log", "x_range", "y_label", "y_log", "y_range", "height",
                           "scale", "spans", "series"});
  return keys;
}

PanelPlan::PanelPlan(Node table)
    : table_(std::move(table)),
      blank_{text_of(table_, "title"), axis_of(table_, "x"), axis_of(table_, "y")} {
  std::vector<std::string> allowed = keys();
  allowed.insert(allowed.end(), {"title", "categories", "overview"});
  table_.allow_only(allowed);
  blank_.height = number_of(table_, "height", 1);
  for (const Node& item : items_of(table_, "spans")) blank_.spans.push_back(span_of(item));
  const Node* const listed = table_.find("series");
  const Node only{.file = table_.file, .line = table_.line};
  for (const Node& item : (listed != nullptr ? *listed : only).items())
    layers_.emplace_back(item, table_);
}

std::vector<std::string> PanelPlan::runs() const {
  if (!drawn_run().empty()) return {drawn_run()};
  std::vector<std::string> names;
  for (const Layer& layer : layers_) {
    for (std::string& name : layer.runs()) names.push_back(std::move(name));
  }
  return names;
}

std::string PanelPlan::drawn_run() const {
  if (text_of(table_, "style") != "own") return {};
  return run_name(text_of(table_, "run", kMainRun), reading_of(table_));
}

Panel PanelPlan::borrowed(const Results& results) const {
  const std::optional<Figure>& figure = results.at(drawn_run())->figure;
  if (!figure) table_.refuse("this run draws nothing of its own. Choose another style.");
  Panel panel = figure->panels.back();
  panel.title = blank_.title;
  panel.spans.insert(panel.spans.end(), blank_.spans.begin(), blank_.spans.end());
  panel.height = table_.find("height") != nullptr ? blank_.height : panel.height;
  if (!panel.segments) {
    panel.x.label = text_of(table_, "x_label", panel.x.label);
    panel.x.min = blank_.x.min;
    panel.x.max = blank_.x.max;
  }
  return panel;
}

Panel PanelPlan::operator()(const Results& results, const Digitised& digitised) const {
  Panel panel = drawn_run().empty() ? blank_ : borrowed(results);
  const auto compared = std::count_if(layers_.begin(), layers_.end(),
                                      [](const Layer& layer) { return layer.has_published(); });
  for (const Layer& layer : drawn_run().empty() ? layers() : std::span<const Layer>()) {
    const std::vector<Comparison> comparisons = layer.draw(panel, results, digitised);
    if (comparisons.empty()) continue;
    std::vector<std::string> labels;
    for (const Comparison& one : comparisons) {
      if (std::count(labels.begin(), labels.end(), one.label) == 0) labels.push_back(one.label);
    }
    add_note(panel, (compared > 1 ? join(labels) + ": " : "") + error_in_words(comparisons));
  }
  if (compared > 0) {
    panel.series.push_back({.label = "published",
                            .style = Series::Style::points,
                            .colour = Series::kBlack,
                            .open = true});
  }
  if (const Node* const names = table_.find("categories")) keep_categories(panel, *names);
  return panel;
}

}  // namespace hebbline::reproduce
