#include "store/result_writer.hpp"

#include "core/fail.hpp"
#include "core/text.hpp"
#include "hebbline/result.hpp"
#include "system/file.hpp"
#include "system/output_file.hpp"

namespace hebbline {
namespace {

auto opener_for(const std::string& path) {
  const std::string extension = extension_of(path);
  if (extension == ".json") return open_json_writer;
  if (extension == ".h5" || extension == ".hdf5") {
    if (is_stream(path)) fail("HDF5 cannot be written to the pipe {}. Name a file.", quote(path));
    return open_hdf5_writer;
  }
  if (extension == ".csv" || is_stream(path)) return open_csv_writer;
  fail("cannot tell the format of {}. End its name in .csv, .json or .h5.", quote(path));
}

}  // namespace

std::unique_ptr<ResultWriter> open_result_writer(const std::string& path) {
  return opener_for(path)(path);
}

void check_result_path(const std::string& path) {
  opener_for(path);
  check_writable(path);
}

std::string_view kind_name(const Column& column) {
  if (column.kind == Column::Kind::text) return "text";
  return column.kind == Column::Kind::count ? "count" : "number";
}

void save_result(const Result& result, const std::string& path) {
  const auto document = result.documents.find(extension_of(path));
  if (document != result.documents.end()) return write_file(path, document->second);
  const auto writer = open_result_writer(path);
  writer->begin(result.experiment, result.table);
  writer->add_rows(result.table);
  writer->finish();
}

}  // namespace hebbline
