#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hebbline {

/// One named column. Text lives in `texts`, the other kinds in `numbers`, where NaN is an empty
/// cell.
struct Column {
  enum class Kind { number, count, text };

  std::string name;
  Kind kind = Kind::number;
  std::string unit = {};
  /// Whether the column says what was run (a rule, a swept key, the time) and not what came out.
  bool is_key = false;
  std::vector<double> numbers = {};
  std::vector<std::string> texts = {};
  /// If set, `texts` holds each text once, and these say which a row has. That saves memory on the
  /// way to a file; the table of a Result never has codes.
  std::optional<std::vector<std::uint32_t>> codes = {};

  [[nodiscard]] std::size_t size() const;
  /// The cell of a text column, coded or not.
  [[nodiscard]] const std::string& text(std::size_t row) const {
    return texts[codes ? (*codes)[row] : row];
  }
  /// The cell as it is written to CSV, before quoting: numbers read back exactly.
  [[nodiscard]] std::string cell(std::size_t row) const;
  /// Gives each row its own text.
  void drop_codes();
};

/// Columns of equal length. The standard error of a column `x` is the column `x_sem`.
struct Table {
  std::vector<Column> columns;

  [[nodiscard]] std::size_t rows() const;
  /// Null if there is no such column.
  [[nodiscard]] const Column* find(std::string_view name) const;
  /// Throws InputError if there is no such column.
  [[nodiscard]] const Column& operator[](std::string_view name) const;
  [[nodiscard]] Column& operator[](std::string_view name);
  /// Adds the rows of a table with the same columns. A table without columns takes them over.
  void append(const Table& more);
};

}  // namespace hebbline
