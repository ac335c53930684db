#include <hdf5.h>

#include <algorithm>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/hdf5/hdf5.hpp"
#include "hebbline/run.hpp"
#include "store/result_writer.hpp"
#include "store/stored_experiment.hpp"
#include "system/output_file.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace {

using hdf5::Handle;

/// Rows go out in blocks of this size, so the file's bytes do not depend on how they came in.
constexpr std::size_t kBlockRows = 1U << 14U;

class Hdf5Writer final : public ResultWriter {
 public:
  explicit Hdf5Writer(const std::string& path) : path_(path), output_(path) {
    const hdf5::Lock lock;
    const Handle creation(H5Pcreate(H5P_FILE_CREATE));
    check(H5Pset_obj_track_times(creation.id(), false));
    check(H5Pset_link_creation_order(creation.id(), H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    check(H5Pset_file_locking(access.id(), false, true));
    file_ =
        owned(H5Fcreate(output_.draft_path().c_str(), H5F_ACC_TRUNC, creation.id(), access.id()));
    text_type_ = owned(H5Tcopy(H5T_C_S1));
    check(H5Tset_size(text_type_.id(), H5T_VARIABLE));
    check(H5Tset_cset(text_type_.id(), H5T_CSET_UTF8));
  }

  // Rows may come from any thread, so each step takes a lock of its own.
  void begin(const Experiment& experiment, const Table& columns) override {
    const hdf5::Lock lock;
    attach_text(file_, "format", std::string(kResultFormat));
    attach_text(file_, "version", std::to_string(kResultVersion));
    attach_text(file_, "hebbline_version", std::string(version()));
    attach_text(file_, "experiment", experiment_json(experiment));
    attach(file_, "seed", H5T_NATIVE_UINT64, &experiment.seed);
    for (const Column& column : columns.columns) {
      block_.columns.push_back({column.name, column.kind, column.unit, column.is_key});
    }
  }

  void add_rows(const Table& rows) override {
    for (std::size_t row = 0; row < rows.rows(); ++row) {
      for (std::size_t index = 0; index < block_.columns.size(); ++index) {
        Column& column = block_.columns[index];
        if (column.kind == Column::Kind::text) {
          column.texts.push_back(valid_utf8(rows.columns[index].text(row)));
        } else {
          column.numbers.push_back(rows.columns[index].numbers[row]);
        }
      }
      if (block_.rows() == kBlockRows) write_block();
    }
  }

  void finish() override {
    const hdf5::Lock lock;
    write_block();
    // Closing cannot report a full disk; flushing does.
    check(H5Fflush(file_.id(), H5F_SCOPE_GLOBAL));
    datasets_.clear();
    file_ = Handle(-1);
    output_.commit();
  }

 private:
  void check(hdf5::Id status) const {
    if (status >= 0) return;
    fail<Error>("could not finish writing {}. Make room, or write elsewhere.", quote(path_));
  }

  [[nodiscard]] Handle owned(hdf5::Id id) const {
    check(id);
    return Handle(id);
  }

  void attach(const Handle& object, const char* name, hid_t type, const void* value) const {
    const Handle scalar(H5Screate(H5S_SCALAR));
    const Handle attribute =
        owned(H5Acreate2(object.id(), name, type, scalar.id(), H5P_DEFAULT, H5P_DEFAULT));
    check(H5Awrite(attribute.id(), type, value));
  }

  void attach_text(const Handle& object, const char* name, const std::string& text) const {
    const char* const letters = text.c_str();
    attach(object, name, text_type_.id(), &letters);
  }

  [[nodiscard]] hid_t type_of(const Column& column) const {
    return column.kind == Column::Kind::text ? text_type_.id() : H5T_NATIVE_DOUBLE;
  }

  [[nodiscard]] Handle create_dataset(const Column& column) const {
    const hsize_t empty = 0;
    const hsize_t unlimited = H5S_UNLIMITED;
    const hsize_t chunk = std::max<std::size_t>(column.size(), 1);
    const Handle space(H5Screate_simple(1, &empty, &unlimited));
    const Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    check(H5Pset_chunk(creation.id(), 1, &chunk));
    check(H5Pset_obj_track_times(creation.id(), false));
    // A slash, as in the path of a rule file, would name a group.
    std::string name = valid_utf8(column.name);
    std::replace(name.begin(), name.end(), '/', '_');
    while (H5Lexists(file_.id(), name.c_str(), H5P_DEFAULT) > 0) name += '_';
    Handle dataset = owned(H5Dcreate2(file_.id(), name.c_str(), type_of(column), space.id(),
                                      H5P_DEFAULT, creation.id(), H5P_DEFAULT));
    const std::uint8_t is_key = column.is_key ? 1 : 0;
    attach_text(dataset, "kind", std::string(kind_name(column)));
    attach_text(dataset, "unit", column.unit);
    attach(dataset, "key", H5T_NATIVE_UINT8, &is_key);
    return dataset;
  }

  void write_block() {
    const hdf5::Lock lock;
    const hsize_t count = block_.rows();
    const hsize_t total = written_ + count;
    for (std::size_t index = 0; index < block_.columns.size(); ++index) {
      Column& column = block_.columns[index];
      if (index == datasets_.size()) datasets_.push_back(create_dataset(column));
      if (count == 0) continue;
      const hid_t dataset = datasets_[index].id();
      check(H5Dset_extent(dataset, &total));
      const Handle in_file(H5Dget_space(dataset));
      const Handle in_memory(H5Screate_simple(1, &count, nullptr));
      check(H5Sselect_hyperslab(in_file.id(), H5S_SELECT_SET, &written_, nullptr, &count, nullptr));
      std::vector<const char*> texts;
      texts.reserve(column.texts.size());
      for (const std::string& text : column.texts) texts.push_back(text.c_str());
      const void* const cells =
          texts.empty() ? static_cast<const void*>(column.numbers.data()) : texts.data();
      check(H5Dwrite(dataset, type_of(column), in_memory.id(), in_file.id(), H5P_DEFAULT, cells));
      column.numbers.clear();
      column.texts.clear();
    }
    written_ = total;
  }

  std::string path_;
  OutputFile output_;
  Handle file_{-1};
  Handle text_type_{-1};
  std::vector<Handle> datasets_;
  Table block_;
  hsize_t written_ = 0;
};

}  // namespace

std::unique_ptr<ResultWriter> open_hdf5_writer(const std::string& path) {
  return std::make_unique<Hdf5Writer>(path);
}

}  // namespace hebbline
