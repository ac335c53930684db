#include "formats/text/text_table.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "formats/text/text_dialect.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace {

bool is_blank(char letter) { return letter == ' ' || letter == '\t' || letter == '\f'; }

std::size_t count_numbers(const TextTable::Row& row) {
  std::size_t numbers = 0;
  for (std::size_t i = 0; i < row.size(); ++i) numbers += parse_spelt_number(row[i]) ? 1 : 0;
  return numbers;
}

/// Whether a lone cell is a number gone wrong, such as "12x", "n/a" or "about 0.5", and no heading.
bool is_slip_in_number(std::string_view cell) {
  const std::string lower = lower_case(cell);
  if (lower == "nan" || lower == "na" || lower == "n/a" || lower == "null") return true;
  const auto pieces = words(cell);
  if (pieces.size() == 2) return parse_number(pieces[1]) && pieces[1].find('.') != kNowhere;
  // The last is how full-width digits start.
  return pieces.size() == 1 && cell.find('_') == kNowhere &&
         (cell.find_first_of("#-+.0123456789") == 0 || cell.starts_with("\xEF\xBC"));
}

bool is_bare_unit(const Heading& heading) { return heading.name.empty() && !heading.unit.empty(); }

bool is_row_of_units(const std::vector<Heading>& row) {
  return std::any_of(row.begin(), row.end(), is_bare_unit) &&
         std::all_of(row.begin(), row.end(),
                     [](auto& h) { return h.name.empty() || h.text == "V"; });
}

/// Whether a word that blanks set apart belongs to the heading before it: "Time (s)", "Unit ID".
bool continues_heading(std::string_view before, std::string_view word, bool has_too_many) {
  if (word.starts_with('(') || word.starts_with('[')) return true;
  const std::string lower = lower_case(word);
  return has_too_many && (lower == "id" || lower == "in" || !unit_named(word).empty() ||
                          lower_case(before) == "spike" || parse_number(word));
}

}  // namespace

TextTable::TextTable(std::string bytes, std::string name, Knows knows, char separator)
    : name_(std::move(name)),
      text_(decode_text(std::move(bytes), name_)),
      knows_(std::move(knows)) {
  // The scans below stop at a line end, so that they need not also watch for the end of the text.
  if (!text_.ends_with('\n')) text_ += '\n';
  if (text_.starts_with("sep=") && text_.find('\n') == 5) {
    separator = text_[4];
    text_.replace(0, 5, "#");
  }
  set_separator(separator != 0 ? separator : detect_separator(text_));
}

TextTable::TextTable(SheetText sheet, std::string name, Knows knows)
    : name_(std::move(name)),
      text_(valid_utf8(std::move(sheet.text)) + '\n'),
      knows_(std::move(knows)),
      is_sheet_(true),
      marked_rows_(std::move(sheet.marked_rows)) {
  set_separator('\t');
}

void TextTable::set_separator(char separator) {
  separator_ = is_sheet_ ? '\t' : separator;
  header_.clear();
  row_of_units_.clear();
  titles_ = first_byte_ = 0;
  first_line_ = 1;
  find_header();
  if (header_.empty()) find_header_in_comment();
  take_row_of_units();
  find_decimal_mark();
}

std::optional<std::size_t> TextTable::find(std::string_view name) const {
  for (std::size_t column = 0; column < header_.size(); ++column) {
    if (header_[column].name == name) return column;
  }
  return std::nullopt;
}

std::size_t TextTable::take_quoted(std::size_t at, Row& row) const {
  std::size_t close = text_.find('"', at + 1);
  bool has_escapes = false;
  for (; close != kNowhere && text_[close + 1] == '"'; close = text_.find('"', close + 2)) {
    has_escapes = true;
  }
  std::size_t after = close + 1;
  while (close != kNowhere && is_blank(text_[after]) && text_[after] != separator_) ++after;
  const bool ends_cell = close != kNowhere && (text_[after] == separator_ || text_[after] == '\n');
  if (!ends_cell) return at;  // A stray quote is part of the text.
  std::string_view cell(&text_[at + 1], close - at - 1);
  row.next_line_ += static_cast<std::size_t>(std::count(cell.begin(), cell.end(), '\n'));
  if (has_escapes) {
    std::string& plain = row.unescaped_.emplace_back();
    for (std::size_t i = 0; i < cell.size(); i += cell[i] == '"' ? 2 : 1) plain += cell[i];
    cell = plain;
  }
  row.cells_.push_back(trim(cell));
  return after;
}

/// Returns where the row's line ends.
std::size_t TextTable::split_cells(std::size_t at, Row& row) const {
  row.cells_.clear();
  row.unescaped_.clear();
  const char* const text = text_.data();
  const char separator = separator_;
  const char also = separator == kBlanks ? '\t' : separator;
  while (true) {
    while (is_blank(text[at]) && (text[at] != separator || separator == kBlanks)) ++at;
    const std::size_t start = at;
    if (text[at] == '"') at = take_quoted(at, row);
    if (at == start) {
      while (text[at] != separator && text[at] != also && text[at] != '\n') ++at;
      std::string_view cell(text + start, at - start);
      if (separator == kOneColumn) cell = cell.substr(0, cell.find(" # "));
      if (separator == kBlanks && cell == "#") return text_.find('\n', at);
      while (!cell.empty() && is_blank(cell.back())) cell.remove_suffix(1);
      row.cells_.push_back(cell);
    }
    if (text[at] == '\n') return at;
    ++at;
  }
}

bool TextTable::next(Row& row) const {
  if (row.next_line_ == 0) {
    row.next_line_ = first_line_;
    row.next_byte_ = first_byte_;
  }
  while (row.next_byte_ < text_.size()) {
    row.line_ = row.next_line_++;
    std::size_t visible = row.next_byte_;
    while (text_[visible] == ' ' || (is_blank(text_[visible]) && separator_ != '\t')) ++visible;
    if (is_comment(std::string_view(text_).substr(visible))) {
      row.next_byte_ = text_.find('\n', visible) + 1;
      continue;
    }
    row.next_byte_ = split_cells(row.next_byte_, row) + 1;
    while (!row.cells_.empty() && row.cells_.back().empty()) row.cells_.pop_back();
    if (!row.cells_.empty()) return true;
  }
  row.cells_.clear();
  return false;
}

std::optional<std::string> TextTable::doubt_about_comments() const {
  if (header_.size() < 2) return std::nullopt;
  std::size_t count = 0;
  std::size_t first = 0;
  Row row;
  for (std::size_t at = text_.find("\n#", first_byte_ - 1); at != kNowhere;
       at = text_.find("\n#", at + 1)) {
    if (is_blank(text_[at + 2]) || !is_comment(std::string_view(text_).substr(at + 1))) continue;
    split_cells(at + 1, row);
    if (row.size() == header_.size() && count_numbers(row) > 0 && count++ == 0) first = at;
  }
  if (count == 0) return std::nullopt;
  const std::string_view above = std::string_view(text_).substr(0, first);
  return fmt::format(
      "{}: left out {} row{} starting with #, from line {} on, as comments. If the # belongs to a "
      "name, "
      "put that in double quotes.",
      quote(name_), count, count == 1 ? "" : "s", 2 + std::count(above.begin(), above.end(), '\n'));
}

std::vector<std::string> TextTable::doubts() const {
  std::vector<std::string> all;
  if (auto doubt = doubt_about_comments()) all.push_back(std::move(*doubt));
  const auto first = std::lower_bound(marked_rows_.begin(), marked_rows_.end(), first_line_);
  if (const auto count = marked_rows_.end() - first; count > 0) {
    all.push_back(fmt::format(
        "{}: row {}{} hidden or struck through, and read like any other. To leave a row out, "
        "delete "
        "it.",
        quote(name_), *first, count == 1 ? " is" : fmt::format(" and {} more are", count - 1)));
  }
  return all;
}

/// `width` is that of the data below.
std::vector<Heading> TextTable::headings(const Row& row, std::size_t width) const {
  if (row.size() > limits::kUnits) {
    fail("{} has more than {} columns. Split it.", quote(name_), limits::kUnits);
  }
  std::vector<std::string> titles;
  for (std::size_t i = 0; i < row.size(); ++i) {
    const bool has_too_many = titles.size() + row.size() - i > width;
    if (separator_ == kBlanks && i > 0 && continues_heading(row[i - 1], row[i], has_too_many)) {
      (titles.back() += ' ') += row[i];
    } else {
      titles.emplace_back(row[i]);
    }
  }
  std::vector<Heading> parsed;
  parsed.reserve(titles.size());
  for (const std::string& title : titles) parsed.push_back(parse_heading(title));
  return parsed;
}

std::size_t TextTable::count_known(const std::vector<Heading>& headings) const {
  return knows_ ? static_cast<std::size_t>(std::count_if(headings.begin(), headings.end(), knows_))
                : 0;
}

void TextTable::start_after(const Row& row) {
  first_byte_ = row.next_byte_;
  first_line_ = row.next_line_;
}

void TextTable::find_header() {
  constexpr std::size_t kMostTitles = 200;
  Row row;
  Row below;
  next(below);
  std::size_t most_known = 0;
  bool is_above_numbers = true;
  for (std::size_t above = 0; above < kMostTitles && next(row); ++above) {
    next(below);
    const std::size_t numbers = count_numbers(row);
    if (numbers == row.size()) break;
    std::vector<Heading> candidate = headings(row, below.size());
    const auto is_number = [](const Heading& h) { return parse_spelt_number(h.text).has_value(); };
    const bool has_number = std::any_of(candidate.begin(), candidate.end(), is_number);
    const std::size_t known = count_known(candidate);
    const bool is_slip = row.size() == 1 && is_slip_in_number(row[0]);
    const bool is_better = known > most_known && (known > 1 || !has_number);
    const bool is_as_good = known == most_known && is_above_numbers && !has_number && !is_slip;
    if ((is_better || is_as_good) && (header_.empty() || !is_row_of_units(candidate))) {
      header_ = std::move(candidate);
      most_known = known;
      titles_ = above;
      start_after(row);
      // R's write.table heads every column but its quoted row names.
      if (separator_ == kBlanks && below.size() == header_.size() + 1 &&
          text_.compare(first_byte_, 3, "\"1\"") == 0) {
        header_.insert(header_.begin(), Heading{});
      }
    }
    is_above_numbers = is_above_numbers && !has_number;
  }
}

/// NumPy's savetxt writes the header as the last comment.
void TextTable::find_header_in_comment() {
  Row first;
  const bool has_data = next(first);
  std::size_t comment = kNowhere;
  for (std::size_t at = 0; at < text_.size(); at = text_.find('\n', at) + 1) {
    if (text_[at] != '\n' && !is_comment(std::string_view(text_).substr(at))) break;
    if (text_[at] == '#' || text_[at] == '%') comment = at;
    first_byte_ = text_.find('\n', at) + 1;
    ++first_line_;
  }
  if (comment == kNowhere || !has_data) return;
  Row row;
  split_cells(text_.find_first_not_of("#%", comment), row);
  std::vector<Heading> candidate = headings(row, first.size());
  if (candidate.size() == first.size() &&
      count_known(candidate) >= std::min<std::size_t>(2, first.size())) {
    header_ = std::move(candidate);
  }
}

void TextTable::take_row_of_units() {
  Row row;
  if (header_.empty() || !next(row) || count_numbers(row) > 0) return;
  std::vector<Heading> with_units = header_;
  bool has_unit = false;
  for (std::size_t column = 0; column < header_.size(); ++column) {
    const Heading cell = parse_heading(row[column]);
    if (cell.text == "V" && header_[column].unit.empty()) with_units[column].unit = "v";
    if (!is_bare_unit(cell)) continue;
    if (!header_[column].unit.empty() && header_[column].unit != cell.unit) return;
    with_units[column].unit = cell.unit;
    has_unit = true;
  }
  if (!has_unit) return;
  header_ = std::move(with_units);
  row_of_units_.assign(row.cells_.begin(), row.cells_.end());
  start_after(row);
}

void TextTable::find_decimal_mark() {
  constexpr int kClearLead = 100;
  decimal_mark_ = '.';
  if (is_sheet_ || text_.find(separator_ == ',' ? '"' : ',', first_byte_) == kNowhere) return;
  int lead_of_commas = 0;
  for (Row row; std::abs(lead_of_commas) < kClearLead && next(row);) {
    for (const std::string_view cell : row.cells_) {
      const auto number = parse_spelt_number(cell);
      if (!number || number->is_ambiguous || number->mark == 0) continue;
      lead_of_commas += number->mark == ',' ? 1 : -1;
    }
  }
  if (lead_of_commas > 0) decimal_mark_ = ',';
  if (lead_of_commas == 0 && separator_ == ';') decimal_mark_ = 0;
}

std::optional<double> TextTable::parse(std::string_view cell) const {
  if (decimal_mark_ != ',') {
    if (const auto plain = parse_number(cell)) return plain;
  }
  const auto number = parse_spelt_number(cell);
  if (!number) return std::nullopt;
  if (number->is_ambiguous && decimal_mark_ != 0 && number->mark != decimal_mark_) {
    return std::nullopt;
  }
  return number->value;
}

double TextTable::number(const Row& row, std::size_t column) const {
  const std::string_view cell = row[column];
  const std::optional<double> value = parse(cell);
  if (value && std::isfinite(*value)) return *value;
  const bool is_named = column < header_.size() && !header_[column].text.empty();
  const std::string place = is_named ? quote(header_[column].text) : std::to_string(column + 1);
  refuse_number(row.line(), cell, row.size() > 1 || cell.empty() ? place : "");
}

void TextTable::refuse_number(std::size_t line, std::string_view cell,
                              const std::string& column) const {
  if (cell.empty()) {
    fail("{}: column {} is empty. Fill it in or remove the line.", where(line), column);
  }
  if (!parse(cell) && parse_spelt_number(cell)) {
    fail(
        "{}: the mark in {} may set apart decimals or thousands. Save the file with decimal "
        "points and without thousands separators.",
        where(line), quote(cell));
  }
  const std::string place = column.empty() ? "" : " in column " + column;
  if (is_sheet_ && (cell.starts_with('=') || cell.starts_with("of:="))) {
    fail("{}: the formula{} has no stored result. Open the workbook and save it again.",
         where(line), place);
  }
  fail("{}: {}{} is not a {}number. Correct it, or {}.", where(line), quote(cell), place,
       parse(cell) ? "finite " : "",
       is_sheet_ ? "delete the row" : "start the line with # to leave it out");
}

std::string TextTable::where(std::size_t line) const {
  return fmt::format("{}, {} {}", quote(name_), is_sheet_ ? "row" : "line", line);
}

}  // namespace hebbline
