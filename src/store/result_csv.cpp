#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "store/result_writer.hpp"
#include "system/output_file.hpp"

namespace hebbline {
namespace {

bool looks_like_formula(std::string_view text) {
  if (trim(text).find_first_of("=+-@") != 0) return false;
  const std::vector<std::string_view> pieces = words(text);
  // To a spreadsheet, "-inf" is no number but the negative of a name.
  return !std::all_of(pieces.begin(), pieces.end(), [](std::string_view piece) {
    const std::optional<double> number = parse_number(piece);
    return number && std::isfinite(*number);
  });
}

std::string csv_field(const std::string& text) {
  // Spreadsheets run a formula even inside quotes; a leading apostrophe makes it text.
  std::string field = looks_like_formula(text) ? "'" + text : text;
  if (field.find_first_of(",;\"\t\r\n") == std::string::npos) return field;
  std::string quoted = "\"";
  for (const char letter : field) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

/// The fields of a column, row after row. One that repeats is not worked out again.
class CsvFields {
 public:
  explicit CsvFields(const Column& column) : column_(&column) {
    if (!column.codes) return;
    for (const std::string& text : column.texts) coded_.push_back(csv_field(text));
  }

  const std::string& next(std::size_t row) {
    const Column& column = *column_;
    if (column.codes) return coded_[(*column.codes)[row]];
    if (column.kind == Column::Kind::text) {
      if (row == 0 || column.texts[row] != column.texts[row - 1])
        last_ = csv_field(column.texts[row]);
    } else if (row == 0 || column.numbers[row] != column.numbers[row - 1]) {
      last_ = format_number(column.numbers[row]);
    }
    return last_;
  }

 private:
  const Column* column_;
  std::vector<std::string> coded_;
  std::string last_;
};

/// The last comma becomes the end of the line.
std::string_view ended(std::string& line) {
  line.back() = '\n';
  // Readers skip a blank line, which would lose the row.
  return line.size() == 1 ? std::string_view("\"\"\n") : line;
}

void write_header(const Table& table, const auto& write) {
  std::string line;
  for (const Column& column : table.columns) (line += csv_field(column.name)) += ',';
  if (!line.empty()) write(ended(line));
}

void write_rows(const Table& table, const auto& write) {
  std::vector<CsvFields> columns(table.columns.begin(), table.columns.end());
  std::string line;
  for (std::size_t row = 0, count = table.rows(); row < count; ++row, line.clear()) {
    for (CsvFields& fields : columns) (line += fields.next(row)) += ',';
    write(ended(line));
  }
}

class CsvWriter final : public ResultWriter {
 public:
  explicit CsvWriter(const std::string& path) : file_(path) {}

  void begin(const Experiment& /*experiment*/, const Table& columns) override {
    write_header(columns, [&](std::string_view line) { file_.write(line); });
  }

  void add_rows(const Table& rows) override {
    write_rows(rows, [&](std::string_view line) { file_.write(line); });
  }

  void finish() override { file_.commit(); }

 private:
  OutputFile file_;
};

}  // namespace

std::string csv_text(const Table& table) {
  std::string text;
  const auto append = [&](std::string_view line) { text += line; };
  write_header(table, append);
  write_rows(table, append);
  return text;
}

std::unique_ptr<ResultWriter> open_csv_writer(const std::string& path) {
  return std::make_unique<CsvWriter>(path);
}

}  // namespace hebbline
