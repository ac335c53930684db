// Sortings of SpikeInterface: a folder with spikes.npy, or the older .npz.

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/arrays/literal.hpp"
#include "formats/npy/npy.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/ids.hpp"
#include "readers/spikes/trains.hpp"
#include "system/file.hpp"

namespace hebbline::spikes {
namespace {

/// Each segment counts samples from its own start, so only one can be read.
double pick_segment(const arrays::Value& info, const char* count_key, const Source& source) {
  const std::vector<double> count = info.field(count_key, 0)->numbers();
  if (count.size() != 1 || !(count[0] > 1)) return 0;
  const double segment = parse_number(source.options.variable).value_or(-1);
  if (segment < 0 || segment >= count[0] || segment != std::floor(segment)) {
    fail("{} has {} segments, each on a clock of its own. Pick one with --variable 0 to {}.",
         quote(source.path), count[0], count[0] - 1);
  }
  return segment;
}

Tag column_of(const arrays::Value& info, const char* key, const Source& source) {
  const arrays::Value::Pointer column = info.field(key, 0);
  std::optional<Tag> tag = Tag::of("unit", *column, column->size());
  if (!tag || !info.has_field(key)) {
    fail("{} lacks the {} of a sorting. Save it again.", quote(source.path), key);
  }
  return std::move(*tag);
}

Recording silent_units(const arrays::Value& info, const Source& source) {
  Recording recording{.units = {}, .format = "SpikeInterface"};
  const Tag ids = column_of(info, "unit_ids", source);
  for (std::size_t row = 0; row < ids.codes.size(); ++row) recording.units.push_back({ids[row]});
  return recording;
}

Clock clock_of_sorting(const arrays::Value& info) {
  const std::vector<double> rate = info.field("sampling_frequency", 0)->numbers();
  return {"samples", rate.size() == 1 ? std::optional(rate[0]) : std::nullopt};
}

[[noreturn]] void refuse_sorting(const Source& source) {
  fail("{} has spikes that do not fit its list of units. Save the sorting again.",
       quote(source.path));
}

}  // namespace

std::optional<Recording> read_spikeinterface_arrays(const arrays::Value& file,
                                                    const Source& source) {
  if (!file.has_field("spike_indexes_seg0")) return std::nullopt;
  const std::string segment = format_number(pick_segment(file, "num_segment", source));
  Recording recording = silent_units(file, source);
  const std::vector<double> samples = file.field("spike_indexes_seg" + segment, 0)->numbers();
  const Tag ids = column_of(file, ("spike_labels_seg" + segment).c_str(), source);
  if (ids.codes.size() != samples.size()) refuse_sorting(source);
  UnitIndex units(recording, source.path);
  for (const Unit& listed : std::exchange(recording.units, {})) units[listed.id];
  for (std::size_t k = 0; k < samples.size(); ++k) units[ids[k]].times_ms.push_back(samples[k]);
  convert_times(recording, clock_of_sorting(file), source.path, source.options);
  return recording;
}

std::optional<Recording> read_spikeinterface(const Source& source) {
  const std::string info_path = source.path_of("numpysorting_info.json");
  const bool is_part = source.name == "spikes.npy" || source.name == "numpysorting_info.json";
  if ((!source.is_folder && !is_part) || !file_exists(info_path)) return std::nullopt;
  const arrays::Value::Pointer info = arrays::parse_literal(read_file(info_path), quote(info_path));
  const double segment = pick_segment(*info, "num_segments", source);
  Recording recording = silent_units(*info, source);
  const NpyArray spikes(read_file(source.path_of("spikes.npy")), source.path_of("spikes.npy"));
  const std::vector<double> samples = spikes.field("sample_index", 0)->numbers();
  const std::vector<double> rows = spikes.field("unit_index", 0)->numbers();
  const std::vector<double> segments = spikes.field("segment_index", 0)->numbers();
  if (!spikes.is_record() || rows.size() != samples.size() || segments.size() != samples.size()) {
    refuse_sorting(source);
  }
  for (std::size_t k = 0; k < samples.size(); ++k) {
    if (!(rows[k] >= 0 && rows[k] < static_cast<double>(recording.units.size())))
      refuse_sorting(source);
    if (segments[k] != segment) continue;
    recording.units[static_cast<std::size_t>(rows[k])].times_ms.push_back(samples[k]);
  }

  std::vector<Tag> tags;
  const Source properties(source.path_of("properties"), source.options);
  for (const std::string& name :
       properties.is_folder ? properties.names_in_folder() : std::vector<std::string>()) {
    if (!name.ends_with(".npy")) continue;
    const NpyArray column(read_file(properties.path_of(name)), properties.path_of(name));
    std::optional<Tag> tag =
        Tag::of(name.substr(0, name.size() - 4), column, recording.units.size());
    if (tag) tags.push_back(std::move(*tag));
  }
  describe_units(recording, tags, source.path);
  convert_times(recording, clock_of_sorting(*info), source.path, source.options);
  return recording;
}

}  // namespace hebbline::spikes
