#include "commands/reproduce/layer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/parameter.hpp"
#include "core/text.hpp"
#include "plot/labels.hpp"

namespace hebbline::reproduce {
namespace {

Series blank_series(const Node& table) {
  using Style = Series::Style;
  constexpr std::array kStyles{Style::line, Style::steps, Style::points, Style::bars};
  const int style =
      choice_of(table, "style", {"line", "steps", "points", "bars", "map", "own"}).value_or(0);
  choice_of(table, "band", {"sem", "sd", "none"});
  return {.style = kStyles.at(style % kStyles.size()),
          .colour = colour_of(table),
          .dashed = switch_of(table, "dashed"),
          .faint = switch_of(table, "faint")};
}

const Column& numbers_of(const Table& table, const Node& name) {
  const Column& column = column_of(table, name.text(), name);
  if (column.kind == Column::Kind::text) {
    name.refuse(fmt::format("{} holds text. Choose a column of numbers.", quote(column.name)));
  }
  return column;
}

/// A name that is new to the axis joins it.
double place_among(std::vector<std::string>& categories, const std::string& name) {
  const auto place = std::find(categories.begin(), categories.end(), name) - categories.begin();
  if (place == std::ssize(categories)) categories.push_back(name);
  return static_cast<double>(place);
}

/// A weight cannot fall by more than all of it, though a rule without bounds says that it does.
bool shows_impossible_weight(const Node& layer, const Samples& samples) {
  const bool is_weight = text_of(layer, "column", "dw") == "dw" && layer.find("minus") == nullptr &&
                         layer.find("measure") == nullptr && layer.find("per") == nullptr;
  return is_weight && std::any_of(samples.all.begin(), samples.all.end(),
                                  [](const Sample& sample) { return sample.value < -1; });
}

}  // namespace

std::optional<int> choice_of(const Node& table, std::string_view key,
                             const std::vector<std::string>& names) {
  const Node* const member = table.find(key);
  if (member == nullptr) return std::nullopt;
  const auto found = std::find(names.begin(), names.end(), member->text());
  if (found != names.end()) return static_cast<int>(found - names.begin());
  member->refuse(
      fmt::format("unknown {} {}. {}", key, quote(member->value), suggest(member->value, names)));
}

std::optional<int> colour_of(const Node& table) {
  return choice_of(table, "colour",
                   {"blue", "red", "green", "pink", "orange", "sky", "black", "wine"});
}

void add_note(Panel& panel, const std::string& line) {
  if (panel.note.find(line) == std::string::npos)
    panel.note += (panel.note.empty() ? "" : "\n") + line;
}

std::vector<std::string> Layer::keys() {
  std::vector<std::string> keys = Selection::keys();
  keys.insert(keys.end(),
              {"x", "y", "x_scale", "x_shift", "style", "label", "colour", "dashed", "faint",
               "band", "unit", "digitised", "published", "kind", "scale_label", "scale_limit"});
  return keys;
}

Layer::Layer(const Node& own, const Node& panel)
    : table_(inherit(own, panel, keys())),
      blank_(blank_series(table_)),
      scale_(text_of(table_, "unit") == "%" ? 100 : 1) {
  std::vector<std::string> allowed = keys();
  allowed.emplace_back("points");
  own.allow_only(allowed);
  if (has_published() &&
      !choice_of(table_, "kind", {"calibration", "prediction", "not reproduced"})) {
    table_.refuse(
        "published points need a kind. Say whether they are a calibration or a prediction.");
  }
  const Node* const points = own.find("points");
  if (points == nullptr) {
    selection_.emplace(table_);
    return;
  }
  blank_.label = text_of(own, "label");
  blank_.colour = blank_.colour.value_or(0);
  for (const Node& point : points->items()) {
    const auto [x, y] = pair_of(point);
    blank_.x.push_back(x);
    blank_.y.push_back(y);
  }
}

std::vector<std::string> Layer::runs() const {
  return selection_ ? selection_->runs() : std::vector<std::string>();
}

std::vector<Series> Layer::curves(Panel& panel, const Results& results) const {
  if (!selection_) return {blank_};
  Samples samples = (*selection_)(results);
  if (shows_impossible_weight(table_, samples)) add_note(panel, "Below −100 %: no lower bound");
  const Column& x = column_of(*samples.table, table_["x"].text(), table_["x"]);
  if (panel.x.label.empty()) panel.x.label = axis_label(x);
  const double x_scale = number_of(table_, "x_scale", 1);
  const double x_shift = number_of(table_, "x_shift", 0);
  const std::vector<std::vector<Sample>> groups = samples.take_curves(x);
  std::vector<Sample> firsts;
  firsts.reserve(groups.size());
  for (const std::vector<Sample>& group : groups) firsts.push_back(group[0]);
  const std::vector<std::string> key_labels = samples.labels_of(firsts);
  const std::span<const Node> labels = items_of(table_, "label");
  const std::string band = text_of(table_, "band", "sem");
  const auto trials = results.at(selection_->run())->experiment.trials.value_or(1);
  const double spread = band == "sd" ? std::sqrt(static_cast<double>(trials)) : 1;
  // Published points, which are open, take no colour of their own.
  const auto drawn = std::count_if(panel.series.begin(), panel.series.end(),
                                   [](const Series& series) { return !series.open; });
  std::vector<Series> all(groups.size(), blank_);
  for (std::size_t index = 0; index < groups.size(); ++index) {
    Series& series = all[index];
    // Labels that no longer fit the run, because its sweep has changed, would mislead.
    series.label = labels.size() == groups.size() ? labels[index].text() : key_labels[index];
    series.colour = blank_.colour.value_or(static_cast<int>(drawn)) + static_cast<int>(index);
    for (const Sample& sample : groups[index]) {
      series.x.push_back(x.kind == Column::Kind::text
                             ? place_among(panel.x.categories, x.texts[sample.row])
                             : x_scale * x.numbers[sample.row] + x_shift);
      series.y.push_back(scale_ * sample.value);
      if (band != "none") series.error.push_back(scale_ * spread * sample.error);
    }
  }
  return all;
}

void Layer::add_map(Panel& panel, const Results& results) const {
  if (!selection_) return;
  const Samples samples = (*selection_)(results);
  const Column& x = numbers_of(*samples.table, table_["x"]);
  const Column& y = numbers_of(*samples.table, table_["y"]);
  const auto levels = [&](const Column& axis) {
    std::vector<double> all;
    all.reserve(samples.all.size());
    for (const Sample& sample : samples.all) all.push_back(axis.numbers[sample.row]);
    std::sort(all.begin(), all.end());
    all.erase(std::unique(all.begin(), all.end()), all.end());
    return all;
  };
  const auto refuse = [&] {
    table_.refuse("a map needs two swept keys as x and y. Pick one value of any other with where.");
  };
  if (!x.is_key || !y.is_key) refuse();
  HeatMap map{levels(x), levels(y), {}, {text_of(table_, "scale_label")}};
  map.z.assign(map.x.size() * map.y.size(), kMissing);
  const auto place = [](const std::vector<double>& all, double value) {
    return static_cast<std::size_t>(std::lower_bound(all.begin(), all.end(), value) - all.begin());
  };
  for (const Sample& sample : samples.all) {
    double& cell = map.z[place(map.y, y.numbers[sample.row]) * map.x.size() +
                         place(map.x, x.numbers[sample.row])];
    if (!std::isnan(cell)) refuse();
    cell = scale_ * sample.value;
  }
  if (const std::span<const Node> limits = items_of(table_, "scale_limit"); !limits.empty()) {
    map.scale.limit = limits.back().number();
    if (limits.size() > 1) map.scale.negative_limit = std::abs(pair_of(table_["scale_limit"])[0]);
  }
  if (panel.x.label.empty()) panel.x.label = axis_label(x);
  if (panel.y.label.empty()) panel.y.label = axis_label(y);
  panel.map = std::move(map);
}

std::vector<Comparison> Layer::add_published(Panel& panel, std::span<const Series> curves,
                                             const Digitised& digitised) const {
  const std::span<const Node> names = table_["published"].items();
  if (names.size() != curves.size()) {
    table_["published"].refuse(
        fmt::format("{} published series are named for {} curves. Name one for each.", names.size(),
                    curves.size()));
  }
  const std::string unit = scale_ == 1 ? text_of(table_, "unit") : "points";
  std::vector<Comparison> comparisons;
  for (std::size_t index = 0; index < curves.size(); ++index) {
    const Series& ours = curves[index];
    Series markers{.style = Series::Style::points, .colour = ours.colour, .open = true};
    for (const char* part : {"", " peak", " trough"}) {
      Comparison made{table_["digitised"].text(),
                      names[index].text() + part,
                      ours.label,
                      table_["kind"].text(),
                      unit,
                      {}};
      const std::vector<PublishedPoint> points = digitised.curve(made.panel, made.series);
      if (points.empty()) continue;
      made.distance.add(ours, points);
      comparisons.push_back(std::move(made));
      for (const PublishedPoint& point : points) {
        markers.x.push_back(point.x);
        markers.y.push_back(point.y);
      }
    }
    if (markers.x.empty()) {
      names[index].refuse(fmt::format("panel {} has no published series {}. Check [figure] points.",
                                      quote(table_["digitised"].text()),
                                      quote(names[index].text())));
    }
    panel.series.push_back(std::move(markers));
  }
  return comparisons;
}

std::vector<Comparison> Layer::draw(Panel& panel, const Results& results,
                                    const Digitised& digitised) const {
  if (selection_ && text_of(table_, "style") == "map") {
    add_map(panel, results);
    return {};
  }
  const std::vector<Series> ours = curves(panel, results);
  std::vector<Comparison> comparisons;
  if (has_published()) comparisons = add_published(panel, ours, digitised);
  panel.series.insert(panel.series.end(), ours.begin(), ours.end());
  return comparisons;
}

}  // namespace hebbline::reproduce
