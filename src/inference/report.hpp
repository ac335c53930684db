#pragma once

// What fit and compare share in telling of their results.

#include "inference/data.hpp"
#include "inference/search_space.hpp"

namespace hebbline {

/// Builds a table a row at a time. A column is empty in the rows that do not mention it.
class RowBuilder {
 public:
  void next_row() { ++rows_; }
  void key(const std::string& column, const std::string& text);
  void text(const std::string& column, const std::string& text);
  void number(const std::string& column, double number, std::string_view unit = {});
  void count(const std::string& column, std::size_t count);
  Table finish() &&;

 private:
  Column& cell_of(const std::string& name, Column::Kind kind);
  void pad(Column& column) const;

  Table table_;
  std::size_t rows_ = 0;
};

/// Points out presets that were made for the tissue of a built-in set, where a rule names none.
void suggest_presets(Progress& progress, std::span<const SearchSpace> spaces, const DataSet& data);

/// A file's name without its folders, for a figure.
std::string short_name(const DataSet& data);

}  // namespace hebbline
