#pragma once

// What the methods share in telling of their results.

#include "hebbline/figure.hpp"
#include "inference/data.hpp"
#include "inference/forecast/mixture.hpp"
#include "inference/search_space.hpp"
#include "readers/rules/fitted_rule.hpp"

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

/// The columns NAME, NAME_low and NAME_high.
void add_band(RowBuilder& table, const std::string& name, const Band& band,
              std::string_view unit = {});
void add_band(Series& series, const Band& band);

/// Begins a row of a table of residuals.
void begin_measured_row(RowBuilder& table, const std::string& rule, const std::string& data,
                        const Measurement& row);
void add_residual(RowBuilder& table, const Measurement& row, double dw);

/// A rule at these values, with nothing yet on how it was fitted.
FittedRule fitted_rule_of(const ChosenRule& chosen, const Values& values);
Node number_node(std::string key, double value);

/// Points out presets that were made for the tissue of a built-in set, where a rule names none.
void suggest_presets(Progress& progress, std::span<const SearchSpace> spaces, const DataSet& data);

/// A file's name without its folders, for a figure.
std::string short_name(const DataSet& data);

}  // namespace hebbline
