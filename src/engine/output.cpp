#include "engine/output.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/parallel.hpp"
#include "engine/session.hpp"

namespace hebbline {

void Output::make_rows(std::size_t parts, const MakePart& make, const TakePart& review) {
  make_parts(parts, make, [&](const Table& rows) {
    if (review) review(rows);
    add_rows(rows);
  });
}

void Output::make_parts(std::size_t parts, const MakePart& make, const TakePart& take) {
  if (!route_.distribute) return make_in_order(parts, make, take);
  route_.distribute(session_, parts, make, take);
}

bool Output::draws() const { return session_.progress.context().draw; }

void Output::set_document(std::string text) {
  result_.documents[std::string(session_.command.document)] = std::move(text);
}

void Output::add_rows(const Table& rows) {
  Table& table = result_.table;
  if (!route_.stream || draws()) return table.append(rows);
  if (rows.columns.empty()) return;
  // The table keeps only the headings, which hold the columns of all parts in one order.
  if (table.columns.empty()) {
    for (const Column& column : rows.columns) {
      table.columns.push_back({column.name, column.kind, column.unit, column.is_key});
    }
  }
  const bool is_ordered =
      std::ranges::equal(table.columns, rows.columns, {}, &Column::name, &Column::name);
  Table ordered = is_ordered ? rows : table;
  if (!is_ordered) ordered.append(rows);
  add_presets(ordered);
  route_.stream(result_.experiment, ordered);
}

void Output::add_presets(Table& rows) const {
  const Column* const rules = rows.find("rule");
  if (presets_.empty() || rules == nullptr || rows.find("preset") != nullptr) return;
  Column presets{.name = "preset", .kind = Column::Kind::text, .codes = rules->codes};
  for (const std::string& rule : rules->texts) {
    const auto known = presets_.find(rule);
    presets.texts.push_back(known == presets_.end() ? "" : known->second);
  }
  rows.columns.push_back(std::move(presets));
}

void Output::keep_top_rows() {
  constexpr std::ptrdiff_t kShown = 15;
  Table& table = result_.table;
  if (table.rows() <= std::size_t{4} * kShown) return;
  const std::vector<double>& values = table[ranked_by_].numbers;
  const auto rank = [&](std::size_t row) {
    return std::pair(std::isnan(values[row]) ? 1 : -std::abs(values[row]), row);
  };
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::ranges::partial_sort(rows, rows.begin() + kShown, {}, rank);
  session_.progress.note(fmt::format(
      "Of {} rows, the {} with the largest |{}| are shown. -o FILE.csv or a pipe gets them all.",
      rows.size(), kShown, ranked_by_));
  rows.resize(kShown);
  const auto keep = [&](auto& cells) {
    std::remove_reference_t<decltype(cells)> kept;
    kept.reserve(rows.size());
    for (const std::size_t row : rows) kept.push_back(cells[row]);
    cells = std::move(kept);
  };
  for (Column& column : table.columns) {
    if (column.codes) {
      keep(*column.codes);
    } else {
      column.kind == Column::Kind::text ? keep(column.texts) : keep(column.numbers);
    }
  }
}

Result Output::finish() {
  if (route_.is_screen && !ranked_by_.empty()) keep_top_rows();
  add_presets(result_.table);
  for (Column& column : result_.table.columns) column.drop_codes();
  return std::move(result_);
}

}  // namespace hebbline
