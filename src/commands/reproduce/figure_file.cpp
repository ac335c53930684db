#include "commands/reproduce/figure_file.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "commands/experiment_file.hpp"
#include "core/parameter.hpp"
#include "core/text.hpp"

namespace hebbline::reproduce {
namespace {

bool has_key(std::span<const Setting> settings, const std::string& key) {
  return std::any_of(settings.begin(), settings.end(),
                     [&](const Setting& setting) { return setting.key == key; });
}

/// Puts what `own` neither sets nor sweeps before its settings and sweeps.
void inherit_parameters(Experiment& own, std::vector<Setting> settings,
                        std::vector<Setting> sweeps) {
  const auto is_own = [&](const Setting& setting) {
    return has_key(own.settings, setting.key) || has_key(own.sweeps, setting.key);
  };
  std::erase_if(settings, is_own);
  std::erase_if(sweeps, is_own);
  own.settings.insert(own.settings.begin(), settings.begin(), settings.end());
  own.sweeps.insert(own.sweeps.begin(), sweeps.begin(), sweeps.end());
}

/// A variant is the main run with some keys replaced, unless it stands `alone`.
Experiment variant_of(const Node& own, const Node& top, const Experiment& main,
                      std::span<const Setting> given) {
  const std::vector<std::string> other_keys{"alone"};
  if (switch_of(own, "alone")) {
    Experiment experiment = experiment_from(own, other_keys);
    inherit_parameters(experiment, {given.begin(), given.end()}, {});
    return experiment;
  }
  std::vector<std::string> keys;
  keys.reserve(top.children.size());
  for (const Node& member : top.children) keys.push_back(member.key);
  for (const std::string& key : figure_keys()) std::erase(keys, key);
  std::erase(keys, "set");
  std::erase(keys, "sweep");
  Experiment experiment = experiment_from(inherit(own, top, keys), other_keys);
  inherit_parameters(experiment, main.settings, main.sweeps);
  return experiment;
}

/// Paragraphs are wrapped in the file, and by whoever shows them.
std::string unwrapped(const std::string& text) {
  const std::vector<std::string_view> pieces = words(text);
  return join(std::vector<std::string>(pieces.begin(), pieces.end()), " ");
}

std::span<const Node> items_of(const Node& table, std::string_view key) {
  const Node* const member = table.find(key);
  return member != nullptr ? member->items() : std::span<const Node>();
}

}  // namespace

FigureFile::FigureFile(const Node& table, std::span<const Setting> settings) : path(*table.file) {
  const Node& figure = table["figure"];
  std::vector<std::string> keys = PanelPlan::keys();
  keys.insert(keys.end(), {"name", "title", "caption", "columns", "shared_x"});
  figure.allow_only(keys);
  name = figure["name"].text();
  title = figure["title"].text();
  caption = unwrapped(text_of(figure, "caption"));
  const Parameter columns = whole("columns", 1, {1, 8}, "");
  layout_.columns = static_cast<int>(parse_value(columns, text_of(figure, "columns", "1")).number);
  layout_.shared_x = switch_of(figure, "shared_x");

  Experiment main = experiment_from(table, figure_keys());
  for (const Setting& setting : settings) {
    std::erase_if(main.settings, [&](const Setting& old) { return old.key == setting.key; });
    if (!has_key(main.sweeps, setting.key)) main.settings.push_back(setting);
  }
  runs.emplace(kMainRun, main);
  std::vector<std::string> names{std::string(kMainRun)};
  if (const Node* const variants = table.find("variant")) {
    if (const Node* const clash = variants->find(kMainRun)) {
      clash->refuse("'main' is the run at the top of the file. Choose another name.");
    }
    for (const Node& own : variants->children) {
      runs.emplace(own.key, variant_of(own, table, main, settings));
      names.push_back(own.key);
    }
  }
  for (const auto& [run, experiment] : runs) {
    if (experiment.command == "reproduce") table.refuse("a figure cannot run reproduce itself.");
  }

  const auto check_runs = [&](const std::vector<std::string>& used, const Node& place) {
    for (const std::string& run : used) {
      if (runs.contains(run)) continue;
      place.refuse(fmt::format("unknown run {}. {}", quote(run), suggest(run, names)));
    }
  };
  for (const Node& item : items_of(table, "panel")) {
    check_runs(panels.emplace_back(item, figure).runs(), item);
  }
  for (const Node& item : items_of(table, "claim")) {
    Claim& claim = claims.emplace_back(item);
    claim.note = unwrapped(claim.note);
    for (const Check& check : claim.checks) check_runs(check.selection().runs(), item);
  }
}

Figure FigureFile::draw() const {
  Figure figure = layout_;
  for (const PanelPlan& panel : panels) figure.panels.push_back(panel(results));
  return figure;
}

}  // namespace hebbline::reproduce
