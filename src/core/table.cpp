#include "hebbline/table.hpp"

#include <utility>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline {

std::size_t Column::size() const {
  if (kind != Kind::text) return numbers.size();
  return codes ? codes->size() : texts.size();
}

std::string Column::cell(std::size_t row) const {
  return kind == Kind::text ? text(row) : format_number(numbers[row]);
}

void Column::drop_codes() {
  if (!codes) return;
  std::vector<std::string> each;
  each.reserve(codes->size());
  for (const std::uint32_t code : *codes) each.push_back(texts[code]);
  texts = std::move(each);
  codes.reset();
}

std::size_t Table::rows() const { return columns.empty() ? 0 : columns.front().size(); }

const Column* Table::find(std::string_view name) const {
  for (const Column& column : columns) {
    if (column.name == name) return &column;
  }
  return nullptr;
}

const Column& Table::operator[](std::string_view name) const {
  if (const Column* column = find(name)) return *column;
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const Column& column : columns) names.push_back(column.name);
  fail("the table has no column {}. {}", quote(name), suggest(name, names));
}

Column& Table::operator[](std::string_view name) {
  return const_cast<Column&>(std::as_const(*this)[name]);
}

void Table::append(const Table& more) {
  if (columns.empty()) {
    columns = more.columns;
    return;
  }
  for (Column& column : columns) {
    const Column& added = more[column.name];
    column.numbers.insert(column.numbers.end(), added.numbers.begin(), added.numbers.end());
    if (column.codes && added.codes && column.texts == added.texts) {
      column.codes->insert(column.codes->end(), added.codes->begin(), added.codes->end());
    } else if (added.kind == Column::Kind::text) {
      column.drop_codes();
      for (std::size_t row = 0; row < added.size(); ++row) column.texts.push_back(added.text(row));
    }
  }
}

}  // namespace hebbline
