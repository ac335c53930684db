#pragma once

#include <functional>
#include <string>

#include "formats/text/text_table.hpp"

namespace hebbline {

/// Whether a sheet is a table of the kind that the caller reads.
using SheetFits = std::function<bool(const TextTable&)>;

/// The table in a file's bytes: text, text packed by gzip or zip, or a sheet of a workbook (.xlsx,
/// .ods). A `name` such as "lab.xlsx:Summary" picks the sheet. Otherwise it is the one visible
/// sheet that fits, by default by having a known heading; if several do, an InputError lists them.
TextTable read_any_table(std::string bytes, const std::string& name,
                         const TextTable::Knows& knows = {}, const SheetFits& fits = {});

/// "lab.xlsx" for "lab.xlsx:Summary". Any other name stays as it is.
std::string without_sheet(const std::string& name);

}  // namespace hebbline
