// LibreOffice's workbooks: OpenDocument spreadsheets.

#include <algorithm>

#include "formats/workbook/workbook.hpp"
#include "formats/workbook/xml.hpp"

namespace hebbline {
namespace {

/// What the cell shows, without the comment on it.
std::string shown_text(pugi::xml_node cell) {
  std::string text;
  xml::walk(cell, [&](pugi::xml_node node) {
    if (node.type() == pugi::node_pcdata) text += node.value();
    for (const char* gap : {"p", "s", "tab", "line-break"}) text += xml::is(node, gap) ? " " : "";
    return !xml::is(node, "annotation");
  });
  return text;
}

/// Equal rows and cells are stored once with a count, the empty rest of the sheet among them.
/// Returns whether the row holds anything.
bool read_ods_row(pugi::xml_node cells, std::size_t top, std::size_t rows, Sheet& sheet) {
  bool holds_something = false;
  std::size_t left = 0;
  for (const pugi::xml_node cell : cells) {
    if (!xml::is(cell, "table-cell") && !xml::is(cell, "covered-table-cell")) continue;
    const std::size_t columns = xml::count(xml::attribute(cell, "number-columns-repeated"), 1);
    const std::string_view type = xml::attribute(cell, "value-type");
    const std::string_view digits = xml::attribute(cell, "value");
    const bool is_number = !digits.empty() && type != "string";
    std::string text = is_number ? "" : shown_text(cell);
    if (!is_number && cell.first_child().empty()) text = xml::attribute(cell, "formula");
    if (is_number || text.find_first_not_of(" \t\r\n") != std::string::npos) {
      holds_something |= rows * columns > 0;
      for (std::size_t k = 0; k < rows * columns; ++k) {
        const std::size_t row = top + k / columns;
        const std::size_t column = left + k % columns;
        if (is_number) sheet.set_number(row, column, digits, type == "percentage");
        if (!is_number) sheet.set_text(row, column, text);
      }
      sheet.merge_down(top, left, xml::count(xml::attribute(cell, "number-rows-spanned"), 1));
    }
    left += columns;
  }
  return holds_something;
}

void read_ods_table(pugi::xml_node table, Sheet& sheet) {
  std::size_t top = 0;
  xml::walk(table, [&](pugi::xml_node node) {
    if (!xml::is(node, "table-row")) return true;
    const std::size_t rows = xml::count(xml::attribute(node, "number-rows-repeated"), 1);
    const std::string_view visibility = xml::attribute(node, "visibility");
    if (read_ods_row(node, top, rows, sheet) && !visibility.empty() && visibility != "visible") {
      for (std::size_t row = top; row < top + rows; ++row) sheet.mark(row);
    }
    top += rows;
    return false;
  });
}

}  // namespace

std::optional<std::vector<SheetEntry>> ods_sheets(const ReadPart& read, const std::string& file) {
  const std::optional<std::string> bytes = read("content.xml");
  if (!bytes) return std::nullopt;
  const xml::Document content = xml::parse(*bytes, file);
  const pugi::xml_node tables =
      xml::child(xml::child(content->document_element(), "body"), "spreadsheet");
  if (!tables) return std::nullopt;
  std::vector<SheetEntry> sheets;
  for (const pugi::xml_node table : xml::children(tables, "table")) {
    sheets.push_back({std::string(xml::attribute(table, "name")), false,
                      [content, table](Sheet& cells) { read_ods_table(table, cells); }});
  }
  return sheets;
}

}  // namespace hebbline
