// Excel's workbooks: SpreadsheetML, of ECMA-376.

#include <algorithm>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/workbook/workbook.hpp"
#include "formats/workbook/xml.hpp"

namespace hebbline {
namespace {

struct CellStyle {
  bool is_percent = false;
  bool is_date = false;
  bool is_struck = false;
};

/// What the sheets of a workbook share.
struct XlsxCommons {
  std::string file;
  std::vector<std::string> strings = {};
  std::vector<CellStyle> styles = {};
  bool counts_from_1904 = false;
};

bool is_switched_on(std::string_view value) { return value == "1" || value == "true"; }

/// Joins the runs of a string, without its phonetic guide.
std::string rich_text(pugi::xml_node string) {
  std::string text;
  xml::walk(string, [&](pugi::xml_node node) {
    if (xml::is(node, "t")) text += node.text().get();
    return xml::is(node, "r");
  });
  constexpr std::string_view kReturn = "_x000D_";
  for (auto at = text.find(kReturn); at != std::string::npos; at = text.find(kReturn, at)) {
    text.replace(at, kReturn.size(), kReturn.size(), ' ');
  }
  return text;
}

/// Quoted text, escaped letters and [conditions] in a format do not change what a number means.
CellStyle style_of_format(std::string_view code) {
  CellStyle style;
  for (std::size_t at = 0; at < code.size(); ++at) {
    const char letter = code[at];
    if (letter == '"' || letter == '[') {
      at = std::min(code.find(letter == '[' ? ']' : '"', at + 1), code.size());
    } else if (letter == '\\' || letter == '_' || letter == '*') {
      ++at;
    } else {
      style.is_percent |= letter == '%';
      style.is_date |= std::string_view("dmyhsDMYHS").find(letter) != std::string_view::npos;
    }
  }
  return style;
}

std::vector<CellStyle> read_styles(pugi::xml_node sheet) {
  std::map<std::size_t, CellStyle> formats{{9, {.is_percent = true}}, {10, {.is_percent = true}}};
  for (const std::size_t id : {14U, 15U, 16U, 17U, 18U, 19U, 20U, 21U, 22U, 45U, 46U, 47U}) {
    formats[id].is_date = true;
  }
  for (const pugi::xml_node format : xml::child(sheet, "numFmts")) {
    formats[xml::count(xml::attribute(format, "numFmtId"), 0)] =
        style_of_format(xml::attribute(format, "formatCode"));
  }
  const std::vector<pugi::xml_node> fonts = xml::children(xml::child(sheet, "fonts"), "font");
  std::vector<CellStyle> styles;
  for (const pugi::xml_node entry : xml::children(xml::child(sheet, "cellXfs"), "xf")) {
    CellStyle style = formats[xml::count(xml::attribute(entry, "numFmtId"), 0)];
    const std::size_t font = xml::count(xml::attribute(entry, "fontId"), 0);
    if (const auto strike =
            font < fonts.size() ? xml::child(fonts[font], "strike") : pugi::xml_node()) {
      const std::string_view value = xml::attribute(strike, "val");
      style.is_struck = value.empty() || is_switched_on(value);
    }
    styles.push_back(style);
  }
  return styles;
}

/// As ISO text, so that the day count behind a date or a clock time never passes for a number.
std::string date_text(double days, bool counts_from_1904) {
  using std::chrono::year;
  const auto seconds = std::llround(days * 86400);
  std::string clock =
      fmt::format("{:02}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
  if (days < 1) return clock;
  const std::chrono::sys_days origin = counts_from_1904 ? year(1904) / 1 / 1 : year(1899) / 12 / 30;
  const std::chrono::year_month_day date(origin + std::chrono::days(seconds / 86400));
  return fmt::format("{}-{:02}-{:02}{}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     seconds % 86400 == 0 ? "" : ' ' + clock);
}

struct CellPlace {
  std::size_t row = 0, column = 0;
};

/// Of a reference such as "AB12". What it leaves out is taken from `usual`.
CellPlace place_of_cell(std::string_view reference, CellPlace usual) {
  std::size_t column = 0;
  for (; !reference.empty() && reference[0] >= 'A' && reference[0] <= 'Z';
       reference.remove_prefix(1)) {
    column = std::min(26 * column + static_cast<std::size_t>(reference[0] - 'A' + 1),
                      Sheet::kMostColumns + 1);
  }
  return {xml::count(reference, usual.row + 1) - 1, column > 0 ? column - 1 : usual.column};
}

void read_cell(pugi::xml_node cell, CellPlace place, const XlsxCommons& commons, Sheet& sheet) {
  constexpr double kLastDay = 2958465;
  const auto set_text = [&](std::string_view text) {
    sheet.set_text(place.row, place.column, text);
  };
  const std::string_view type = xml::attribute(cell, "t");
  const std::string_view value = xml::child(cell, "v").text().get();
  const std::size_t index = xml::count(xml::attribute(cell, "s"), 0);
  const CellStyle style = index < commons.styles.size() ? commons.styles[index] : CellStyle{};
  if (style.is_struck && !value.empty()) sheet.mark(place.row);
  if (type == "inlineStr") return set_text(rich_text(xml::child(cell, "is")));
  if (value.empty()) {
    // Libraries write formulas without their results, which must not pass for empty cells.
    const pugi::xml_node formula = xml::child(cell, "f");
    if (formula && type != "str") set_text(std::string("=") + formula.text().get());
  } else if (type == "s") {
    const std::size_t string = xml::count(value, commons.strings.size());
    if (string >= commons.strings.size()) {
      fail("{} is damaged: the text of a cell is missing. Save it again.", quote(commons.file));
    }
    set_text(commons.strings[string]);
  } else if (type == "b") {
    set_text(is_switched_on(value) ? "TRUE" : "FALSE");
  } else if (!type.empty() && type != "n") {
    set_text(value);
  } else if (const double days = style.is_date ? parse_number(value).value_or(-1) : -1;
             days >= 0 && days <= kLastDay) {
    set_text(date_text(days, commons.counts_from_1904));
  } else {
    sheet.set_number(place.row, place.column, value, style.is_percent);
  }
}

void read_worksheet(pugi::xml_node root, const XlsxCommons& commons, Sheet& sheet) {
  std::size_t next_row = 0;
  for (const pugi::xml_node row : xml::child(root, "sheetData")) {
    CellPlace place = place_of_cell(xml::attribute(row, "r"), {next_row, 0});
    next_row = place.row + 1;
    if (is_switched_on(xml::attribute(row, "hidden"))) sheet.mark(place.row);
    for (const pugi::xml_node cell : row) {
      place = place_of_cell(xml::attribute(cell, "r"), place);
      read_cell(cell, place, commons, sheet);
      ++place.column;
    }
  }
  for (const pugi::xml_node merge : xml::child(root, "mergeCells")) {
    const std::vector<std::string_view> corners = split(xml::attribute(merge, "ref"), ':');
    const CellPlace first = place_of_cell(corners.front(), {});
    const CellPlace last = place_of_cell(corners.back(), {});
    if (last.row > first.row) sheet.merge_down(first.row, first.column, last.row - first.row + 1);
  }
}

/// The parts that one part refers to, by their id and by the last word of their type.
std::map<std::string, std::string> related_parts(const ReadPart& read, const std::string& file,
                                                 const std::filesystem::path& part) {
  const std::filesystem::path folder = part.parent_path();
  const auto bytes = read((folder / "_rels" / (part.filename().string() + ".rels")).string());
  std::map<std::string, std::string> parts;
  if (!bytes) return parts;
  const xml::Document document = xml::parse(*bytes, file);
  for (const pugi::xml_node relation : document->document_element()) {
    const std::string_view type = xml::attribute(relation, "Type");
    const std::string target =
        (folder / xml::attribute(relation, "Target")).lexically_normal().relative_path().string();
    parts[std::string(xml::attribute(relation, "Id"))] = target;
    parts[std::string(type.substr(type.rfind('/') + 1))] = target;
  }
  return parts;
}

}  // namespace

std::optional<std::vector<SheetEntry>> xlsx_sheets(const ReadPart& read, const std::string& file) {
  const std::string main_part = related_parts(read, file, "")["officeDocument"];
  if (!main_part.ends_with(".xml")) return std::nullopt;
  const auto open = [&read, file](const std::string& part) {
    const std::optional<std::string> bytes = read(part);
    if (!bytes) fail("{} is damaged: it lacks {}. Save it again.", quote(file), quote(part));
    return xml::parse(*bytes, file);
  };
  const xml::Document workbook = open(main_part);
  const pugi::xml_node root = workbook->document_element();
  if (!xml::is(root, "workbook")) return std::nullopt;

  std::map<std::string, std::string> parts = related_parts(read, file, main_part);
  const auto commons = std::make_shared<XlsxCommons>(XlsxCommons{file});
  commons->counts_from_1904 =
      is_switched_on(xml::attribute(xml::child(root, "workbookPr"), "date1904"));
  if (parts.contains("styles"))
    commons->styles = read_styles(open(parts["styles"])->document_element());
  // Some libraries refer to a list of strings that they do not write.
  if (const auto bytes = read(parts["sharedStrings"])) {
    const xml::Document strings = xml::parse(*bytes, file);
    for (const pugi::xml_node string : xml::children(strings->document_element(), "si")) {
      commons->strings.push_back(rich_text(string));
    }
  }
  std::vector<SheetEntry> sheets;
  for (const pugi::xml_node sheet : xml::children(xml::child(root, "sheets"), "sheet")) {
    const std::string_view state = xml::attribute(sheet, "state");
    sheets.push_back(
        {std::string(xml::attribute(sheet, "name")), !state.empty() && state != "visible",
         [open, commons, part = parts[std::string(xml::attribute(sheet, "id"))]](Sheet& cells) {
           read_worksheet(open(part)->document_element(), *commons, cells);
         }});
  }
  return sheets;
}

}  // namespace hebbline
