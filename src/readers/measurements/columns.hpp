#pragma once

#include <string>
#include <vector>

#include "readers/measurements/records.hpp"

namespace hebbline::measurements {

/// The column that plays each part, or null. They point into the header, which must outlive them.
struct Columns {
  /// Throws InputError if two columns have the same claim to a part.
  Columns(const std::vector<Column>& header, const std::string& table_name);

  /// The usual name of the first column that a data set needs and this one lacks; else empty.
  [[nodiscard]] std::string_view lacking(bool needs_outcomes) const;
  [[nodiscard]] bool uses(const Column& column) const;

  const Column* id = nullptr;
  /// Either both sides' times, or a lag.
  const Column* pre = nullptr;
  const Column* post = nullptr;
  const Column* lag = nullptr;
  const Column* repeats = nullptr;
  /// Either of these.
  const Column* rate = nullptr;
  const Column* period = nullptr;
  /// Without an outcome, the sizes before and after give one.
  const Column* outcome = nullptr;
  const Column* before = nullptr;
  const Column* after = nullptr;
  const Column* spread = nullptr;
  const Column* count = nullptr;
  /// Whether `design` wrote the table: its dw is a forecast, and its sem was planned.
  bool is_plan = false;
  /// Further columns with as good a claim as `outcome`, which must say the same.
  std::vector<const Column*> same_outcomes;
};

}  // namespace hebbline::measurements
