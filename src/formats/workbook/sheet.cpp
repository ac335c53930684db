#include "formats/workbook/sheet.hpp"

#include <algorithm>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline {

void Sheet::spend(std::size_t bytes) {
  spent_ += bytes;
  if (spent_ > most_bytes_) {
    fail("a sheet of {} takes more than {} MiB, the limit. Save it as CSV.", quote(file_),
         most_bytes_ >> 20U);
  }
}

void Sheet::set(std::size_t row, std::size_t column, std::string cell) {
  if (row >= kMostRows || column >= kMostColumns) {
    fail("{} is damaged: it has a cell beyond the edge of a sheet. Save it again.", quote(file_));
  }
  if (row >= rows_.size()) {
    spend((row + 1 - rows_.size()) * sizeof(std::vector<std::string>));
    rows_.resize(row + 1);
  }
  std::vector<std::string>& cells = rows_[row];
  const std::size_t width = std::max(cells.size(), column + 1);
  spend(cell.size() + (width - cells.size()) * sizeof(std::string));
  cells.resize(width);
  cells[column] = std::move(cell);
}

void Sheet::set_number(std::size_t row, std::size_t column, std::string_view digits,
                       bool is_percent) {
  const std::optional<double> value = parse_number(digits);
  if (!value) return set_text(row, column, digits);
  // Fifteen digits are all that a spreadsheet shows, and they hide the rounding of the product.
  set(row, column, is_percent ? fmt::format("{:.15g}%", *value * 100) : format_number(*value));
}

void Sheet::set_text(std::size_t row, std::size_t column, std::string_view text) {
  if (trim(text).empty()) return;
  std::string cell = "\"";
  for (const char letter : trim(text)) {
    cell.append(letter == '"' ? 2 : 1, static_cast<unsigned char>(letter) < ' ' ? ' ' : letter);
  }
  set(row, column, cell + '"');
}

void Sheet::merge_down(std::size_t row, std::size_t column, std::size_t rows) {
  if (rows > 1) merges_.push_back({row, column, rows});
}

bool Sheet::has_number(std::size_t row) const {
  return std::any_of(rows_[row].begin(), rows_[row].end(),
                     [](const std::string& cell) { return !cell.empty() && cell[0] != '"'; });
}

void Sheet::fill_merged_cells() {
  for (const auto& [top, column, rows] : merges_) {
    if (top >= rows_.size() || column >= rows_[top].size()) continue;
    const std::string cell = rows_[top][column];
    for (std::size_t row = top + 1; row < rows_.size() && row - top < rows; ++row) {
      spend(1 + rows_[row].size());
      // The second row of a header stays as it is saved in CSV.
      if (has_number(row)) set(row, column, cell);
    }
  }
}

TextTable::SheetText Sheet::as_text() && {
  fill_merged_cells();
  std::size_t margin = kMostColumns;
  for (const std::vector<std::string>& cells : rows_) {
    const auto first = std::find_if(cells.begin(), cells.end(), [](auto& c) { return !c.empty(); });
    if (first != cells.end()) {
      margin = std::min(margin, static_cast<std::size_t>(first - cells.begin()));
    }
  }
  TextTable::SheetText sheet;
  for (const std::vector<std::string>& cells : rows_) {
    // Beside other cells, "# of pairings" is no comment.
    if (cells.size() == margin + 1 && cells.back().starts_with("\"# ")) {
      sheet.text += cells.back().substr(1, cells.back().size() - 2);
    } else {
      for (std::size_t column = margin; column < cells.size(); ++column) {
        (sheet.text += column > margin ? "\t" : "") += cells[column];
      }
    }
    sheet.text += '\n';
  }
  std::sort(marked_.begin(), marked_.end());
  marked_.erase(std::unique(marked_.begin(), marked_.end()), marked_.end());
  for (const std::size_t row : marked_) {
    if (row < rows_.size() && has_number(row)) sheet.marked_rows.push_back(row + 1);
  }
  return sheet;
}

}  // namespace hebbline
