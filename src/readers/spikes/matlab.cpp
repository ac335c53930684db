// Finds the spikes among the variables of a MAT-file.

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "formats/matlab/value.hpp"
#include "formats/text/heading.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/layout.hpp"
#include "readers/spikes/text.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

using matlab::Value;
using Kind = Value::Kind;

/// A variable, or a field within one, and the structure that holds it.
struct Place {
  std::string path;
  Value::Pointer value;
  Value::Pointer parent = {};

  [[nodiscard]] std::string name() const { return path.substr(path.rfind('.') + 1); }
};

/// Units with the file's own numbers for times.
struct Trains {
  std::string path;
  Recording recording = {};
  Clock clock = {};
  /// Whether the arrays are laid out as Trodes' and the Frank lab's tools do.
  bool has_timerange = false;
};

std::string dotted(const std::string& first, const std::string& second) {
  return first.empty() ? second : first + "." + second;
}

bool has_field(const Value& value, std::string_view name) {
  return std::find(value.fields.begin(), value.fields.end(), name) != value.fields.end();
}

bool is_record(const Value& value) { return value.kind == Kind::structure && value.size() == 1; }

bool has_vector_shape(const Value& value) {
  return value.size() == 0 || std::count_if(value.shape.begin(), value.shape.end(),
                                            [](std::size_t extent) { return extent > 1; }) <= 1;
}

bool is_vector(const Value& value) {
  return value.kind == Kind::numbers && has_vector_shape(value);
}

bool speaks_of_spikes(const std::string& name) {
  const std::string lower = lower_case(name);
  return lower.find("spik") != std::string::npos || lower.find("spk") != std::string::npos;
}

/// The field of a structure that holds times, or an empty name. One that says "spike" comes first,
/// as `t` may be the axis of something else, and `ts` last, as it often counts samples.
std::string time_field(const Value& value) {
  std::string best;
  int best_rank = 0;
  for (const std::string& name : value.fields) {
    const bool is_time = is_time_heading(parse_heading(name));
    const int rank = !is_time                 ? (name == "spikes" ? 1 : 0)
                     : speaks_of_spikes(name) ? 4
                     : name.size() > 2        ? 3
                                              : 2;
    if (rank > best_rank) best = name;
    best_rank = std::max(rank, best_rank);
  }
  return best;
}

/// As MATLAB would write the subscripts of an element: "3", or "2.3" in a matrix.
std::string subscripts(const Value& array, std::size_t index) {
  if (has_vector_shape(array)) return std::to_string(index + 1);
  std::string id;
  for (const std::size_t extent : array.shape) {
    id = dotted(id, std::to_string(index % extent + 1));
    index /= extent;
  }
  return id;
}

class Finder {
 public:
  explicit Finder(const Source& source) : source_(source) {}

  /// The trains that a place holds as a whole, if it holds nothing else.
  [[nodiscard]] std::optional<Trains> read(const Place& place) const {
    const Value& value = *place.value;
    Trains trains{.path = place.path, .clock = {parse_heading(place.name()).unit}};
    if (is_record(value)) {
      // CellExplorer's metrics hold the spikes one level down.
      if (has_field(value, "UID") && has_field(value, "spikes") && !has_field(value, "times")) {
        return read({dotted(place.path, "spikes"), value.field("spikes", 0), place.value});
      }
      if (read_cellinfo(place, trains) || read_events(value, trains)) return trains;
      // Any other structure is searched field by field.
      if (place.path != source_.options.variable || place.path.empty()) return std::nullopt;
    }
    if (!collect(value, "", 0, trains) || trains.recording.units.empty()) return std::nullopt;
    return trains;
  }

  /// Adds what may be spikes: arrays of trains to `sure`, and plain numbers to `possible`.
  void search(const Place& place, int depth, std::vector<Trains>& sure,
              std::vector<Place>& possible) const {
    check_depth(depth);
    const Value& value = *place.value;
    if (value.kind == Kind::numbers) {
      if (value.size() > 1 || speaks_of_spikes(place.name())) possible.push_back(place);
    } else if (std::optional<Trains> trains = read(place)) {
      sure.push_back(std::move(*trains));
      if (!place.path.empty()) return;
    }
    if (!is_record(value)) return;
    for (const std::string& name : value.fields) {
      search({dotted(place.path, name), value.field(name, 0), place.value}, depth + 1, sure,
             possible);
    }
  }

 private:
  void check_depth(int depth) const {
    if (depth <= limits::kNesting) return;
    fail("{} nests arrays more than {} deep. Save a flatter one.", quote(source_.path),
         limits::kNesting);
  }

  /// Adds the vectors in nested cells and structures. False if anything else is among them.
  bool collect(const Value& value, const std::string& id, int depth, Trains& trains) const {
    check_depth(depth);
    auto& units = trains.recording.units;
    if (is_vector(value)) {
      check_unit_count(units.size() + 1, source_.path);
      units.push_back({.id = id.empty() ? kOnlyUnit : id, .times_ms = value.numbers()});
      return true;
    }
    if (value.size() == 0) return true;
    const std::string field = time_field(value);
    if (value.kind != Kind::cell && field.empty()) return false;
    if (const std::string unit = parse_heading(field).unit; !unit.empty()) trains.clock.unit = unit;
    trains.has_timerange |= field == "time" && has_field(value, "timerange");

    // An empty cell is a silent unit beside other trains, and a gap beside deeper levels.
    std::vector<std::string> empty_cells;
    bool has_trains = false;
    for (std::size_t i = 0; i < value.size(); ++i) {
      const Value::Pointer element = field.empty() ? value.cell(i) : value.field(field, i);
      const std::string element_id = is_record(value) ? id : dotted(id, subscripts(value, i));
      if (field.empty() && element->size() == 0) {
        empty_cells.push_back(element_id);
      } else if (!collect(*element, element_id, depth + 1, trains)) {
        return false;
      }
      has_trains = has_trains || (element->size() > 0 && is_vector(*element));
    }
    for (std::size_t i = 0; has_trains && i < empty_cells.size(); ++i) {
      units.push_back({.id = empty_cells[i]});
    }
    return true;
  }

  /// The `spikes` of Buzcode and CellExplorer: `times` has a vector of seconds for each unit.
  bool read_cellinfo(const Place& place, Trains& trains) const {
    const Value& spikes = *place.value;
    const bool is_in_metrics = place.parent && has_field(*place.parent, "UID");
    const Value& about = is_in_metrics && !has_field(spikes, "UID") ? *place.parent : spikes;
    if (!has_field(spikes, "times") || place.path.empty()) return false;
    if (place.name() != "spikes" && !has_field(about, "UID")) return false;
    const Value::Pointer times = spikes.field("times", 0);
    if (times->kind != Kind::cell) return false;
    check_unit_count(times->size(), source_.path);
    std::vector<Unit> units;
    for (std::size_t i = 0; i < times->size(); ++i) {
      const Value::Pointer train = times->cell(i);
      if (!is_vector(*train)) return false;
      units.push_back({.id = std::to_string(i + 1), .times_ms = train->numbers()});
    }
    const auto column = [&](std::string_view names, Kind kind) -> Value::Pointer {
      for (const std::string_view name : words(names)) {
        if (!has_field(about, name)) continue;
        Value::Pointer values = about.field(std::string(name), 0);
        if (values->kind == kind && values->size() == units.size()) return values;
      }
      return nullptr;
    };
    const auto describe = [&](std::string_view names, std::string Unit::*member) {
      const Value::Pointer texts = column(names, Kind::cell);
      for (std::size_t i = 0; texts && i < units.size(); ++i) {
        if (const auto text = texts->cell(i); text->kind == Kind::text)
          units[i].*member = text->text();
      }
    };
    describe("putativeCellType labels", &Unit::label);
    describe("brainRegion region", &Unit::region);
    const Value::Pointer ids = column("UID cluID", Kind::numbers);
    trains.recording.units = std::move(units);
    if (ids) name_units(trains.recording, ids->numbers(), source_.path);
    trains.clock = {"s"};
    return true;
  }

  /// Two vectors, such as `st` and `clu`, with the time and the unit of each spike.
  bool read_events(const Value& record, Trains& trains) const {
    const std::string field = time_field(record);
    if (field.empty()) return false;
    const Value::Pointer times = record.field(field, 0);
    if (!is_vector(*times) || times->size() < 2) return false;
    for (const std::string& name : record.fields) {
      if (!is_unit_heading(parse_heading(name))) continue;
      const Value::Pointer ids = record.field(name, 0);
      if (!is_vector(*ids) || ids->size() != times->size()) continue;
      UnitIndex units(trains.recording, source_.path);
      const std::vector<double> numbers = ids->numbers();
      auto id = numbers.begin();
      for (const double time : times->numbers()) units.numbered(*id++).times_ms.push_back(time);
      trains.clock = {parse_heading(field).unit};
      return true;
    }
    return false;
  }

  const Source& source_;
};

Recording convert(Trains trains, const Source& source) {
  Recording& recording = trains.recording;
  std::size_t missing = 0;
  for (Unit& unit : recording.units) {
    missing += std::erase_if(unit.times_ms, [](double time) { return std::isnan(time); });
  }
  if (missing > 0) {
    recording.notes.push_back(
        fmt::format("{}: left out {}.", quote(source.path), counted(missing, "NaN")));
  }
  if (trains.has_timerange && trains.clock.unit.empty() && source.options.time_unit.empty()) {
    trains.clock.unit = "s";
    recording.notes.push_back(fmt::format(
        "{}: times beside a 'timerange' were read as seconds; --time-unit says otherwise.",
        quote(source.path)));
  }
  convert_times(recording, trains.clock, source.path, source.options);
  return std::move(recording);
}

Recording read_place(const Place& place, const Source& source) {
  const Value& value = *place.value;
  if (value.kind == Kind::numbers && !is_vector(value) && value.shape.size() == 2) {
    const std::vector<double> numbers = value.numbers();
    const std::size_t rows = value.shape[0];
    const auto at = [&](std::size_t row, std::size_t column) {
      return numbers[row + column * rows];
    };
    return read_matrix(rows, value.shape[1], at, source.path, source.options);
  }
  std::optional<Trains> trains = Finder(source).read(place);
  if (!trains) {
    fail("{}: {} holds no spike times. Name a vector, or cells or structures of vectors.",
         quote(source.path), quote(place.path));
  }
  return convert(std::move(*trains), source);
}

Place find_place(const Value::Pointer& file, std::string_view path, const Source& source) {
  Place place{"", file};
  for (const std::string_view piece : split(path, '.')) {
    const std::string name(piece);
    if (!is_record(*place.value) || !has_field(*place.value, name)) {
      fail("{} has no variable {}. {}", quote(source.path), quote(dotted(place.path, name)),
           suggest(name, place.value->fields));
    }
    place = {dotted(place.path, name), place.value->field(name, 0), place.value};
  }
  return place;
}

/// Of several variables, each gives its name to its units.
Recording read_chosen(const Value::Pointer& file, const Source& source) {
  const auto paths = split(source.options.variable, ',');
  Recording all;
  for (const std::string_view path : paths) {
    const Place place = find_place(file, path, source);
    Recording part = read_place(place, source);
    if (paths.size() == 1) return part;
    for (Unit& unit : part.units) {
      unit.id = is_vector(*place.value) ? place.path : dotted(place.path, unit.id);
      all.units.push_back(std::move(unit));
    }
    all.notes.insert(all.notes.end(), part.notes.begin(), part.notes.end());
  }
  return all;
}

Recording read_only_candidate(const Value::Pointer& file, const Source& source) {
  std::vector<Trains> sure;
  std::vector<Place> possible;
  Finder(source).search({"", file}, 0, sure, possible);
  // Plain numbers count if their name speaks of spikes or, for want of better, if they rise.
  const bool has_events_at_top = !sure.empty() && sure[0].path.empty();
  std::erase_if(possible, [&](const Place& place) {
    if (has_events_at_top) return true;
    if (speaks_of_spikes(place.path))
      return !sure.empty() && !is_time_heading(parse_heading(place.name()));
    if (!sure.empty() || !is_vector(*place.value)) return true;
    const std::vector<double> numbers = place.value->numbers();
    return !std::is_sorted(numbers.begin(), numbers.end());
  });
  std::vector<std::string> names;
  names.reserve(sure.size() + possible.size());
  for (const Trains& trains : sure)
    names.push_back(trains.path.empty() ? time_field(*file) : trains.path);
  for (const Place& place : possible) names.push_back(place.path);
  if (names.empty()) {
    fail("{} has no variable that looks like spike times. Name one with --variable. {}",
         quote(source.path), suggest("spikes", file->fields));
  }
  if (names.size() > 1) {
    for (std::string& name : names) name = quote(name);
    fail(
        "{} has several variables that may hold the spikes: {}. Pick one with --variable, or "
        "several with commas between them.",
        quote(source.path), join(std::span(names).first(std::min<std::size_t>(names.size(), 60))));
  }
  Recording recording =
      sure.empty() ? read_place(possible[0], source) : convert(std::move(sure[0]), source);
  if (file->fields.size() > 1) {
    recording.notes.push_back(
        fmt::format("{}: read {}; --variable picks another.", quote(source.path), quote(names[0])));
  }
  return recording;
}

}  // namespace

std::optional<Recording> read_matlab(const Source& source) {
  const std::string_view head = source.head;
  const std::string_view version = head.size() >= 128 ? head.substr(124, 4) : "";
  const bool is_v73 =
      head.starts_with("MATLAB 7.3 MAT") || version == std::string_view("\0\2IM", 4);
  const bool is_v5 = head.starts_with("MATLAB 5.0 MAT") ||
                     version == std::string_view("\0\1IM", 4) ||
                     version == std::string_view("\1\0MI", 4);
  if (!is_v73 && !is_v5) return std::nullopt;
  const Value::Pointer file = is_v73 ? matlab::open_v73(source.path) : matlab::open_v5(source.path);
  Recording recording = source.options.variable.empty() ? read_only_candidate(file, source)
                                                        : read_chosen(file, source);
  recording.format = is_v73 ? "MATLAB 7.3" : "MATLAB 5";
  return recording;
}

}  // namespace hebbline::spikes
