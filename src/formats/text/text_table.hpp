#pragma once

#include <cstddef>
#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/text/heading.hpp"

namespace hebbline {

/// A table of text as people save it, in any usual encoding, separator and decimal mark, with
/// quotes, comments, empty rows, and titles above the header. It is read a row at a time:
///
///     const TextTable table(bytes, name, [](const Heading& h) { return h.name == "start"; });
///     for (TextTable::Row row; table.next(row);) starts.push_back(table.number(row, column));
class TextTable {
 public:
  /// A row and a place in the table. A new one stands before the first row of data.
  class Row {
   public:
    /// Counted from 1, as an editor does.
    [[nodiscard]] std::size_t line() const { return line_; }
    /// Empty cells at the end do not count.
    [[nodiscard]] std::size_t size() const { return cells_.size(); }
    /// Trimmed and unquoted; empty past the end. Valid until the row moves on.
    std::string_view operator[](std::size_t column) const {
      return column < cells_.size() ? cells_[column] : std::string_view();
    }

   private:
    friend TextTable;
    std::vector<std::string_view> cells_;
    std::deque<std::string> unescaped_;
    std::size_t line_ = 0;
    std::size_t next_line_ = 0;
    std::size_t next_byte_ = 0;
  };

  /// Whether the caller knows a heading. It tells the header from titles that hold numbers, and
  /// finds one inside a comment. Failing that, the header is the last row above the first number.
  using Knows = std::function<bool(const Heading&)>;

  /// `name` is for messages. The separator is detected unless given, as in text_dialect.hpp.
  TextTable(std::string bytes, std::string name, Knows knows = {}, char separator = 0);

  /// The cells of a workbook's sheet: a line for each row, with tabs and decimal points.
  struct SheetText {
    std::string text;
    /// The rows that are hidden or struck through, counted from 1.
    std::vector<std::size_t> marked_rows;
  };
  TextTable(SheetText sheet, std::string name, Knows knows);
  [[nodiscard]] bool is_sheet() const { return is_sheet_; }

  /// Starts again with another separator, unless this is a sheet.
  void set_separator(char separator);
  [[nodiscard]] char separator() const { return separator_; }

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Empty if the table has none.
  [[nodiscard]] const std::vector<Heading>& header() const { return header_; }
  /// The cells of a row of units under the header, if there is one. The header has their units.
  [[nodiscard]] const std::vector<std::string>& row_of_units() const { return row_of_units_; }
  /// The first column with this Heading::name.
  [[nodiscard]] std::optional<std::size_t> find(std::string_view name) const;
  /// Everything above the first row of data: comments, titles and the header.
  [[nodiscard]] std::string_view preamble() const { return {text_.data(), first_byte_}; }
  /// How many rows above the header were passed over, not counting comments and empty ones.
  [[nodiscard]] std::size_t titles() const { return titles_; }

  /// Says so if lines such as "#1,0.5" may be rows whose first cell starts like a comment.
  [[nodiscard]] std::optional<std::string> doubt_about_comments() const;
  /// That doubt, and one about rows of a sheet that are read though hidden or struck through.
  [[nodiscard]] std::vector<std::string> doubts() const;

  /// Moves to the next row that has a cell; false at the end.
  bool next(Row& row) const;

  /// The cell's number, which may be infinite; nothing for other text.
  [[nodiscard]] std::optional<double> parse(std::string_view cell) const;
  /// A finite number, or an InputError that names the file, the line and the word.
  [[nodiscard]] double number(const Row& row, std::size_t column) const;
  /// The start of a message about a row: "'a.csv', line 7", or "'a.xlsx:Cells', row 7".
  [[nodiscard]] std::string where(const Row& row) const { return where(row.line()); }
  [[nodiscard]] std::string where(std::size_t line) const;
  /// Throws what `number` does. `column` is its name in the message, if it needs one.
  [[noreturn]] void refuse_number(std::size_t line, std::string_view cell,
                                  const std::string& column) const;

 private:
  std::size_t split_cells(std::size_t at, Row& row) const;
  std::size_t take_quoted(std::size_t at, Row& row) const;
  [[nodiscard]] std::vector<Heading> headings(const Row& row, std::size_t width) const;
  [[nodiscard]] std::size_t count_known(const std::vector<Heading>& headings) const;
  void start_after(const Row& row);
  void find_header();
  void find_header_in_comment();
  void take_row_of_units();
  void find_decimal_mark();

  std::string name_;
  std::string text_;
  Knows knows_;
  bool is_sheet_ = false;
  std::vector<std::size_t> marked_rows_;
  char separator_ = 0;
  /// 0 if the table does not show which it uses.
  char decimal_mark_ = 0;
  std::vector<Heading> header_;
  std::vector<std::string> row_of_units_;
  std::size_t titles_ = 0;
  std::size_t first_byte_ = 0;
  std::size_t first_line_ = 1;
};

}  // namespace hebbline
