// Any parts of a workbook are either refused as bad input, or give a table whose rows can be read.
// The input is a sheet, the strings and the styles, separated by @: no mutation of a real archive
// would get past its checksums.
// fuzz-sources: src/formats/workbook/xlsx.cpp src/formats/workbook/ods.cpp

#include <cstdint>
#include <cstdlib>
#include <map>
#include <optional>

#include "core/text.hpp"
#include "formats/workbook/workbook.hpp"
#include "formats/zip/zip.hpp"
#include "hebbline/error.hpp"

namespace {

using namespace hebbline;

constexpr std::uint64_t kMostBytes = 1U << 18U;

void read_sheets(const std::optional<std::vector<SheetEntry>>& sheets) {
  for (const SheetEntry& entry : sheets.value_or(std::vector<SheetEntry>())) {
    Sheet sheet("fuzz", kMostBytes);
    entry.read_into(sheet);
    const TextTable table(std::move(sheet).as_text(), "fuzz", {});
    std::size_t line = 0;
    for (TextTable::Row row; table.next(row); line = row.line()) {
      if (row.line() <= line || row.size() > Sheet::kMostColumns) std::abort();
    }
    static_cast<void>(table.doubts());
  }
}

void read_bytes(const std::string& bytes) {
  if (is_gzip(bytes) && gunzip(bytes, "fuzz", kMostBytes).size() > kMostBytes) std::abort();
  if (is_zip(bytes)) {
    ZipArchive archive(bytes, "fuzz", kMostBytes);
    for (const std::string& member : archive.members()) archive.read(member);
  }
  std::vector<std::string_view> given = split(bytes, '@');
  given.resize(3, "<empty/>");
  const std::map<std::string, std::string_view> parts{
      {"_rels/.rels", R"(<r><r Type="/officeDocument" Target="/book.xml"/></r>)"},
      {"book.xml", R"(<workbook><sheets><sheet name="A" r:id="a"/></sheets></workbook>)"},
      {"_rels/book.xml.rels", R"(<r><r Id="a" Target="content.xml"/><r Type="styles" Target="s"/>
                                 <r Type="sharedStrings" Target="t"/></r>)"},
      {"content.xml", given[0]},
      {"t", given[1]},
      {"s", given[2]}};
  const ReadPart read = [&](const std::string& part) {
    return parts.contains(part) ? std::optional(std::string(parts.at(part))) : std::nullopt;
  };
  read_sheets(xlsx_sheets(read, "fuzz"));
  read_sheets(ods_sheets(read, "fuzz"));
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    read_bytes({data, data + size});
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
