#include <fmt/format.h>

#include <cmath>

#include "core/text.hpp"
#include "hebbline/run.hpp"
#include "store/result_writer.hpp"
#include "store/stored_experiment.hpp"
#include "system/output_file.hpp"

namespace hebbline {
namespace {

std::string json_cell(const Column& column, std::size_t row) {
  if (column.kind == Column::Kind::text) return json_text(column.text(row));
  const double value = column.numbers[row];
  if (std::isnan(value)) return "null";
  // JSON has no infinite number.
  return std::isinf(value) ? json_text(format_number(value)) : format_number(value);
}

class JsonWriter final : public ResultWriter {
 public:
  explicit JsonWriter(const std::string& path) : file_(path) {}

  void begin(const Experiment& experiment, const Table& columns) override {
    std::vector<std::string> described;
    for (const Column& column : columns.columns) {
      described.push_back(fmt::format(R"(    {{"name": {}, "kind": "{}", "unit": {}, "key": {}}})",
                                      json_text(column.name), kind_name(column),
                                      json_text(column.unit), column.is_key));
      keys_.push_back(fmt::format("{}{}: ", keys_.empty() ? "" : ", ", json_text(column.name)));
    }
    file_.write(fmt::format(
        "{{\n  \"format\": \"{}\",\n  \"version\": {},\n  \"hebbline_version\": \"{}\",\n"
        "  \"experiment\": {},\n  \"columns\": [\n{}\n  ],\n  \"rows\": [",
        kResultFormat, kResultVersion, version(), experiment_json(experiment),
        join(described, ",\n")));
  }

  void add_rows(const Table& rows) override {
    std::string line;
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      line = has_rows_ ? ",\n    {" : "\n    {";
      for (std::size_t index = 0; index < keys_.size(); ++index) {
        (line += keys_[index]) += json_cell(rows.columns[index], row);
      }
      file_.write(line += '}');
      has_rows_ = true;
    }
  }

  void finish() override {
    file_.write("\n  ]\n}\n");
    file_.commit();
  }

 private:
  OutputFile file_;
  std::vector<std::string> keys_;
  bool has_rows_ = false;
};

}  // namespace

std::unique_ptr<ResultWriter> open_json_writer(const std::string& path) {
  return std::make_unique<JsonWriter>(path);
}

}  // namespace hebbline
