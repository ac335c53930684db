#include "inference/report.hpp"

#include <fmt/format.h>

#include <algorithm>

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
