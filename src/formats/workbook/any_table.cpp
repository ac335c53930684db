#include "formats/workbook/any_table.hpp"

#include <algorithm>
#include <vector>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/workbook/workbook.hpp"
#include "formats/zip/zip.hpp"

namespace hebbline {
namespace {

bool has_known_heading(const TextTable& table, const TextTable::Knows& knows) {
  return knows && std::any_of(table.header().begin(), table.header().end(), knows);
}

bool starts_with_numbers(const TextTable& table) {
  TextTable::Row row;
  table.next(row);
  for (std::size_t column = 0; column < row.size(); ++column) {
    if (table.parse(row[column])) return true;
  }
  return false;
}

/// Matches the case if it can, and ignores the blanks that names of sheets often end in.
const SheetEntry& named_sheet(const std::vector<SheetEntry>& sheets, const std::string& file,
                              const std::string& wanted) {
  std::vector<std::string> names;
  for (const SheetEntry& sheet : sheets) {
    if (sheet.name == wanted) return sheet;
    names.push_back(sheet.name);
  }
  for (const SheetEntry& sheet : sheets) {
    if (lower_case(trim(sheet.name)) == lower_case(trim(wanted))) return sheet;
  }
  fail("{} has no sheet {}. {}", quote(file), quote(wanted), suggest(wanted, names));
}

TextTable choose_sheet(const std::vector<SheetEntry>& sheets, const std::string& name,
                       const TextTable::Knows& knows, const SheetFits& fits) {
  const std::string file = without_sheet(name);
  const auto open = [&](const SheetEntry& sheet) {
    Sheet cells(file);
    sheet.read_into(cells);
    return TextTable(std::move(cells).as_text(), file + ':' + sheet.name, knows);
  };
  if (file != name) return open(named_sheet(sheets, file, name.substr(file.size() + 1)));

  // Where none fits, the likeliest one lets the caller say what it lacks.
  std::vector<TextTable> best;
  int best_rank = 0;
  for (const SheetEntry& sheet : sheets) {
    if (sheet.is_hidden) continue;
    TextTable table = open(sheet);
    const int rank = fits && fits(table)               ? 4
                     : has_known_heading(table, knows) ? 3
                     : starts_with_numbers(table)      ? 2
                     : table.header().empty()          ? 0
                                                       : 1;
    if (rank > best_rank) best.clear();
    best_rank = std::max(best_rank, rank);
    if (rank == best_rank && rank > 0) best.push_back(std::move(table));
  }
  if (best.empty()) fail("{} has no visible sheet with a table. Check the file.", quote(file));
  if (best.size() == 1) return std::move(best.front());
  std::vector<std::string> names;
  names.reserve(best.size());
  for (const TextTable& table : best) names.push_back(quote(table.name().substr(file.size() + 1)));
  fail("{} has {} sheets that may hold the table: {}. Name one, as in {}.", quote(file),
       best.size(), join(names), quote(best.front().name()));
}

}  // namespace

std::string without_sheet(const std::string& name) {
  // The name of a sheet cannot hold a colon.
  std::string file = name.substr(0, name.rfind(':'));
  const std::string extension = extension_of(file);
  for (const char* workbook : {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}) {
    if (extension == workbook) return file;
  }
  return name;
}

TextTable read_any_table(std::string bytes, const std::string& name, const TextTable::Knows& knows,
                         const SheetFits& fits) {
  const std::string file = without_sheet(name);
  if (is_gzip(bytes)) bytes = gunzip(bytes, file);
  if (is_zip(bytes)) {
    ZipArchive workbook(bytes, file, kMostWorkbookBytes);
    const std::vector<std::string> members = workbook.members();
    const ReadPart read = [&](const std::string& part) { return workbook.read(part); };
    if (members.size() == 1) {
      bytes = ZipArchive(bytes, file).read(members.front()).value_or("");
    } else if (const auto sheets = xlsx_sheets(read, file)) {
      return choose_sheet(*sheets, name, knows, fits);
    } else if (const auto tables = ods_sheets(read, file)) {
      return choose_sheet(*tables, name, knows, fits);
    } else {
      fail(
          "{} is a zip archive of {} files, but no .xlsx or .ods workbook. Save the table as .xlsx "
          "or CSV, or unpack the archive.",
          quote(file), members.size());
    }
  }
  TextTable table(std::move(bytes), file, knows);
  if (file != name) {
    fail("{} is plain text, which has no sheets. Leave out {}.", quote(file),
         quote(name.substr(file.size())));
  }
  return table;
}

}  // namespace hebbline
