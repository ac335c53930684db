// Neurodata Without Borders 2: the Units table, with a row per unit and times in seconds.

#include "readers/spikes/nwb.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/hdf5/tree.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/ids.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

using hdf5::Object;
using Texts = std::vector<std::string>;

/// Processing modules may hold tables of units too, such as a curated one.
std::optional<Object> find_units(const Object& root, const Source& source, Texts& others) {
  std::vector<std::pair<std::string, Object>> tables;
  if (auto units = root.find("units"); units && units->find("spike_times") &&
                                       (root.has_attribute("nwb_version") || units->find("id"))) {
    tables.emplace_back("units", *units);
  }
  const std::optional<Object> processing = root.find_within("processing");
  for (const std::string& module_name : processing ? processing->names() : Texts()) {
    const std::optional<Object> module = processing->find_within(module_name);
    for (const std::string& name : module ? module->names() : Texts()) {
      const std::optional<Object> table = module->find_within(name);
      if (table && table->text_attribute("neurodata_type") == "Units" &&
          table->find("spike_times")) {
        tables.emplace_back(fmt::format("{}/{}", module_name, name), *table);
      }
    }
  }
  if (tables.empty()) return std::nullopt;
  std::string_view wanted = source.options.variable;
  if (wanted.starts_with('/')) wanted.remove_prefix(1);
  if (wanted.starts_with("processing/")) wanted.remove_prefix(wanted.find('/') + 1);
  for (const auto& [path, table] : tables) {
    if (path == wanted) return table;
  }
  for (const auto& table : tables) others.push_back(quote(table.first));
  // With one table, the option may be meant for another file of the command.
  if (tables.size() > 1 && (!wanted.empty() || tables[0].first != "units")) {
    fail("{} has these tables of units: {}. Pick one with --variable.", quote(source.path),
         join(others));
  }
  others.erase(others.begin());
  return tables[0].second;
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

/// The columns with a value for each row. Those of texts come with the most telling first.
std::vector<Tag> tags_of(const Object& table, std::size_t rows) {
  const std::vector<std::string_view> preferred = words(
      "quality label kslabel ks_label cell_type location brain_region brain_area region area");
  const auto rank = [&](const std::string& name) {
    return std::find(preferred.begin(), preferred.end(), lower_case(name));
  };
  Texts names = table.names();
  std::stable_sort(names.begin(), names.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
  const arrays::Value::Pointer columns = hdf5::as_value(table);
  std::vector<Tag> tags;
  for (const std::string& name : names) {
    if (name.ends_with("_index") || columns->has_field(name + "_index")) continue;
    if (auto tag = Tag::of(name, *columns->field(name, 0), rows)) tags.push_back(std::move(*tag));
  }
  return tags;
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

/// Converters number the rows as `id`, and keep the sorter's ids in another column.
void doubt_row_numbers(std::span<const Tag> tags, const std::string& path, Recording& recording) {
  const std::vector<Unit>& units = recording.units;
  Texts ids;
  for (const Unit& unit : units) ids.push_back(unit.id);
  for (std::size_t row = 0; row < ids.size(); ++row) {
    if (ids[row] != std::to_string(row)) return;
  }
  for (const Tag& tag : tags) {
    const bool is_name = is_among(tag.heading, names::kUnits) || mentions(tag.heading, "original");
    if (!is_name || tag.names.size() != ids.size() || tag.names == ids) continue;
    return (tag.holds_numbers() ? recording.warnings : recording.notes)
        .push_back(fmt::format(
            "{}: the ids count the rows, and differ from the column {}. Give --unit-column {} for "
            "those, or --unit-column id for these.",
            quote(path), quote(tag.heading.text), quote(tag.heading.text)));
  }
}

void add_descriptions(const Object& root, const Object& table, const Source& source,
                      Recording& recording) {
  std::vector<Unit>& units = recording.units;
  const std::vector<Tag> tags = tags_of(table, units.size());
  describe_units(recording, tags, source.path);
  if (source.options.unit_column.empty()) doubt_row_numbers(tags, source.path, recording);
  if (std::all_of(units.begin(), units.end(),
                  [](const Unit& unit) { return unit.region.empty(); })) {
    const Texts regions = regions_of_electrodes(root, table, units.size(), source.path);
    for (std::size_t row = 0; regions.size() == units.size() && row < units.size(); ++row) {
      units[row].region = regions[row];
    }
  }
  for (Unit& unit : units) {
    if (lower_case(unit.region) == "unknown") unit.region.clear();
  }
}

/// A unit without intervals counts as observed throughout.
void add_observed(const Object& table, const std::string& path, Recording& recording) {
  const std::optional<Object> column = table.find("obs_intervals");
  if (!column) return;
  const std::vector<double> bounds = column->numbers();
  std::size_t row = 0;
  auto unit = recording.units.begin();
  for (const std::size_t end :
       row_ends(table, "obs_intervals", bounds.size() / 2, recording.units.size(), path)) {
    std::vector<double> starts;
    std::vector<double> stops;
    for (; row < end; ++row) {
      starts.push_back(bounds[2 * row]);
      stops.push_back(bounds[2 * row + 1]);
    }
    if (TimeSpans spans = closed_spans_ms(starts, stops); !spans.empty())
      unit->observed = std::move(spans);
    ++unit;
  }
}

void add_intervals(const Object& root, const std::string& path, Recording& recording) {
  const std::optional<Object> intervals = root.find_within("intervals");
  if (!intervals) return;
  if (const std::optional<Object> invalid = intervals->find("invalid_times")) {
    const TimeSpans valid = complement(united(read_nwb_intervals(*invalid, path)));
    for (Unit& unit : recording.units) unit.observed = while_observed(unit, valid);
  }
  if (const std::optional<Object> epochs = intervals->find_within("epochs")) {
    recording.epochs = read_nwb_intervals(*epochs, path);
  }
}

}  // namespace

TimeSpans read_nwb_intervals(const Object& table, const std::string& path) {
  const std::vector<double> starts = table["start_time"].numbers();
  const std::vector<double> stops = table["stop_time"].numbers();
  if (starts.size() != stops.size())
    table.refuse("has more starts than stops, or fewer. Export it again");
  TimeSpans spans;
  for (std::size_t row = 0; row < starts.size(); ++row) {
    spans.push_back({1000 * starts[row], 1000 * stops[row]});
  }
  for (const std::string_view wanted :
       words("label name tags epoch state condition behavior type")) {
    for (const std::string& name : table.names()) {
      if (!mentions(parse_heading(name), wanted) || table[name].kind() != Object::Kind::texts)
        continue;
      const Texts labels = table[name].texts();
      auto span = spans.begin();
      std::size_t start = 0;
      for (const std::size_t end : row_ends(table, name, labels.size(), spans.size(), path)) {
        span++->label = join(std::span(labels).subspan(start, end - start), " ");
        start = end;
      }
      if (!labels.empty()) return spans;
    }
  }
  return spans;
}

std::optional<Recording> read_nwb(const Source& source) {
  if (!source.is_hdf5) return std::nullopt;
  const Object root = Object::open(source.path);
  Texts other_tables;
  const std::optional<Object> table = find_units(root, source, other_tables);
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
  const std::vector<Tag> names =
      source.options.unit_column.empty()
          ? std::vector{Tag::of("id", *arrays::Held::of(ids), ids.size()).value_or(Tag(Heading{}))}
          : tags_of(*table, ids.size());
  name_units(recording, names, source.path, source.options);
  if (!other_tables.empty()) {
    recording.warnings.push_back(
        fmt::format("{}: read 'units', and not {}. Pick one with --variable.", quote(source.path),
                    join(other_tables)));
  }
  // A flaw in what is said about the spikes should not cost the spikes.
  const auto attempt = [&](std::string_view what, const auto& add) {
    try {
      add();
    } catch (const InputError& problem) {
      recording.warnings.push_back(fmt::format("{} were left out. {}", what, problem.what()));
    }
  };
  attempt("Labels or regions", [&] { add_descriptions(root, *table, source, recording); });
  attempt("Observed intervals", [&] { add_observed(*table, source.path, recording); });
  attempt("Invalid times or epochs", [&] { add_intervals(root, source.path, recording); });
  convert_times(recording, {"s"}, source.path, source.options);
  return recording;
}

}  // namespace hebbline::spikes
