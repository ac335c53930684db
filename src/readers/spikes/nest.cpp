// The spike recorders of NEST 2 (.gdf) and NEST 3, which write a file LABEL-RECORDER-THREAD each.

#include <algorithm>
#include <cmath>
#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/text/text_table.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/trains.hpp"
#include "system/file.hpp"

namespace hebbline::spikes {
namespace {

struct RecorderName {
  std::string label;
  /// What the files of one recorder have in common.
  std::string recorder;
  double thread;
};

std::optional<RecorderName> parse_recorder_name(std::string_view name) {
  const std::size_t dot = std::min(name.rfind('.'), name.size());
  const auto parts = split(name.substr(0, dot), '-');
  if (parts.size() < 3) return std::nullopt;
  const std::string_view thread = parts.back();
  const std::string_view recorder = parts[parts.size() - 2];
  for (const std::string_view part : {thread, recorder}) {
    if (part.empty() || part.find_first_not_of("0123456789") != std::string_view::npos) {
      return std::nullopt;
    }
  }
  const std::string_view shared = name.substr(0, dot - thread.size());
  return RecorderName{std::string(shared.substr(0, shared.size() - recorder.size() - 2)),
                      std::string(shared) + "*" + std::string(name.substr(dot)),
                      parse_number(thread).value_or(0)};
}

bool is_nest(std::string_view name, std::string_view head) {
  if (head.starts_with("# NEST version") || lower_case(name).ends_with(".gdf")) return true;
  if (head.starts_with("# ")) head.remove_prefix(2);
  return head.starts_with("sender\ttime_");
}

/// Adds a file's spikes, in ms. Gives false for the file of another device, such as a multimeter.
bool read_thread(const std::string& path, const ReadOptions& options, UnitIndex& units,
                 std::vector<std::string>& warnings) {
  std::string bytes = read_file(path);
  if (!bytes.empty() && bytes.back() >= '0' && bytes.back() <= '9') {
    warnings.push_back(fmt::format("{} ends within a line, so it may be truncated.", quote(path)));
  }
  const TextTable table(std::move(bytes), path, is_spike_heading);
  const bool is_in_steps = table.find("time_step") == 1 && table.find("time_offset") == 2;
  const std::size_t width = is_in_steps ? 3 : 2;
  if (table.header().size() > width) return false;
  if (!table.header().empty() && !is_in_steps && table.find("time") != 1) {
    fail("{} should hold senders and times, but starts with {}. Export it again.", quote(path),
         quote(table.header()[0].text));
  }
  for (TextTable::Row row; table.next(row);) {
    const double sender = table.number(row, 0);
    double time_ms = table.number(row, 1);
    if (row.size() > width || sender != std::floor(sender)) {
      fail(
          "{} is not a sender and a time. Say which columns hold them with --unit-column, "
          "--time-column and --time-unit.",
          table.where(row));
    }
    if (is_in_steps) {
      if (!options.sample_rate_hz) {
        fail(
            "{} counts time in steps, and does not state the resolution. Give the steps per second "
            "as --sample-rate: 10000 for 0.1 ms.",
            quote(path));
      }
      time_ms = time_ms * 1000 / *options.sample_rate_hz - table.number(row, 2);
    }
    units.numbered(sender).times_ms.push_back(time_ms);
  }
  return true;
}

/// Senders are numbered across the network, so two recorders may hold the same spike.
void merge(Recording& recorder, const std::string& label, UnitIndex& all) {
  for (Unit& unit : recorder.units) {
    Unit& known = all[unit.id];
    if (known.times_ms.empty()) known.label = label;
    std::sort(unit.times_ms.begin(), unit.times_ms.end());
    std::vector<double> both;
    std::set_union(known.times_ms.begin(), known.times_ms.end(), unit.times_ms.begin(),
                   unit.times_ms.end(), std::back_inserter(both));
    known.times_ms = std::move(both);
  }
}

/// The names of the files to read, by recorder.
std::map<std::string, std::vector<std::string>> find_recorders(const Source& source) {
  const std::optional<RecorderName> named = parse_recorder_name(source.name);
  if (!source.is_folder && !named) return {{source.name, {source.name}}};
  std::map<std::string, std::vector<std::string>> recorders;
  if (named) recorders[named->recorder] = {source.name};
  for (const std::string& name : source.names_in_folder()) {
    const std::optional<RecorderName> file = parse_recorder_name(name);
    if (!file || name == source.name) continue;
    if (named ? file->recorder == named->recorder
              : is_nest(name, Source(source.path_of(name), source.options).head)) {
      recorders[file->recorder].push_back(name);
    }
  }
  return recorders;
}

}  // namespace

std::optional<Recording> read_nest(const Source& source) {
  const ReadOptions& options = source.options;
  const bool has_columns_given = !options.time_column.empty() || !options.unit_column.empty();
  if (!source.is_folder && (has_columns_given || !is_nest(source.name, source.head))) {
    return std::nullopt;
  }
  const auto recorders = find_recorders(source);
  if (recorders.empty()) return std::nullopt;
  Recording recording{.units = {}, .format = "NEST"};
  UnitIndex all(recording, source.path);
  std::size_t files = 0;
  for (const auto& [pattern, names] : recorders) {
    Recording recorder;
    UnitIndex units(recorder, source.path);
    double last_thread = 0;
    const bool has_spikes = std::all_of(names.begin(), names.end(), [&](const std::string& name) {
      last_thread =
          std::max(last_thread, parse_recorder_name(name).value_or(RecorderName{}).thread);
      return read_thread(source.path_of(name), options, units, recording.warnings);
    });
    const std::string where = quote(source.path_of(pattern));
    if (!has_spikes) {
      if (!source.is_folder) {
        fail("{} is from a NEST multimeter or another device, and not from a spike recorder.",
             quote(source.path));
      }
      recording.notes.push_back(where + " is not from a spike recorder, and was left out.");
      continue;
    }
    if (last_thread >= static_cast<double>(names.size())) {
      recording.warnings.push_back(where +
                                   " lacks the files of some threads, and so their neurons.");
    }
    files += names.size();
    merge(recorder,
          recorders.size() > 1 ? parse_recorder_name(names[0]).value_or(RecorderName{}).label : "",
          all);
  }
  if (files > 1) {
    recording.notes.push_back(
        fmt::format("{}: merged {} files of NEST.", quote(source.path), files));
  }
  convert_times(recording, {"ms"}, source.path, options);
  return recording;
}

}  // namespace hebbline::spikes
