#include "commands/catalogue.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "cells/cell.hpp"
#include "commands/reproduce/paper.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "engine/choices.hpp"
#include "formats/text/text_table.hpp"
#include "inference/data.hpp"
#include "protocols/protocol.hpp"
#include "readers/rules/equation_file.hpp"
#include "readers/rules/fitted_rule.hpp"
#include "readers/rules/rule_file.hpp"
#include "system/file.hpp"

namespace hebbline {
namespace {

using Rows = std::vector<std::vector<std::string>>;

std::string aligned(const Rows& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) widths[k] = std::max(widths[k], row[k].size());
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t k = 0; k < row.size(); ++k) {
      text += fmt::format("  {:{}}", row[k], k + 1 < row.size() ? widths[k] : 0);
    }
    text += '\n';
  }
  return text;
}

std::string preset_section(std::string_view heading, std::span<const Preset> presets) {
  if (presets.empty()) return {};
  Rows rows;
  for (const Preset& preset : presets) {
    rows.push_back({std::string(preset.name), std::string(preset.help)});
  }
  return fmt::format("\n{}\n{}", heading, aligned(rows));
}

/// Columns of values, by their headings.
using ValueColumns = std::vector<std::pair<std::string_view, Values>>;

/// The preset that was asked for, or each.
ValueColumns preset_columns(const Description& description, std::string_view preset) {
  if (!preset.empty() || description.presets.empty()) {
    return {{preset.empty() ? "default" : preset, Values(description, preset)}};
  }
  ValueColumns columns;
  for (const Preset& each : description.presets) {
    columns.emplace_back(each.name, Values(description, each.name));
  }
  return columns;
}

std::string parameter_section(const Description& description, const ValueColumns& columns) {
  Rows rows{{"name"}};
  for (const Parameter& parameter : description.parameters) {
    rows.push_back({std::string(parameter.name)});
  }
  for (const auto& [heading, values] : columns) {
    rows[0].emplace_back(heading);
    for (std::size_t k = 0; k < description.parameters.size(); ++k) {
      const bool is_unset = std::isnan(values.at(k).number);
      rows[k + 1].push_back(is_unset ? "-" : format_value(description.parameters[k], values.at(k)));
    }
  }
  rows[0].insert(rows[0].end(), {"unit", "range", "meaning"});
  for (std::size_t k = 0; k < description.parameters.size(); ++k) {
    const Parameter& parameter = description.parameters[k];
    rows[k + 1].insert(rows[k + 1].end(), {std::string(parameter.unit), format_range(parameter),
                                           std::string(parameter.help)});
  }
  return "\nParameters\n" + aligned(rows);
}

std::string introduction(const Description& description) {
  std::string page = fmt::format("{}: {}\n", description.name, description.title);
  if (!description.citation.empty()) page += fmt::format("{}\n", description.citation);
  if (!description.equations.empty()) {
    page += "\nEquations\n  ";
    for (const char letter : description.equations) {
      page += letter == '\n' ? std::string("\n  ") : std::string(1, letter);
    }
    page += '\n';
  }
  return page;
}

std::string fitting_section(const Description& description) {
  Rows rows;
  for (const Parameter& parameter : description.parameters) {
    const auto [low, high, is_free] = parameter.fit;
    if (!is_free) continue;
    rows.push_back({std::string(parameter.name),
                    std::string(trim(fmt::format("{} to {} {}", low, high, parameter.unit)))});
  }
  return rows.empty() ? "" : "\nFree in a fit, by default\n" + aligned(rows);
}

std::string rule_file_page(const std::string& path) {
  const std::string bytes = read_file(path);
  const Context silent;
  Progress progress(silent);
  const ChosenRule chosen = read_rule(bytes, path, progress);
  const std::optional<FittedRule> fitted = parse_fitted_rule(bytes, path);
  if (!fitted) {
    const std::string warnings = join(equation_rule(bytes, path).warnings, "\n  ");
    return describe(*chosen.rule, {}) +
           (warnings.empty() ? "" : "\nWarnings\n  " + warnings + '\n');
  }
  return introduction(*chosen.rule) + parameter_section(*chosen.rule, {{"fitted", chosen.values}}) +
         format_members(fitted->fit, "fit");
}

template <class Thing>
std::vector<CatalogueEntry> entries_of(std::span<const Thing> things) {
  std::vector<CatalogueEntry> entries;
  for (const Thing& thing : things) {
    std::vector<std::string> presets;
    for (const Preset& preset : thing.presets) presets.emplace_back(preset.name);
    entries.push_back({std::string(thing.name), std::string(thing.title), join(presets, " "),
                       [&thing](std::string_view preset) {
                         std::string page = describe(thing, preset);
                         if constexpr (std::is_same_v<Thing, Cell>) {
                           page += preset_section("Protocols", thing.protocols);
                         }
                         return page;
                       }});
  }
  return entries;
}

std::vector<CatalogueEntry> protocol_entries() {
  std::vector<CatalogueEntry> entries = entries_of(protocols());
  for (const Cell& cell : cells()) {
    for (const Preset& protocol : cell.protocols) {
      const std::string title = fmt::format("For --cell {}: {}", cell.name, protocol.help);
      entries.push_back({std::string(protocol.name), title, "", [=](std::string_view) {
                           std::string page = fmt::format("{}\n  {}\n", protocol.name, title);
                           if (!protocol.settings.empty()) page += "\nSteps of its schedule\n";
                           for (const std::string_view step : split(protocol.settings, ';')) {
                             if (!trim(step).empty()) page += fmt::format("  {}\n", trim(step));
                           }
                           return page;
                         }});
    }
  }
  return entries;
}

std::string data_page(const DataSet& data, std::string_view preset) {
  if (!preset.empty()) fail("{} has no presets. Leave out ':{}'.", data.name, preset);
  const TextTable table(std::string(*built_in_table(data.name)), data.name, {}, ',');
  Rows rows(1);
  for (const Heading& heading : table.header()) rows[0].push_back(heading.text);
  for (TextTable::Row row; table.next(row);) {
    rows.emplace_back();
    for (std::size_t k = 0; k < rows[0].size(); ++k) rows.back().emplace_back(row[k]);
  }
  return fmt::format(
      "{}: {}\n{}\n\nPreparation (class {}{})\n{}\n\nSource of the "
      "values\n{}\n{}{}\nMeasurements\n{}"
      "\nGrade A: printed in the paper, or the authors' own numbers. B: transcribed or digitised.\n"
      "C: a lag, a count of repeats or a bin had to be chosen.\n",
      data.name, data.title, data.citation, data.synapse,
      data.study == data.name ? "" : "; the same as in " + data.study, data.preparation,
      data.source, data.caveat, data.caveat.empty() ? "" : "\n", aligned(rows));
}

std::vector<CatalogueEntry> data_entries() {
  std::vector<CatalogueEntry> entries;
  for (const DataSet& data : built_in_data()) {
    entries.push_back({data.name, data.title, "",
                       [&data](std::string_view preset) { return data_page(data, preset); }});
  }
  return entries;
}

std::string paper_page(const reproduce::Paper& paper, std::string_view preset) {
  if (!preset.empty()) fail("{} has no presets. Leave out ':{}'.", paper.name, preset);
  Rows figures;
  for (const auto& figure : paper.figures) figures.push_back({figure.path, figure.title});
  Rows claims;
  for (const auto* claim : paper.claims()) claims.push_back({claim->id, claim->statement});
  return fmt::format("{}: {}\n{}\n\nFigures\n{}\nClaims\n{}", paper.name, paper.title,
                     paper.citation, aligned(figures), aligned(claims));
}

std::vector<CatalogueEntry> paper_entries() {
  std::vector<CatalogueEntry> entries;
  for (const std::string& name : reproduce::built_in_papers()) {
    const reproduce::Paper paper = reproduce::built_in_paper(name);
    entries.push_back({name, paper.title, "",
                       [paper](std::string_view preset) { return paper_page(paper, preset); }});
  }
  return entries;
}

struct Shelf {
  std::string_view kind;
  std::vector<CatalogueEntry> (*entries)();
};

const std::vector<Shelf>& shelves() {
  static const std::vector<Shelf> all{
      {"rules", [] { return entries_of(rules()); }},
      {"protocols", protocol_entries},
      {"cells", [] { return entries_of(cells()); }},
      {"data", data_entries},
      {"papers", paper_entries},
  };
  return all;
}

}  // namespace

std::span<const std::string> catalogue_kinds() {
  static const std::vector<std::string> kinds = [] {
    std::vector<std::string> names;
    for (const Shelf& shelf : shelves()) names.emplace_back(shelf.kind);
    return names;
  }();
  return kinds;
}

Table list_catalogue(std::string_view kind) {
  const std::span<const std::string> kinds = catalogue_kinds();
  if (!kind.empty() && std::find(kinds.begin(), kinds.end(), kind) == kinds.end()) {
    fail("there is no list of {}. {}", quote(kind), suggest(kind, kinds));
  }
  Table table;
  for (const char* name : {"name", "kind", "title", "presets"}) {
    table.columns.push_back({name, Column::Kind::text});
  }
  for (const Shelf& shelf : shelves()) {
    if (!kind.empty() && shelf.kind != kind) continue;
    for (const CatalogueEntry& entry : shelf.entries()) {
      table["name"].texts.push_back(entry.name);
      table["kind"].texts.emplace_back(shelf.kind);
      table["title"].texts.push_back(entry.title);
      table["presets"].texts.push_back(entry.presets);
    }
  }
  return table;
}

std::string describe(const Description& description, std::string_view preset) {
  return introduction(description) +
         preset_section("Presets (the first is the default)", description.presets) +
         parameter_section(description, preset_columns(description, preset)) +
         fitting_section(description);
}

std::string describe(std::string_view name) {
  if (names_rule_file(std::string(name))) return rule_file_page(std::string(name));
  const auto [thing, preset] = split_preset(name);
  std::vector<std::string> names;
  for (const Shelf& shelf : shelves()) {
    for (const CatalogueEntry& entry : shelf.entries()) {
      if (entry.name == thing) return entry.page(preset);
      names.push_back(entry.name);
    }
  }
  fail("nothing is called {}. {}", quote(thing), suggest(thing, names));
}

}  // namespace hebbline
