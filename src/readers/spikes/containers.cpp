// Files of named arrays, in which spikes have to be searched for: MATLAB, NumPy and plain HDF5.

#include <algorithm>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "core/time_spans.hpp"
#include "formats/hdf5/tree.hpp"
#include "formats/matlab/matlab.hpp"
#include "formats/npy/npy.hpp"
#include "formats/zip/zip.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/trains.hpp"
#include "readers/spikes/variables.hpp"
#include "system/file.hpp"

namespace hebbline::spikes {
namespace {

constexpr std::string_view kPickledAdvice =
    "holds Python objects, and not plain numbers; such a pickle is never opened. If you trust it, "
    "load it in Python with numpy.load(path, allow_pickle=True), and give the trains to "
    "hebbline.inspect(trains, time_unit=UNIT)";

Recording as_format(Recording recording, const char* format) {
  recording.format = format;
  return recording;
}

/// A TsGroup or Ts, in seconds. `start` and `end` bound the time that it covers.
std::optional<Recording> read_pynapple(const arrays::Value& file, const Source& source) {
  const std::vector<std::string> type = file.field("type", 0)->texts();
  if (type.size() != 1 || !type[0].starts_with("Ts") || !file.has_field("t")) return std::nullopt;
  if (type[0] != "TsGroup" && type[0] != "Ts") {
    fail("{} is a {} of pynapple, a signal. Save the spikes as a TsGroup.", quote(source.path),
         quote(type[0]));
  }
  const std::vector<double> times = file.field("t", 0)->numbers();
  const std::vector<double> ids =
      type[0] == "Ts" ? std::vector(times.size(), 1.0) : file.field("index", 0)->numbers();
  const std::vector<double> starts = file.field("start", 0)->numbers();
  const std::vector<double> ends = file.field("end", 0)->numbers();
  if (ids.size() != times.size() || starts.size() != ends.size()) {
    fail("{} has arrays of pynapple that differ in length. Save it again.", quote(source.path));
  }
  Recording recording{.units = {}, .format = "pynapple"};
  UnitIndex units(recording, source.path);
  for (const double key : file.field("keys", 0)->numbers()) units.numbered(key);
  for (std::size_t k = 0; k < ids.size(); ++k) units.numbered(ids[k]).times_ms.push_back(times[k]);
  if (starts.size() > 1) {
    const TimeSpans support = closed_spans_ms(starts, ends);
    for (Unit& unit : recording.units) unit.observed = support;
  }
  if (file.has_field("_metadata")) {
    recording.notes.push_back(fmt::format(
        "{}: any labels are in a pickle, which is never opened. In Python, hebbline takes them "
        "from pynapple.load_file(path).",
        quote(source.path)));
  }
  convert_times(recording, {"s"}, source.path, source.options);
  return recording;
}

}  // namespace

bool is_matlab(const Source& source) {
  const std::string_view head = source.head;
  const std::string_view version = head.size() >= 128 ? head.substr(124, 4) : "";
  return head.starts_with("MATLAB 7.3 MAT") || head.starts_with("MATLAB 5.0 MAT") ||
         version == std::string_view("\0\2IM", 4) || version == std::string_view("\0\1IM", 4) ||
         version == std::string_view("\1\0MI", 4);
}

std::optional<Recording> read_matlab(const Source& source) {
  if (!is_matlab(source)) return std::nullopt;
  if (source.is_hdf5 || source.head.starts_with("MATLAB 7.3")) {
    return as_format(read_variables(matlab::open_v73(source.path), source), "MATLAB 7.3");
  }
  return as_format(read_variables(matlab::open_v5(source.path), source), "MATLAB 5");
}

std::optional<Recording> read_npy(const Source& source) {
  if (!source.head.starts_with(NpyArray::kMagic)) return std::nullopt;
  const auto array = std::make_shared<NpyArray>(read_file(source.path), source.path);
  if (array->kind == NpyArray::Kind::other) fail("{} {}.", quote(source.path), kPickledAdvice);
  return as_format(read_variables(array, source), "NumPy");
}

std::optional<Recording> read_npz(const Source& source) {
  if (!is_zip(source.head) || source.head.find(".npy") == std::string::npos) return std::nullopt;
  const std::string bytes = read_file(source.path);
  ZipArchive archive(bytes, source.path);
  const auto file = arrays::Held::record();
  std::string pickled;
  for (const std::string& member : archive.members()) {
    if (!member.ends_with(".npy") || member.find('/') != std::string::npos) {
      fail("{} is a zip archive, but not NumPy's. Unpack it, and name what it holds.",
           quote(source.path));
    }
    const std::string name = member.substr(0, member.size() - 4);
    const auto array =
        std::make_shared<NpyArray>(archive.read(member).value_or(""), source.path + ':' + name);
    if (array->kind == NpyArray::Kind::other) pickled = name;
    file->add(name, array);
  }
  if (auto group = read_pynapple(*file, source)) return group;
  if (auto sorting = read_spikeinterface_arrays(*file, source)) return sorting;
  if (file->has_field("indptr") && file->has_field("format")) {
    fail("{} is a sparse matrix of SciPy. Save its toarray() with numpy.save.", quote(source.path));
  }
  if (!pickled.empty() && source.options.variable.empty()) {
    fail("{}: {} {}. If another array holds the spikes, name it with --variable.",
         quote(source.path), quote(pickled), kPickledAdvice);
  }
  return as_format(read_variables(file, source), "NumPy");
}

std::optional<Recording> read_plain_hdf5(const Source& source) {
  if (!source.is_hdf5) return std::nullopt;
  const hdf5::Object root = hdf5::Object::open(source.path);
  for (const std::string& name : root.names()) {
    const std::optional<hdf5::Object> member = root.find_within(name);
    if (!member || !member->has_attribute("pandas_type")) continue;
    fail("{} is a store of pandas. In Python: hebbline.inspect(pandas.read_hdf(path))",
         quote(source.path));
  }
  return as_format(read_variables(hdf5::as_value(root), source), "HDF5");
}

}  // namespace hebbline::spikes
