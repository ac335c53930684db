#pragma once

#include <memory>
#include <string>

#include "hebbline/experiment.hpp"
#include "hebbline/table.hpp"

namespace hebbline {

/// Takes a result in parts. Destroyed before `finish`, it leaves no file.
class ResultWriter {
 public:
  virtual ~ResultWriter() = default;

  /// Reads only the names, kinds and units of `columns`, not its rows.
  virtual void begin(const Experiment& experiment, const Table& columns) = 0;
  /// The bytes of the file do not depend on how the rows are split into parts.
  virtual void add_rows(const Table& rows) = 0;
  virtual void finish() = 0;
};

/// Picks the format by the extension; a stream without one gets CSV.
std::unique_ptr<ResultWriter> open_result_writer(const std::string& path);
/// Throws InputError now if open_result_writer would later.
void check_result_path(const std::string& path);

// Each is defined in the file of its format.
std::unique_ptr<ResultWriter> open_csv_writer(const std::string& path);
std::unique_ptr<ResultWriter> open_json_writer(const std::string& path);
std::unique_ptr<ResultWriter> open_hdf5_writer(const std::string& path);

/// The bytes of the table's .csv file.
std::string csv_text(const Table& table);

/// "number", "count" or "text".
std::string_view kind_name(const Column& column);

}  // namespace hebbline
