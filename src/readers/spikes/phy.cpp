// Folders of Phy and Kilosort, also under ALF's names.

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/npy/npy.hpp"
#include "formats/text/text_table.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/ids.hpp"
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

  [[nodiscard]] const std::vector<std::string>& names() const { return names_; }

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
  if (!array.is_vector()) fail("{} should be one column of numbers. Export it again.", quote(path));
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

/// The cells of columns about clusters, by heading and by id. Later files correct earlier ones.
using ClusterColumns = std::map<std::string, std::map<std::string, std::string>>;

void read_cluster_table(const std::string& path, ClusterColumns& columns) {
  const TextTable table(read_file(path), path, [](const Heading& heading) {
    return heading.name == "cluster_id" || heading.name == "id";
  });
  const std::size_t id = table.find("cluster_id").value_or(0);
  for (TextTable::Row row; table.next(row);) {
    // Phy leaves rows without an id after merges.
    if (row[id].empty()) continue;
    const std::string cluster = format_number(table.number(row, id));
    for (std::size_t column = 0; column < table.header().size(); ++column) {
      const std::string_view cell = row[column];
      if (cell.empty() || table.parse(cell) || lower_case(cell) == "nan") continue;
      columns[table.header()[column].text][cluster] = cell;
    }
  }
}

void read_annotations(const std::string& path, ClusterColumns& columns) {
  constexpr std::array kGroups{"noise", "mua", "good", "unsorted"};
  const NpyArray codes = read_vector(path);
  for (std::size_t row = 0; row < codes.size(); ++row) {
    if (!(codes[row] >= 0 && codes[row] <= 3)) continue;
    columns["group"][std::to_string(row)] = kGroups.at(static_cast<std::size_t>(codes[row]));
  }
}

void label_units(const Folder& folder, const Source& source, Recording& recording) {
  std::vector<std::string> names = folder.names();
  // Phy saves a curation in cluster_group.tsv, and only copies it to the others.
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string& name) { return !name.starts_with("cluster_group"); });
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string& name) { return name != "cluster_group.tsv"; });
  std::stable_partition(names.begin(), names.end(),
                        [](const std::string& name) { return name == "cluster_KSLabel.tsv"; });
  ClusterColumns columns;
  std::string unread;
  for (const std::string& name : names) {
    const bool is_table = name.ends_with(".tsv") || name.ends_with(".csv");
    const bool is_metrics = name.starts_with("clusters.metrics.");
    try {
      if (is_table && (name.starts_with("cluster_") || is_metrics))
        read_cluster_table(folder.find(name), columns);
      if (name.starts_with("clusters._phy_annotation."))
        read_annotations(folder.find(name), columns);
    } catch (const InputError& problem) {
      recording.warnings.push_back(fmt::format("Labels were left out. {}", problem.what()));
    }
    if (is_metrics) unread = name;
  }
  std::vector<Tag> tags;
  for (auto& [heading, cells] : columns) {
    Tag& tag = tags.emplace_back(parse_heading(heading));
    for (const Unit& unit : recording.units) tag.add(cells[unit.id]);
  }
  describe_units(recording, tags, source.path);
  if (unread.empty()) return;
  recording.warnings.push_back(fmt::format(
      "{}: the quality metrics in {} were not read, so clusters that fail them are analysed too. "
      "Pick by id those whose label is 1 there.",
      quote(source.path), quote(unread)));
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
  const std::size_t count = times.size();
  for (std::size_t i = 0; i < count; ++i) {
    const double time = times[i];
    units.numbered(ids[i]).times_ms.push_back(time);
    are_whole = are_whole && time == std::floor(time);
  }
  label_units(folder, source, recording);

  // Fractions are no sample numbers: some pipelines overwrite the file with seconds.
  Clock clock = is_alf ? Clock{"s", {}, Clock::Basis::custom} : Clock{are_whole ? "samples" : ""};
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

}  // namespace hebbline::spikes
