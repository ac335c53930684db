#include "readers/spikes/variables.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/ids.hpp"
#include "readers/spikes/places.hpp"
#include "readers/spikes/raster.hpp"
#include "readers/spikes/text.hpp"

namespace hebbline::spikes {
namespace {

using arrays::Value;

Recording in_ms(Trains trains, const Source& source) {
  convert_times(trains.recording, trains.clock, source.path, source.options);
  return std::move(trains.recording);
}

Recording read_place(const Place& place, const Source& source) {
  const Value& value = *place.value;
  if (value.is_record()) {
    if (const auto times = times_of_events(place, source)) return read_place(*times, source);
  }
  if (auto trains = read_trains(place, source)) return in_ms(std::move(*trains), source);
  if (value.kind == Value::Kind::numbers || value.kind == Value::Kind::flags) {
    if (auto raster = read_raster(value, source.path, source.options)) return std::move(*raster);
  }
  if (value.is_vector()) return in_ms(read_times(place, source), source);
  if (value.kind == Value::Kind::numbers && value.shape.size() == 2) {
    check_heads_times(parse_heading(place.name), source.path);
    return read_matrix(value, source.path, source.options, clock_of(place));
  }
  fail(
      "{}{} holds no spike times: they go in a vector, a matrix, or lists or structures of "
      "vectors.",
      quote(source.path), place.path.empty() ? "" : ": " + quote(place.path));
}

/// What may be spikes. Cells, structures and events are `sure`; plain numbers are `possible`.
struct Candidates {
  std::vector<Place> sure;
  std::vector<Place> possible;

  void search(const Place& place, int depth, const Source& source) {
    check_depth(depth, source);
    const Value& value = *place.value;
    if (read_trains(place, source)) {
      sure.push_back(place);
      return;
    }
    if (value.kind == Value::Kind::numbers || value.kind == Value::Kind::flags) {
      const bool is_list = value.size() != 1 || value.shape.size() == 1;
      if (is_list || speaks_of_spikes(place.name)) possible.push_back(place);
    }
    if (!value.is_record()) return;
    if (const auto times = times_of_events(place, source)) {
      sure.push_back(*times);
      if (!place.path.empty()) return;
      has_events_at_top_ = true;
    }
    for (const std::string& name : value.fields) search(place.field(name), depth + 1, source);
  }

  /// Plain numbers count if their name speaks of spikes or, for want of better, if they rise.
  void weed_out() {
    std::erase_if(possible, [&](const Place& place) {
      const Heading heading = parse_heading(place.name);
      if (has_events_at_top_ || (!sure.empty() && !is_time_heading(heading))) return true;
      if (mentions(heading, "waveform wave shape amplitude amp count rate isi") || is_axis(place)) {
        return true;
      }
      if (speaks_of_spikes(place.path)) return false;
      if (!sure.empty() || !place.value->is_vector()) {
        return !sure.empty() || !mentions(heading, "raster");
      }
      const bool is_numbered = place.name.find_first_of("0123456789") != std::string::npos;
      const bool names_unit = parse_number(place.name) ||
                              (is_numbered && mentions(heading, "unit cell neuron cluster"));
      return !names_unit && !rises(*place.value);
    });
  }

  static bool rises(const Value& vector) {
    std::vector<double> numbers = vector.numbers();
    std::erase_if(numbers, [](double number) { return std::isnan(number); });
    return std::is_sorted(numbers.begin(), numbers.end());
  }

 private:
  bool has_events_at_top_ = false;
};

/// The part of a path that names the unit: the vector, or else the record that it is the times of.
std::string name_of_unit(const Place& place, bool is_in_record) {
  if (!is_in_record) return place.name;
  const std::string record = place.path.substr(0, place.path.size() - place.name.size() - 1);
  return record.substr(record.rfind('.') + 1);
}

/// The vectors of one record, or one vector of each of several records, if they are named as units.
std::optional<Recording> read_family(const std::vector<Place>& places, const Source& source) {
  const bool is_in_records = places[0].parent != places[1].parent;
  std::vector<Heading> names;
  for (const Place& place : places) {
    const bool is_alike = is_in_records ? place.name == places[0].name && place.path != place.name
                                        : place.parent == places[0].parent;
    if (!is_alike || !place.value->is_vector()) return std::nullopt;
    names.push_back(parse_heading(name_of_unit(place, is_in_records)));
  }
  const bool is_numbered = are_numbered_alike(names);
  const auto is_other = [&](const Heading& name) {
    return is_event_heading(name) || is_among(name, names::kTrials) ||
           mentions(name, names::kTrials) || (!is_numbered && is_spike_heading(name));
  };
  if (std::any_of(names.begin(), names.end(), is_other)) return std::nullopt;
  // Trains that are out of order did not become candidates, but are no less units.
  std::vector<Place> family = places;
  if (!is_in_records) {
    const Place record{"", places[0].parent};
    std::set<std::string> known;
    for (const Place& place : places) known.insert(place.name);
    for (const std::string& name : record.value->fields) {
      if (known.contains(name)) continue;
      const Place other = record.field(name);
      const bool is_named_alike =
          is_numbered && are_numbered_alike({{names[0], parse_heading(name)}});
      if (other.value->is_vector() && is_named_alike) family.push_back(other);
      if (!is_numbered && other.value->is_vector() && other.value->size() > 1) return std::nullopt;
    }
  }

  Recording all;
  std::vector<Tag> tags;
  for (const std::string& name :
       is_in_records ? places[0].parent->fields : std::vector<std::string>()) {
    Tag& tag = tags.emplace_back(parse_heading(name));
    for (const Place& place : family) {
      const Value::Pointer cell =
          place.parent->has_field(name) ? place.parent->field(name, 0) : nullptr;
      tag.add(cell && cell->kind == Value::Kind::text ? cell->text() : "");
    }
  }
  for (const Place& place : family) {
    all.units.push_back({name_of_unit(place, is_in_records), place.value->numbers()});
  }
  describe_units(all, tags, source.path);
  const auto has_unit = [](const Place& place) { return !clock_of(place).unit.empty(); };
  if (std::none_of(family.begin(), family.end(), has_unit)) {
    convert_times(all, {}, source.path, source.options);
  } else {
    for (std::size_t k = 0; k < family.size(); ++k) {
      convert_times(all, {&all.units[k], 1}, clock_of(family[k]), source.path, source.options);
    }
  }
  if (!is_numbered) {
    all.notes.push_back(fmt::format("{}: each of {} was read as a unit; --variable picks some.",
                                    quote(source.path), counted(family.size(), "array")));
  }
  return all;
}

/// Two vectors and nothing else, as numpy.savez writes the ids and the times without names.
std::optional<Recording> read_two_lists(const Place& file, const Source& source) {
  if (file.value->fields.size() != 2) return std::nullopt;
  Trains trains;
  for (const std::string& name : file.value->fields) {
    const Place list = file.field(name);
    if (!list.value->is_vector() || rank_as_times(name) > 0) return std::nullopt;
    trains.recording.units.push_back({name, list.value->numbers()});
  }
  join_ids_and_times(trains.recording, source.path);
  if (trains.recording.notes.empty()) return std::nullopt;
  return in_ms(std::move(trains), source);
}

Recording read_only_candidate(const Place& file, const Source& source) {
  if (auto lists = read_two_lists(file, source)) return std::move(*lists);
  Candidates candidates;
  candidates.search(file, 0, source);
  const std::vector<Place> all_numbers = candidates.possible;
  candidates.weed_out();
  std::vector<Place> places = candidates.sure;
  places.insert(places.end(), candidates.possible.begin(), candidates.possible.end());
  if (places.empty() && all_numbers.size() == 1 && file.value->fields.size() == 1)
    places = all_numbers;
  if (candidates.sure.empty() && places.size() > 1) {
    if (auto family = read_family(places, source)) return std::move(*family);
  }
  if (places.size() > 1)
    std::erase_if(places, [](const Place& place) { return place.value->size() == 0; });
  std::vector<std::string> names;
  for (const Place& place : places.empty() ? all_numbers : places) {
    if (names.size() < 60) names.push_back(quote(place.path));
  }
  if (places.empty()) {
    fail("{} has no variable that looks like spike times. {}", quote(source.path),
         names.empty() ? "Save them as plain arrays of numbers."
                       : "If one of " + join(names) + " holds them, name it with --variable.");
  }
  if (places.size() > 1) {
    fail(
        "{} has several variables that may hold the spikes: {}. Pick one with --variable, or "
        "several with commas between them.",
        quote(source.path), join(names));
  }
  Recording recording = read_place(places[0], source);
  if (file.value->fields.size() > 1) {
    recording.notes.push_back(
        fmt::format("{}: read {}; --variable picks another.", quote(source.path), names[0]));
  }
  return recording;
}

/// Parts of a path are divided by dots, or by slashes as in HDF5.
Place find_place(Place place, std::string_view path, const Source& source) {
  while (!path.empty()) {
    const bool is_whole = place.value->has_field(std::string(path));
    const std::string name(is_whole ? path : path.substr(0, path.find_first_of("./")));
    path.remove_prefix(std::min(name.size() + 1, path.size()));
    if (name.empty()) continue;
    if (!place.value->is_record() || !place.value->has_field(name)) {
      fail("{} has no variable {}. {}", quote(source.path), quote(dotted(place.path, name)),
           suggest(name, place.value->fields));
    }
    place = place.field(name);
  }
  return place;
}

Recording read_any_place(const Place& place, const Source& source) {
  const bool is_whole =
      !place.value->is_record() || times_of_events(place, source) || read_trains(place, source);
  return is_whole && !(place.path.empty() && place.value->is_record())
             ? read_place(place, source)
             : read_only_candidate(place, source);
}

}  // namespace

Recording read_variables(const Value::Pointer& file, const Source& source) {
  const Place root{"", file};
  if (source.options.variable.empty() || !file->is_record()) return read_any_place(root, source);
  const auto paths = split(source.options.variable, ',');
  if (paths.size() == 1) return read_any_place(find_place(root, paths[0], source), source);
  // Of several variables, each gives its name to its units.
  Recording all;
  for (const std::string_view path : paths) {
    const Place place = find_place(root, path, source);
    Recording part = read_any_place(place, source);
    for (Unit& unit : part.units) {
      const bool is_train = place.value->is_vector() && part.units.size() == 1;
      unit.id = is_train ? place.path : dotted(place.path, unit.id);
    }
    append(all, std::move(part));
  }
  return all;
}

}  // namespace hebbline::spikes
