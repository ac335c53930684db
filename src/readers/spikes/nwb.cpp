// Neurodata Without Borders 2: the Units table, with a row per unit and times in seconds.

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/hdf5/hdf5.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

using hdf5::Object;
using Texts = std::vector<std::string>;

/// Some converters put the table into a processing module, and leave /units out.
std::optional<Object> find_units(const Object& root, const Source& source) {
  if (auto units = root.find("units"); units && units->find("spike_times")) return units;
  const std::optional<Object> processing = root.find("processing");
  if (!processing) return std::nullopt;
  std::optional<Object> found;
  Texts paths;
  for (const std::string& module_name : processing->names()) {
    const Object module = (*processing)[module_name];
    for (const std::string& name : module.names()) {
      const Object table = module[name];
      const std::string path = fmt::format("{}/{}", module_name, name);
      const std::string& wanted = source.options.variable;
      if (table.text_attribute("neurodata_type") != "Units" || !table.find("spike_times")) continue;
      if (wanted.empty() || wanted == path) found = table;
      if (wanted == path) return found;
      paths.push_back(quote(path));
    }
  }
  if (paths.size() > (found ? 1 : 0)) {
    fail("{} has these tables of units: {}. Pick one with --variable.", quote(source.path),
         join(paths));
  }
  return found;
}

/// Where each row of a ragged column ends. A column without an index has one value in each row.
std::vector<std::size_t> row_ends(const Object& table, const std::string& column,
                                  std::size_t values, std::size_t rows, const std::string& path) {
  std::vector<double> ends;
  if (const std::optional<Object> index = table.find(column + "_index")) {
    // Drafts of version 2.0 pointed at regions.
    ends = index->kind() == Object::Kind::references ? index->region_ends() : index->numbers();
  } else if (rows == 1) {
    ends = {static_cast<double>(values)};
  } else {
    for (std::size_t row = 1; row <= rows; ++row) ends.push_back(static_cast<double>(row));
  }
  const auto is_place = [](double end) { return end >= 0 && end == std::floor(end); };
  if (ends.size() != rows || !std::all_of(ends.begin(), ends.end(), is_place) ||
      !std::is_sorted(ends.begin(), ends.end()) ||
      (ends.empty() ? 0 : ends.back()) != static_cast<double>(values)) {
    fail("{}: {}_index does not divide the {} of {} among {}. Export the file again.", quote(path),
         column, counted(values, "value"), column, counted(rows, "unit"));
  }
  return {ends.begin(), ends.end()};
}

/// The first of the named columns that has a text for each row; empty if none has.
Texts text_column(const Object& table, std::string_view names, std::size_t rows) {
  const Texts columns = table.names();
  for (const std::string_view name : words(names)) {
    for (const std::string& column : columns) {
      if (lower_case(column) != name || table.find(column + "_index")) continue;
      const Object values = table[column];
      if (values.kind() == Object::Kind::texts && values.size() == rows) return values.texts();
    }
  }
  return {};
}

/// The location of each unit's first electrode.
Texts regions_of_electrodes(const Object& root, const Object& units, std::size_t rows,
                            const std::string& path) {
  Texts regions;
  if (const std::optional<Object> column = units.find("electrodes")) {
    const std::optional<Object> table = column->object_attribute("table");
    const Object electrodes = table ? *table : root["general"]["extracellular_ephys"]["electrodes"];
    const Texts locations = electrodes["location"].texts();
    const std::vector<double> picks = column->numbers();
    std::size_t start = 0;
    for (const std::size_t end : row_ends(units, "electrodes", picks.size(), rows, path)) {
      const double pick = start < end ? picks[start] : -1;
      const bool exists = pick >= 0 && pick < static_cast<double>(locations.size());
      regions.push_back(exists ? locations[static_cast<std::size_t>(pick)] : "");
      start = end;
    }
  } else if (const std::optional<Object> peaks = units.find("peak_channel_id")) {
    // The Allen Institute gives an electrode's id, and not its row.
    const Object electrodes = root["general"]["extracellular_ephys"]["electrodes"];
    const Texts locations = electrodes["location"].texts();
    const std::vector<double> ids = electrodes["id"].numbers();
    for (const double peak : peaks->numbers()) {
      const auto row =
          static_cast<std::size_t>(std::find(ids.begin(), ids.end(), peak) - ids.begin());
      regions.push_back(row < std::min(ids.size(), locations.size()) ? locations[row] : "");
    }
  } else if (const std::optional<Object> groups = units.find("electrode_group")) {
    for (const std::uint64_t group : groups->references()) {
      regions.push_back(groups->follow(group).text_attribute("location").value_or(""));
    }
  }
  return regions;
}

void describe_units(const Object& root, const Object& table, const std::string& path,
                    std::vector<Unit>& units) {
  const std::size_t rows = units.size();
  const Texts labels = text_column(table, "quality label kslabel ks_label cell_type", rows);
  for (std::size_t row = 0; row < labels.size(); ++row) units[row].label = labels[row];
  Texts regions = text_column(table, "location brain_region brain_area region area", rows);
  if (regions.empty()) regions = regions_of_electrodes(root, table, rows, path);
  for (std::size_t row = 0; regions.size() == rows && row < rows; ++row) {
    if (lower_case(regions[row]) != "unknown") units[row].region = regions[row];
  }
}

}  // namespace

std::optional<Recording> read_nwb(const Source& source) {
  if (!hdf5::has_signature(source.head)) return std::nullopt;
  const Object root = Object::open(source.path);
  const std::optional<Object> table = find_units(root, source);
  if (!table) {
    if (root.find("nwb_version")) {
      fail("{} is in NWB 1, which Hebbline does not read. Convert it to NWB 2.",
           quote(source.path));
    }
    if (!root.has_attribute("nwb_version")) return std::nullopt;
    fail("{} is an NWB file without sorted spikes: it has no /units/spike_times. Add a sorting.",
         quote(source.path));
  }

  const std::vector<double> ids = (*table)["id"].numbers();
  check_unit_count(ids.size(), source.path);
  const std::vector<double> times = (*table)["spike_times"].numbers();
  Recording recording{.units = {}, .format = "NWB"};
  auto start = times.begin();
  for (const std::size_t end :
       row_ends(*table, "spike_times", times.size(), ids.size(), source.path)) {
    const auto stop = times.begin() + static_cast<std::ptrdiff_t>(end);
    recording.units.push_back(
        {.id = std::to_string(recording.units.size()), .times_ms = {start, stop}});
    start = stop;
  }
  name_units(recording, ids, source.path);
  try {
    describe_units(root, *table, source.path, recording.units);
  } catch (const InputError& problem) {
    recording.notes.push_back(fmt::format("Labels or regions were left out. {}", problem.what()));
  }
  convert_times(recording, {"s"}, source.path, source.options);
  return recording;
}

}  // namespace hebbline::spikes
