#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "formats/text/text_table.hpp"
#include "readers/spikes/ids.hpp"
#include "readers/spikes/layout.hpp"

// The cells and rows of a table of text, once its layout is known.

namespace hebbline::spikes {

/// Reads cells of times, either all bare or all with a unit. The latter come in ms.
class TimeReader {
 public:
  explicit TimeReader(const TextTable& table) : table_(table) {}

  /// `unit` is for a cell whose unit stands in the next.
  double read(const TextTable::Row& row, std::size_t column, std::string_view unit = {});
  std::vector<double> read_list(const TextTable::Row& row, std::size_t column);
  [[nodiscard]] bool has_units() const { return has_units_.value_or(false); }

 private:
  double converted(const TextTable::Row& row, double number, std::string_view unit);

  const TextTable& table_;
  std::optional<bool> has_units_;
};

/// 3, 3.0 and 3.000e+00 are one unit, as programs write ids in the format of their times.
std::string id_in(const TextTable& table, std::string_view cell);

bool is_axion(const TextTable& table);
/// Throws InputError for a row that is wider than `width`.
void check_row(const TextTable& table, const TextTable::Row& row, std::size_t width);
void check_is_no_summary(const TextTable& table, const TextTable::Row& row);

Events read_events(const TextTable& table, const Layout& layout, const ReadOptions& options,
                   TimeReader& times);

}  // namespace hebbline::spikes
