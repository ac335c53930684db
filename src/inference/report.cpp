#include "inference/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"

namespace hebbline {

void RowBuilder::pad(Column& column) const {
  column.kind == Column::Kind::text ? column.texts.resize(rows_)
                                    : column.numbers.resize(rows_, kMissing);
}

Column& RowBuilder::cell_of(const std::string& name, Column::Kind kind) {
  if (table_.find(name) == nullptr) table_.columns.push_back({name, kind});
  Column& column = table_[name];
  // Two rules may use one name, for a number and for a choice.
  if ((column.kind == Column::Kind::text) != (kind == Column::Kind::text)) {
    return cell_of(name + '_', kind);
  }
  pad(column);
  return column;
}

void RowBuilder::key(const std::string& column, const std::string& text) {
  this->text(column, text);
  table_[column].is_key = true;
}

void RowBuilder::text(const std::string& column, const std::string& text) {
  cell_of(column, Column::Kind::text).texts.back() = text;
}

void RowBuilder::number(const std::string& column, double number, std::string_view unit) {
  Column& own = cell_of(column, Column::Kind::number);
  own.numbers.back() = number;
  own.unit = unit;
}

void RowBuilder::count(const std::string& column, std::size_t count) {
  cell_of(column, Column::Kind::count).numbers.back() = static_cast<double>(count);
}

Table RowBuilder::finish() && {
  for (Column& column : table_.columns) pad(column);
  return std::move(table_);
}

void add_band(RowBuilder& table, const std::string& name, const Band& band, std::string_view unit) {
  table.number(name, band.median, unit);
  table.number(name + "_low", band.low, unit);
  table.number(name + "_high", band.high, unit);
}

void add_band(Series& series, const Band& band) {
  series.y.push_back(band.median);
  series.low.push_back(band.low);
  series.high.push_back(band.high);
}

void begin_measured_row(RowBuilder& table, const std::string& rule, const std::string& data,
                        const Measurement& row) {
  table.next_row();
  table.key("rule", rule);
  table.key("data", data);
  table.key("id", row.id);
  table.number("change", row.change);
  table.number("sem", row.sem);
}

void add_residual(RowBuilder& table, const Measurement& row, double dw) {
  table.number("dw", dw);
  table.number("residual", row.change - dw);
  table.number("z", row.sem > 0 ? (row.change - dw) / row.sem : kMissing);
}

FittedRule fitted_rule_of(const ChosenRule& chosen, const Values& values) {
  using Kind = Node::Kind;
  FittedRule file{.base = chosen.base, .equations = chosen.equations};
  const std::vector<Parameter>& parameters = values.description().parameters;
  for (std::size_t index = 0; index < parameters.size(); ++index) {
    if (std::isnan(values.numbers()[index])) continue;
    const Parameter& parameter = parameters[index];
    const std::string text = format_value(parameter, values.at(index));
    // Inputs that a rule was not given, which the first release did not know.
    const Rule::Places& places = chosen.rule->places;
    if ((index == places.stp || index == places.reward_ms) &&
        text == format_value(parameter, default_value(parameter)))
      continue;
    const bool is_number =
        parameter.kind == Parameter::Kind::real || parameter.kind == Parameter::Kind::count;
    file.values.children.push_back(
        {is_number ? Kind::number : Kind::text, std::string(parameter.name), text});
  }
  return file;
}

Node number_node(std::string key, double value) {
  return {Node::Kind::number, std::move(key), format_number(value)};
}

void suggest_presets(Progress& progress, std::span<const SearchSpace> spaces, const DataSet& data) {
  const std::string tissue = data.name.substr(data.name.rfind('_') + 1);
  std::vector<std::string> better;
  for (const SearchSpace& space : spaces) {
    const std::vector<Preset>& presets = space.rule.rule->presets;
    const auto is_for_tissue = [&](const Preset& preset) { return preset.name == tissue; };
    if (space.rule.label == space.rule.rule->name &&
        std::find_if(presets.begin(), presets.end(), is_for_tissue) != presets.end() &&
        !is_for_tissue(presets.front())) {
      better.push_back(fmt::format("{}:{}", space.rule.label, tissue));
    }
  }
  if (better.empty()) return;
  progress.note(fmt::format(
      "fixed parameters come from each rule's default preset. For the tissue of {}, try {}.",
      quote(data.name), join(better)));
}

std::string short_name(const DataSet& data) { return data.name.substr(data.name.rfind('/') + 1); }

}  // namespace hebbline
