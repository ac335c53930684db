#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/text/text_table.hpp"
#include "readers/measurements/title.hpp"

namespace hebbline::measurements {

struct Column {
  std::size_t index;
  Heading heading;
  Title title;

  /// The heading, in quotes.
  [[nodiscard]] std::string shown() const;
};

struct Record {
  std::size_t line;
  std::vector<std::string> cells;

  std::string_view operator[](const Column& column) const {
    return column.index < cells.size() ? std::string_view(cells[column.index]) : std::string_view();
  }
};

/// The columns of a table. A second row of headings, as "mean" and "SEM" under "EPSP (%)", is
/// joined to the first, and `row` then moves past it.
std::vector<Column> read_header(const TextTable& table, TextTable::Row& row);

/// A table of results while it is read, and what there is to say about it.
struct Records {
  explicit Records(const TextTable& source);

  /// The start of a message about the table, a row, or a cell.
  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::string where(const Record& record) const;
  [[nodiscard]] std::string where(const Record& record, const Column& column) const;

  /// A finite number, which `text`, a part of the cell, must spell.
  [[nodiscard]] double number(const Record& record, const Column& column,
                              std::string_view text) const;
  [[noreturn]] void refuse(const Record& record, const Column& column,
                           std::string_view remedy) const;

  /// Takes out the rows for which `is_out` holds, and says why in the note. Returns the first.
  template <class IsOut>
  std::optional<Record> leave_out(std::string_view reason, IsOut is_out) {
    std::vector<Record> kept;
    std::vector<Record> out;
    for (Record& record : rows) (is_out(record) ? out : kept).push_back(std::move(record));
    rows = std::move(kept);
    if (out.empty()) return std::nullopt;
    note_left_out(reason, out);
    return std::move(out.front());
  }

  const TextTable& table;
  std::vector<Column> columns;
  std::vector<Record> rows;
  /// The parts of the one note: how columns were understood, and which rows were left out.
  std::vector<std::string> readings;
  std::vector<std::string> left_out;
  std::vector<std::string> warnings;

 private:
  void note_left_out(std::string_view reason, const std::vector<Record>& out);
};

/// Whether a cell is empty, or says that there is no value: "n/a", "-", "TBD".
bool is_blank(std::string_view cell);

double median(std::vector<double> values);

}  // namespace hebbline::measurements
