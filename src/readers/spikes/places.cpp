#include "readers/spikes/places.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/ids.hpp"
#include "readers/spikes/review.hpp"

namespace hebbline::spikes {
namespace {

using arrays::Value;

bool is_axis_in(const Value& structure, const std::string& name) {
  const Value::Pointer axis = structure.field(name, 0);
  if (speaks_of_spikes(name) || !axis->is_vector() || !is_evenly_spaced(axis->numbers())) {
    return false;
  }
  return std::any_of(
      structure.fields.begin(), structure.fields.end(), [&](const std::string& other) {
        const std::vector<std::size_t> shape = structure.field(other, 0)->shape;
        const Heading heading = parse_heading(other);
        return other != name && (heading.name == "spikes" || !is_unit_heading(heading)) &&
               (rank_as_times(other) == 1 ||
                std::find(shape.begin(), shape.end(), axis->size()) != shape.end());
      });
}

/// The field of a structure that holds times, or an empty name.
std::string time_field(const Value& structure) {
  std::string best;
  int best_rank = 0;
  for (const std::string& name : structure.fields) {
    const int rank = rank_as_times(name);
    if (rank <= best_rank || is_axis_in(structure, name)) continue;
    best = name;
    best_rank = rank;
  }
  return best;
}

/// As MATLAB would write the subscripts of an element: "3", or "2.3" in a matrix.
std::string subscripts(const Value& array, std::size_t index) {
  if (array.has_vector_shape()) return std::to_string(index + 1);
  std::string id;
  for (const std::size_t extent : array.shape) {
    id = dotted(id, std::to_string(index % extent + 1));
    index /= extent;
  }
  return id;
}

/// A field of an array of structures, if it is one number or text in each.
std::optional<Tag> tag_across(const Value& array, const std::string& name) {
  Tag tag(parse_heading(name));
  for (std::size_t index = 0; index < array.size(); ++index) {
    const Value::Pointer cell = array.field(name, index);
    if (cell->kind == Value::Kind::text || cell->size() == 0) {
      tag.add(cell->kind == Value::Kind::text ? cell->text() : "");
    } else if (cell->is_vector() && cell->size() == 1) {
      const double number = cell->numbers()[0];
      if (std::isfinite(number) && number != std::floor(number) && !is_unit_heading(tag.heading)) {
        return Tag(tag.heading, Tag::Kind::measures);
      }
      tag.add(format_number(number));
    } else {
      return std::nullopt;
    }
  }
  return tag;
}

class Collector {
 public:
  explicit Collector(const Source& source) : source_(source) {}

  Trains trains;

  /// Adds the vectors in nested cells and structures. False if anything else is among them.
  bool collect(const Value& value, const std::string& id, int depth) {
    check_depth(depth, source_);
    auto& units = trains.recording.units;
    if (value.is_vector()) {
      check_unit_count(units.size() + 1, source_.path);
      units.push_back({.id = id.empty() ? kOnlyUnit : id, .times_ms = value.numbers()});
      take_unit(value.unit);
      return true;
    }
    if (value.size() == 0) return true;
    const std::string field = time_field(value);
    if (value.kind != Value::Kind::cell && field.empty()) return false;
    take_unit(parse_heading(field).unit);
    // As Trodes' and the Frank lab's tools lay them out.
    if (field == "time" && value.has_field("timerange") && trains.clock.unit.empty()) {
      trains.clock = {"s", {}, Clock::Basis::custom};
    }

    // An empty cell is a silent unit beside other trains, and a gap beside deeper levels.
    std::vector<std::string> empty_cells;
    bool has_trains = false;
    for (std::size_t i = 0; i < value.size(); ++i) {
      const Value::Pointer element = field.empty() ? value.cell(i) : value.field(field, i);
      const std::string element_id = value.is_record() ? id : dotted(id, subscripts(value, i));
      if (field.empty() && element->size() == 0) {
        empty_cells.push_back(element_id);
      } else if (!collect(*element, element_id, depth + 1)) {
        return false;
      }
      has_trains = has_trains || (element->size() > 0 && element->is_vector());
    }
    for (std::size_t i = 0; has_trains && i < empty_cells.size(); ++i) {
      units.push_back({.id = empty_cells[i]});
    }
    return true;
  }

  /// The other fields of an array of structures are columns, with a row per unit or per spike.
  void take_columns(const Value& array) {
    std::vector<Unit>& units = trains.recording.units;
    if (array.kind != Value::Kind::structure || array.size() < 2 || units.size() != array.size()) {
      return;
    }
    Events events{{}, {Tag(parse_heading(time_field(array)), Tag::Kind::counter)}};
    for (const std::string& name : array.fields) {
      if (name == events.tags[0].heading.text) continue;
      if (std::optional<Tag> tag = tag_across(array, name)) events.tags.push_back(std::move(*tag));
    }
    for (const Unit& unit : units) {
      if (unit.times_ms.size() == 1) events.times.push_back(unit.times_ms[0]);
    }
    if (events.times.size() == units.size()) {
      trains.recording = group_spikes(events, source_.path, source_.options);
      return;
    }
    name_units(trains.recording, events.tags, source_.path, source_.options);
    describe_units(trains.recording, events.tags, source_.path);
  }

 private:
  void take_unit(const std::string& spelling) {
    const std::string unit(unit_named(spelling));
    if (unit.empty()) return;
    if (has_stated_unit_ && unit != trains.clock.unit) {
      fail("{} has trains in {} and in {}. Save all in one unit.", quote(source_.path),
           trains.clock.unit, unit);
    }
    has_stated_unit_ = true;
    trains.clock = {unit};
  }

  const Source& source_;
  bool has_stated_unit_ = false;
};

/// The `spikes` of Buzcode and CellExplorer: `times` has a vector of seconds for each unit.
std::optional<Trains> read_cellinfo(const Place& place, const Source& source) {
  const Value& spikes = *place.value;
  const bool is_in_metrics = place.parent && place.parent->has_field("UID");
  const Value& about = is_in_metrics && !spikes.has_field("UID") ? *place.parent : spikes;
  if (!spikes.has_field("times") || place.path.empty()) return std::nullopt;
  if (place.name != "spikes" && !about.has_field("UID")) return std::nullopt;
  const Value::Pointer times = spikes.field("times", 0);
  if (times->kind != Value::Kind::cell) return std::nullopt;
  check_unit_count(times->size(), source.path);
  const bool is_buzcode =
      about.has_field("UID") || about.has_field("cluID") || source.name.ends_with(".cellinfo.mat");
  Trains trains{.clock = {"s", {}, is_buzcode ? Clock::Basis::custom : Clock::Basis::guess}};
  for (std::size_t i = 0; i < times->size(); ++i) {
    const Value::Pointer train = times->cell(i);
    if (!train->is_vector()) return std::nullopt;
    trains.recording.units.push_back({.id = std::to_string(i + 1), .times_ms = train->numbers()});
  }
  // Metrics have hundreds of fields, among them cell types and regions by several methods.
  std::vector<std::string> names{"UID",    "cluID",       "shankID", "putativeCellType",
                                 "labels", "brainRegion", "region"};
  if (!is_buzcode) names = about.fields;
  std::vector<Tag> tags;
  for (const std::string& name : names) {
    if (!about.has_field(name) || name == "times") continue;
    if (auto tag = Tag::of(name, *about.field(name, 0), times->size()))
      tags.push_back(std::move(*tag));
  }
  name_units(trains.recording, tags, source.path, source.options);
  describe_units(trains.recording, tags, source.path);
  return trains;
}

/// Wave_clus has a row of class and ms for each spike, and class 0 for those that it left unsorted.
std::optional<Trains> read_wave_clus(const Place& place, const Source& source) {
  const Value& matrix = *place.value;
  if (place.name != "cluster_class" || matrix.kind != Value::Kind::numbers ||
      matrix.shape.size() != 2 || matrix.shape[1] != 2 || !matrix.is_column_major) {
    return std::nullopt;
  }
  Trains trains{.clock = {"ms", {}, Clock::Basis::custom}};
  UnitIndex units(trains.recording, source.path);
  const std::vector<double> cells = matrix.numbers();
  const std::size_t spikes = matrix.shape[0];
  std::size_t unsorted = 0;
  for (std::size_t k = 0; k < spikes; ++k) {
    if (cells[k] == 0) ++unsorted;
    if (cells[k] != 0) units.numbered(cells[k]).times_ms.push_back(cells[spikes + k]);
  }
  if (unsorted > 0) {
    trains.recording.notes.push_back(fmt::format("{}: left out {} of class 0 (unsorted).",
                                                 quote(source.path), counted(unsorted, "spike")));
  }
  return trains;
}

}  // namespace

Place Place::field(const std::string& field_name) const {
  return {dotted(path, field_name), value->field(field_name, 0), value, field_name};
}

std::string dotted(const std::string& first, const std::string& second) {
  return first.empty() ? second : first + "." + second;
}

bool speaks_of_spikes(const std::string& name) {
  const std::string lower = lower_case(name);
  return lower.find("spik") != std::string::npos || lower.find("spk") != std::string::npos;
}

// One that says "spike" comes first, as `t` may be the axis of
// something else, and `ts` late, as it often counts samples.
int rank_as_times(const std::string& name) {
  const Heading heading = parse_heading(name);
  if (!is_time_heading(heading)) return is_among(heading, "spike spk spiketrain res") ? 1 : 0;
  return speaks_of_spikes(name) ? 4 : name.size() > 2 ? 3 : 2;
}

void check_depth(int depth, const Source& source) {
  if (depth <= limits::kNesting) return;
  fail("{} nests arrays more than {} deep. Save a flatter one.", quote(source.path),
       limits::kNesting);
}

bool is_axis(const Place& place) {
  return place.parent && rank_as_times(place.name) > 1 && is_axis_in(*place.parent, place.name);
}

std::optional<Place> times_of_events(const Place& record, const Source& source) {
  const ReadOptions& options = source.options;
  const Value& fields = *record.value;
  const std::string name = options.time_column.empty() ? time_field(fields) : options.time_column;
  if (!fields.has_field(name)) return std::nullopt;
  Place times = record.field(name);
  if (!times.value->is_vector() || times.value->size() < 2) return std::nullopt;
  const auto names_units = [&](const std::string& other) {
    const Heading heading = parse_heading(other);
    return (is_unit_heading(heading) || is_among(heading, "i idx ind index indices")) &&
           fields.field(other, 0)->size() == times.value->size();
  };
  const bool is_chosen = !options.time_column.empty() || !options.unit_column.empty();
  if (!is_chosen && std::none_of(fields.fields.begin(), fields.fields.end(), names_units)) {
    return std::nullopt;
  }
  return times;
}

Clock clock_of(const Place& place) {
  if (!unit_named(place.value->unit).empty()) return {std::string(unit_named(place.value->unit))};
  const Heading heading = parse_heading(place.name);
  if (heading.name == "sample_index") return {"samples"};
  if (heading.has_time_unit() || !place.parent) return {heading.unit};
  for (const char* const key : {"time_unit", "time_units", "unit", "units"}) {
    if (!place.parent->has_field(key)) continue;
    const Value::Pointer text = place.parent->field(key, 0);
    if (text->kind == Value::Kind::text) return {std::string(unit_named(text->text()))};
  }
  return {};
}

Trains read_times(const Place& place, const Source& source) {
  check_heads_times(parse_heading(place.name), source.path);
  Events events{place.value->numbers(), {}};
  const std::vector<std::string> alone{place.name};
  for (const std::string& name : place.parent ? place.parent->fields : alone) {
    if (name == place.name) {
      events.time_column = events.tags.size();
      events.tags.emplace_back(parse_heading(name), Tag::Kind::counter);
    } else if (events.times.size() > 1) {
      std::optional<Tag> tag = Tag::of(name, *place.parent->field(name, 0), events.times.size());
      if (tag) events.tags.push_back(std::move(*tag));
    }
  }
  Trains trains{group_spikes(events, source.path, source.options), clock_of(place)};
  if (events.times.empty()) trains.recording.units.push_back({.id = kOnlyUnit});
  return trains;
}

std::optional<Trains> read_trains(const Place& place, const Source& source) {
  const Value& value = *place.value;
  if (value.kind == Value::Kind::numbers) return read_wave_clus(place, source);
  if (value.is_record()) {
    // CellExplorer's metrics hold the spikes one level down.
    if (value.has_field("UID") && value.has_field("spikes") && !value.has_field("times")) {
      return read_trains(place.field("spikes"), source);
    }
    if (std::optional<Trains> trains = read_cellinfo(place, source)) return trains;
    // Any other structure is searched field by field.
    if (place.path != source.options.variable || place.path.empty()) return std::nullopt;
  }
  Collector collector(source);
  collector.trains.clock = clock_of(place);
  if (!collector.collect(value, "", 0) || collector.trains.recording.units.empty()) {
    return std::nullopt;
  }
  collector.take_columns(value);
  if (value.size() > 1 && mentions(parse_heading(place.name), "trial sweep")) {
    collector.trains.recording.warnings.push_back(
        doubt_about_trials_as_units(source.path, place.path));
  }
  join_ids_and_times(collector.trains.recording, source.path);
  return std::move(collector.trains);
}

}  // namespace hebbline::spikes
