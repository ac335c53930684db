// Folders of Phy and Kilosort, also under ALF's names, and NumPy arrays on their own.

#include <algorithm>
#include <cmath>
#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/npy/npy.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/text.hpp"
#include "readers/spikes/trains.hpp"
#include "system/file.hpp"
#include "system/text_encoding.hpp"

namespace hebbline::spikes {
namespace {

class Folder {
 public:
  explicit Folder(const Source& source) : source_(source), names_(source.names_in_folder()) {}

  /// The path of a file, or an empty text if there is none.
  [[nodiscard]] std::string find(const std::string& name) const {
    return std::binary_search(names_.begin(), names_.end(), name) ? source_.path_of(name) : "";
  }

  /// ALF lets further parts follow the name, such as a probe or a UUID.
  [[nodiscard]] std::string find_alf(const std::string& stem) const {
    std::vector<std::string> found;
    for (const std::string& name : names_) {
      if (name == stem + ".npy") return source_.path_of(name);
      if (name.starts_with(stem + ".") && name.ends_with(".npy")) found.push_back(name);
    }
    if (found.size() > 1) {
      fail("{} has several sortings: {}. Put each in a folder of its own.",
           quote(source_.path_of("")), join(found));
    }
    return found.empty() ? "" : source_.path_of(found[0]);
  }

 private:
  const Source& source_;
  std::vector<std::string> names_;
};

NpyArray read_vector(const std::string& path) {
  NpyArray array(read_file(path), path);
  if (!array.is_vector()) fail("{} should have one value per spike, but is a matrix.", quote(path));
  return array;
}

/// The file is a Python script, which is searched and never run.
std::optional<double> rate_from_params(const std::string& path, const ReadOptions& options) {
  const std::string script = decode_text(read_file(path), path);
  std::optional<std::string> written;
  for (const std::string_view line : split(script, '\n')) {
    for (const std::string_view statement : split(line.substr(0, line.find('#')), ';')) {
      const auto sides = split(statement, '=');
      if (sides.size() == 2 && sides[0] == "sample_rate") written = sides[1];
    }
  }
  if (!written) return std::nullopt;
  std::string number = *written;
  std::erase(number, '_');
  for (const std::string_view cast :
       {"float(", "int(", "np.float64(", "np.float32(", "np.int64("}) {
    if (number.starts_with(cast) && number.ends_with(')')) {
      number = number.substr(cast.size(), number.size() - cast.size() - 1);
    }
  }
  const std::optional<double> rate = parse_number(number);
  if (!rate && !options.sample_rate_hz) {
    fail("{} sets sample_rate to {}, which is not a plain number. Give --sample-rate HZ.",
         quote(path), quote(*written));
  }
  return rate;
}

void read_labels(const std::string& path, std::map<std::string, std::string>& labels) {
  const TextTable table(read_file(path), path, [](const Heading& heading) {
    return heading.name == "cluster_id" || heading.name == "id";
  });
  // Within a file too, a person's verdict replaces the sorter's.
  for (const std::string_view name : {"kslabel", "group"}) {
    const std::optional<std::size_t> column = table.find(name);
    const std::size_t id = table.find("cluster_id").value_or(0);
    for (TextTable::Row row; column && table.next(row);) {
      if (!row[*column].empty()) labels[format_number(table.number(row, id))] = row[*column];
    }
  }
}

void label_units(const Folder& folder, Recording& recording) {
  std::map<std::string, std::string> labels;
  for (const char* const name :
       {"cluster_KSLabel.tsv", "cluster_info.tsv", "cluster_groups.csv", "cluster_group.tsv"}) {
    if (const std::string path = folder.find(name); !path.empty()) read_labels(path, labels);
  }
  for (Unit& unit : recording.units) unit.label = labels[unit.id];
}

}  // namespace

std::optional<Recording> read_phy(const Source& source) {
  const std::string& name = source.name;
  const bool is_times = name == "spike_times.npy" || name.starts_with("spikes.times.");
  const bool is_part = is_times || name == "params.py" || name == "spike_clusters.npy" ||
                       name == "spike_templates.npy" || name == "cluster_group.tsv" ||
                       name.starts_with("spikes.clusters.");
  if (!source.is_folder && (!is_part || source.head.empty())) return std::nullopt;
  const Folder folder(source);
  const bool is_alf = folder.find("spike_times.npy").empty();
  const std::string times_path =
      is_alf ? folder.find_alf("spikes.times") : folder.find("spike_times.npy");
  if (times_path.empty()) return std::nullopt;
  std::string ids_path =
      is_alf ? folder.find_alf("spikes.clusters") : folder.find("spike_clusters.npy");
  if (ids_path.empty()) {
    ids_path = is_alf ? folder.find_alf("spikes.templates") : folder.find("spike_templates.npy");
  }
  if (ids_path.empty()) {
    if (is_times) return std::nullopt;
    fail("{} has spike times, but neither spike_clusters.npy nor spike_templates.npy. Copy one.",
         quote(source.path_of("")));
  }

  const NpyArray times = read_vector(times_path);
  const NpyArray ids = read_vector(ids_path);
  if (times.size() != ids.size()) {
    fail("{} has {}, but {} has {}. Take both from the same sorting.", quote(times_path),
         counted(times.size(), "spike"), quote(ids_path), ids.size());
  }
  Recording recording{.units = {}, .format = "Phy"};
  UnitIndex units(recording, ids_path);
  bool are_whole = true;
  for (std::size_t i = 0; i < times.size(); ++i) {
    const double time = times[i];
    units.numbered(ids[i]).times_ms.push_back(time);
    are_whole = are_whole && time == std::floor(time);
  }
  label_units(folder, recording);

  // Fractions are no sample numbers: some pipelines overwrite the file with seconds.
  Clock clock{is_alf ? "s" : are_whole ? "samples" : ""};
  if (const std::string params = folder.find("params.py"); !is_alf && !params.empty()) {
    clock.sample_rate_hz = rate_from_params(params, source.options);
  }
  if (clock.unit == "samples" && !clock.sample_rate_hz && !source.options.sample_rate_hz) {
    fail("{} counts samples, but no params.py beside it sets sample_rate. Give --sample-rate HZ.",
         quote(times_path));
  }
  convert_times(recording, clock, source.path, source.options);
  return recording;
}

std::optional<Recording> read_numpy(const Source& source) {
  if (!source.head.starts_with(NpyArray::kMagic)) return std::nullopt;
  const NpyArray array(read_file(source.path), source.path);
  Recording recording;
  if (array.is_vector()) {
    Unit& unit = recording.units.emplace_back(Unit{.id = kOnlyUnit});
    for (std::size_t i = 0; i < array.size(); ++i) unit.times_ms.push_back(array[i]);
    convert_times(recording, {}, source.path, source.options);
  } else if (const auto& shape = array.shape(); shape.size() == 2) {
    const auto at = [&](std::size_t row, std::size_t column) {
      return array[array.is_column_major() ? row + column * shape[0] : row * shape[1] + column];
    };
    recording = read_matrix(shape[0], shape[1], at, source.path, source.options);
  } else {
    fail("{} has {} dimensions. Save spike times as a vector or a matrix.", quote(source.path),
         shape.size());
  }
  recording.format = "NumPy";
  return recording;
}

}  // namespace hebbline::spikes
