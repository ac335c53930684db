// Any bytes are either refused as bad input, or a data set that is stored and read back exactly.
// fuzz-sources: src/formats/workbook/xlsx.cpp src/formats/workbook/ods.cpp

#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <optional>

#include "core/units.hpp"
#include "hebbline/error.hpp"
#include "readers/measurements/data_set.hpp"

namespace {

using namespace hebbline;

void require(bool holds) {
  if (!holds) std::abort();
}

std::optional<DataSet> parsed(const std::string& bytes, const RowChoice& choice) {
  try {
    return parse_data_set(bytes, "fuzz", choice);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string bytes(data, data + size);
  static_cast<void>(parse_unit(bytes.substr(0, 20)));
  RowChoice choice{.needs_outcomes = size % 4 != 0};
  if (size % 3 == 0) choice.where = {"drug!=APV,1"};
  const std::optional<DataSet> read = parsed(bytes, choice);
  if (!read) return 0;
  require(!read->rows.empty());
  for (const Measurement& row : read->rows) {
    require(row.repeats >= 1 && row.repeat_hz > 0 && !(row.sem < 0));
    require(std::isfinite(row.change) || !choice.needs_outcomes);
  }
  const std::string stored = format_data_set(*read);
  const std::optional<DataSet> again = parsed(stored, {.needs_outcomes = choice.needs_outcomes});
  require(again && format_data_set(*again) == stored);
  return 0;
}
