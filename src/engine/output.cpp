#include "engine/output.hpp"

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
  // Even rows that stream pass through the table, which keeps the columns in one order.
  Table& table = result_.table;
  table.append(rows);
  if (!route_.stream || draws() || revise_ || table.columns.empty()) return;
  route_.stream(result_.experiment, table);
  for (Column& column : table.columns) {
    column.numbers.clear();
    column.texts.clear();
  }
}

Result Output::finish() {
  if (revise_) revise_(result_.table);
  return std::move(result_);
}

}  // namespace hebbline
