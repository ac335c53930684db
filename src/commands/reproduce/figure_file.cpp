#include "commands/reproduce/figure_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/parameter.hpp"
#include "core/text.hpp"

namespace hebbline::reproduce {

FigureFile::FigureFile(const Node& table, std::span<const Setting> settings) : path(*table.file) {
  const Node& figure = table["figure"];
  std::vector<std::string> keys = PanelPlan::keys();
  keys.insert(keys.end(),
              {"name", "title", "caption", "points", "columns", "shared_x", "shared_y"});
  figure.allow_only(keys);
  name = figure["name"].text();
  title = figure["title"].text();
  caption = unwrapped(text_of(figure, "caption"));
  points = text_of(figure, "points");
  const Parameter columns = whole("columns", 1, {1, 8}, "");
  layout_.columns = static_cast<int>(parse_value(columns, text_of(figure, "columns", "1")).number);
  layout_.shared_x = switch_of(figure, "shared_x");
  layout_.shared_y = switch_of(figure, "shared_y");
  add_runs(table, settings);

  const auto check_runs = [&](const std::vector<std::string>& used, const Node& place) {
    std::vector<std::string> names{std::string(kMainRun)};
    for (const Node& variants : items_of(table, "variant")) {
      for (const Node& variant : variants.children) names.push_back(variant.key);
    }
    for (std::string run : used) {
      if (runs.contains(run)) continue;
      run.erase(0, run.find('.') + 1);
      place.refuse(fmt::format("unknown run {}. {}", quote(run), suggest(run, names)));
    }
  };
  for (const Node& item : items_of(table, "panel")) {
    add_panels(item, figure);
    check_runs(panels.back().runs(), item);
  }
  for (const Node& item : items_of(table, "claim")) {
    for (const Score& score : claims.emplace_back(item).scores) {
      for (const Check& check : score.checks) check_runs(check.selection().runs(), item);
    }
  }
}

void FigureFile::add_runs(const Node& table, std::span<const Setting> settings) {
  for (const Reading reading : kReadings) {
    const Node top = as_read(table, reading);
    runs.emplace(run_name(std::string(kMainRun), reading), Variant(top, settings));
    for (const Node& variants : items_of(table, "variant")) {
      for (const Node& own : variants.children) {
        if (own.key == kMainRun)
          own.refuse("'main' is the run at the top of the file. Choose another name.");
        runs.emplace(run_name(own.key, reading), Variant(as_read(own, reading), top, settings));
      }
    }
  }
  for (const auto& [run, variant] : runs) {
    if (variant.experiment.command == "reproduce")
      table.refuse("a figure cannot run reproduce itself.");
  }
}

// A panel shows the reconstruction unless it says otherwise. For "both" it becomes two.
void FigureFile::add_panels(const Node& own, const Node& figure) {
  const Node whole = inherit(own, figure, PanelPlan::keys());
  const std::string wanted = text_of(whole, "reading");
  if (wanted != "both") {
    panels.emplace_back(wanted.empty() ? with_reading(whole, Reading::reconstructed) : whole);
    return;
  }
  for (const Reading reading : kReadings) {
    Node one = with_reading(whole, reading);
    for (Node& member : one.children) {
      if (member.key == "title") member.value += ", " + name_of(reading);
      if (member.key == "overview" && reading == Reading::text) member.value.clear();
    }
    panels.emplace_back(std::move(one));
  }
}

Figure FigureFile::draw() const {
  Figure figure = layout_;
  std::map<std::string, double> limits;
  for (const PanelPlan& plan : panels) {
    const Panel& panel = figure.panels.emplace_back(plan(results, digitised));
    if (!panel.map) continue;
    double& limit = limits[plan.scale_name()];
    for (const double value : panel.map->z) limit = std::fmax(limit, std::abs(value));
  }
  for (std::size_t index = 0; index < panels.size(); ++index) {
    const std::string scale = panels[index].scale_name();
    std::optional<HeatMap>& map = figure.panels[index].map;
    if (map && !scale.empty() && limits[scale] > 0) map->scale.limit = limits[scale];
  }
  return figure;
}

std::vector<Comparison> FigureFile::compare() const {
  std::vector<Comparison> all;
  for (const PanelPlan& plan : panels) {
    for (const Layer& layer : plan.layers()) {
      if (!layer.has_published()) continue;
      Panel unseen;
      for (Comparison& one : layer.draw(unseen, results, digitised)) all.push_back(std::move(one));
    }
  }
  return all;
}

}  // namespace hebbline::reproduce
