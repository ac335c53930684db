#include "plot/tree_figure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "plot/labels.hpp"
#include "plot/table_figure.hpp"

namespace hebbline {
namespace {

/// Up to this many distances get a curve and a mark each.
constexpr std::size_t kMostMarks = 6;

bool is_distance(const Column& column) {
  return column.is_key && column.name.ends_with("distance_um");
}

/// In the order in which they come.
std::vector<double> few_distances(const Column& column) {
  std::vector<double> distances;
  for (const double distance_um : column.numbers) {
    if (std::count(distances.begin(), distances.end(), distance_um) > 0) continue;
    if (distances.size() == kMostMarks) return {};
    distances.push_back(distance_um);
  }
  return distances;
}

/// Makes the distance the last key and a text, which a sweep's figure tells apart by colour.
Table with_curve_for_each_distance(Table table) {
  const auto column = std::find_if(table.columns.begin(), table.columns.end(), is_distance);
  for (const double um : column->numbers) column->texts.push_back(fmt::format("{:.6g}", um));
  column->numbers.clear();
  column->kind = Column::Kind::text;
  std::rotate(column, column + 1, table.columns.end());
  return table;
}

std::string title_of_tree(const Table& table) {
  const std::size_t row = row_to_draw(table);
  std::vector<std::string> parts;
  for (const Column& column : table.columns) {
    if (column.is_key && !is_distance(column)) parts.push_back(value_label(column, row));
  }
  if (table["trials"].numbers[row] > 1) parts.emplace_back("first trial");
  return join(parts);
}

}  // namespace

std::size_t row_to_draw(const Table& table) {
  const std::vector<std::string>& rules = table["rule"].texts;
  const std::vector<double>& dw = table["dw"].numbers;
  std::size_t best = 0;
  for (std::size_t row = 0; row < dw.size() && rules[row] == rules.front(); ++row) {
    if (std::abs(dw[row]) > std::abs(dw[best])) best = row;
  }
  return best;
}

Figure tree_figure(const Dendrites& dendrites, const Table& table) {
  const auto distances = std::find_if(table.columns.begin(), table.columns.end(), is_distance);
  const bool has_distances = distances != table.columns.end();
  const std::vector<double> marks =
      has_distances ? few_distances(*distances) : std::vector{dendrites.distance_um};
  const bool has_other_axis =
      std::any_of(table.columns.begin(), table.columns.end(), [](const Column& column) {
        return column.is_key && column.kind != Column::Kind::text && !is_distance(column);
      });
  const bool has_curves = has_distances && has_other_axis && !marks.empty();

  Figure figure;
  if (table.rows() > 1)
    figure = sweep_figure(has_curves ? with_curve_for_each_distance(table) : table);
  Panel tree{title_of_tree(table), {"x (µm)"}, {"y (µm)"}};
  tree.segments = Segments{dendrites.tree.pieces, {axis_label({"dw"})}};
  for (std::size_t k = 0; k < marks.size(); ++k) {
    const auto [x, y] = dendrites.on_trunk(marks[k]);
    const int colour = has_curves ? static_cast<int>(k) : Series::kBlack;
    tree.series.push_back({"", Series::Style::points, {x}, {y}, {}, colour});
  }
  figure.panels.push_back(std::move(tree));
  if (figure.panels.size() <= 3) figure.columns = static_cast<int>(figure.panels.size());
  return figure;
}

}  // namespace hebbline
