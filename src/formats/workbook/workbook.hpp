#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "formats/workbook/sheet.hpp"

namespace hebbline {

/// The bytes of a member of the workbook's archive, if it is there.
using ReadPart = std::function<std::optional<std::string>(const std::string&)>;

struct SheetEntry {
  std::string name;
  bool is_hidden;
  /// Uses the ReadPart, which must still exist.
  std::function<void(Sheet&)> read_into;
};

/// Each gives nothing if the archive is not of its format. `file` is for messages.
std::optional<std::vector<SheetEntry>> xlsx_sheets(const ReadPart& read, const std::string& file);
std::optional<std::vector<SheetEntry>> ods_sheets(const ReadPart& read, const std::string& file);

}  // namespace hebbline
