#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "formats/text/text_table.hpp"

namespace hebbline {

/// The most that a workbook may unpack to, and that the cells of a sheet may take.
inline constexpr std::uint64_t kMostWorkbookBytes = 256ULL << 20U;

/// The cells of a sheet, as the user sees them but with every digit. Places count from 0.
class Sheet {
 public:
  /// Excel's own limits.
  static constexpr std::size_t kMostRows = 1U << 20U;
  static constexpr std::size_t kMostColumns = 1U << 14U;

  /// `file` is for messages.
  explicit Sheet(std::string file, std::uint64_t most_bytes = kMostWorkbookBytes)
      : file_(std::move(file)), most_bytes_(most_bytes) {}

  /// `digits` is a number as XML spells it. One that shows as a percentage gets the sign.
  void set_number(std::size_t row, std::size_t column, std::string_view digits, bool is_percent);
  void set_text(std::size_t row, std::size_t column, std::string_view text);
  /// A cell that is merged with those below it holds for each of their rows.
  void merge_down(std::size_t row, std::size_t column, std::size_t rows);
  /// For a row that is hidden or struck through.
  void mark(std::size_t row) { marked_.push_back(row); }

  [[nodiscard]] TextTable::SheetText as_text() &&;

 private:
  struct Merge {
    std::size_t row, column, rows;
  };

  void set(std::size_t row, std::size_t column, std::string cell);
  void spend(std::size_t bytes);
  [[nodiscard]] bool has_number(std::size_t row) const;
  void fill_merged_cells();

  std::string file_;
  std::uint64_t most_bytes_;
  /// Text is in double quotes.
  std::vector<std::vector<std::string>> rows_;
  std::vector<Merge> merges_;
  std::vector<std::size_t> marked_;
  std::uint64_t spent_ = 0;
};

}  // namespace hebbline
