#include <algorithm>

#include "core/text.hpp"
#include "store/result_writer.hpp"
#include "system/output_file.hpp"

namespace hebbline {
namespace {

bool looks_like_formula(std::string_view text) {
  if (trim(text).find_first_of("=+-@") != 0) return false;
  const std::vector<std::string_view> pieces = words(text);
  return !std::all_of(pieces.begin(), pieces.end(),
                      [](std::string_view piece) { return parse_number(piece).has_value(); });
}

std::string csv_field(const std::string& text) {
  // Spreadsheets run a formula even inside quotes; a leading apostrophe makes it text.
  std::string field = looks_like_formula(text) ? "'" + text : text;
  if (field.find_first_of(",;\"\t\r\n") == std::string::npos) return field;
  std::string quoted = "\"";
  for (const char letter : field) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

bool repeats_above(const Column& column, std::size_t row) {
  if (row == 0) return false;
  return column.kind == Column::Kind::text ? column.texts[row] == column.texts[row - 1]
                                           : column.numbers[row] == column.numbers[row - 1];
}

class CsvWriter final : public ResultWriter {
 public:
  explicit CsvWriter(const std::string& path) : file_(path) {}

  void begin(const Experiment& /*experiment*/, const Table& columns) override {
    for (const Column& column : columns.columns) fields_.push_back(csv_field(column.name));
    if (!fields_.empty()) write_line();
  }

  void add_rows(const Table& rows) override {
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      for (std::size_t index = 0; index < fields_.size(); ++index) {
        const Column& column = rows.columns[index];
        if (repeats_above(column, row)) continue;
        fields_[index] = column.kind == Column::Kind::text ? csv_field(column.texts[row])
                                                           : format_number(column.numbers[row]);
      }
      write_line();
    }
  }

  void finish() override { file_.commit(); }

 private:
  void write_line() {
    line_.clear();
    for (const std::string& field : fields_) (line_ += field) += ',';
    line_.back() = '\n';
    // Readers skip a blank line, which would lose the row.
    file_.write(line_.size() == 1 ? std::string_view("\"\"\n") : line_);
  }

  OutputFile file_;
  std::vector<std::string> fields_;
  std::string line_;
};

}  // namespace

std::unique_ptr<ResultWriter> open_csv_writer(const std::string& path) {
  return std::make_unique<CsvWriter>(path);
}

}  // namespace hebbline
