#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <memory>

#include "binding.hpp"
#include "core/time_spans.hpp"
#include "plot/panel.hpp"
#include "readers/spikes/review.hpp"

namespace hebbline::python {
namespace {

using Members = std::initializer_list<std::pair<const char*, nb::object>>;

nb::object dict_of(Members members) {
  nb::dict dict;
  for (const auto& [key, value] : members) dict[key] = value;
  return dict;
}

nb::object list_of(auto&& items, const auto& convert) {
  nb::list list;
  for (auto& item : items) list.append(convert(item));
  return list;
}

/// Neighbours that are equal share one object, since a key column repeats a few names.
nb::object texts_of(const std::vector<std::string>& texts) {
  nb::list list;
  nb::object last;
  for (std::size_t k = 0; k < texts.size(); ++k) {
    if (k == 0 || texts[k] != texts[k - 1]) last = to_python(texts[k]);
    list.append(last);
  }
  return list;
}

std::vector<std::string> strings_from(nb::handle list) {
  std::vector<std::string> texts;
  for (const nb::handle text : list) texts.push_back(text_from(text));
  return texts;
}

template <class Number>
nb::object or_none(const std::optional<Number>& number) {
  return number ? nb::cast(*number) : nb::none();
}

nb::object pairs_of(const std::vector<Setting>& settings) {
  return list_of(settings, [](const Setting& setting) {
    return nb::make_tuple(to_python(setting.key), to_python(setting.value));
  });
}

nb::object colour_of(plot::Colour colour) { return to_python(fmt::format("#{:06x}", colour)); }

nb::object diagram_of(const plot::Diagram& diagram) {
  return nb::make_tuple(to_python(diagram.spikes.pre), to_python(diagram.spikes.post),
                        to_python(diagram.caption));
}

nb::object axis_of(const Axis& axis) {
  return dict_of({{"label", to_python(axis.label)},
                  {"log", nb::bool_(axis.log)},
                  {"min", or_none(axis.min)},
                  {"max", or_none(axis.max)},
                  {"categories", texts_of(axis.categories)},
                  {"diagrams", list_of(plot::diagrams_of(axis), diagram_of)}});
}

nb::object series_of(Series& series, const plot::Pen& pen) {
  constexpr std::array kStyles{"line", "steps", "points", "bars", "raster", "histogram"};
  std::vector<double> low;
  std::vector<double> high;
  for (std::size_t k = 0; k < std::max(series.error.size(), series.low.size()); ++k) {
    const plot::Extent interval = plot::interval_of(series, k);
    low.push_back(interval.low);
    high.push_back(interval.high);
  }
  return dict_of({{"label", to_python(series.label)},
                  {"style", nb::str(kStyles.at(static_cast<std::size_t>(series.style)))},
                  {"x", to_python(std::move(series.x))},
                  {"y", to_python(std::move(series.y))},
                  {"low", to_python(std::move(low))},
                  {"high", to_python(std::move(high))},
                  {"colour", colour_of(pen.colour)},
                  {"pattern", nb::int_(pen.pattern)},
                  {"dashed", nb::bool_(series.dashed)},
                  {"open", nb::bool_(series.open)},
                  {"faint", nb::bool_(series.faint)},
                  {"horizontal", nb::bool_(series.horizontal)}});
}

nb::object map_of(HeatMap& map) {
  return nb::make_tuple(to_python(std::move(map.x)), to_python(std::move(map.y)),
                        to_python(std::move(map.z)));
}

nb::object segments_of(const Segments& segments) {
  std::vector<double> pieces;
  for (const auto& [x0, y0, x1, y1, width, value] : segments.pieces) {
    pieces.insert(pieces.end(), {x0, y0, x1, y1, width, value});
  }
  return to_python(std::move(pieces));
}

nb::object span_of(const Panel::Span& span) {
  return nb::make_tuple(
      span.from, span.to, to_python(span.label),
      colour_of(span.colour ? plot::palette_colour(*span.colour) : plot::kPencil));
}

nb::object panel_of(Panel& panel) {
  nb::object scale = nb::none();
  if (const ColourScale* given = plot::colour_scale_of(panel)) {
    const plot::Extent limits = plot::colour_limits(panel);
    scale = nb::make_tuple(limits.low, limits.high, to_python(given->label));
  }
  nb::list series;
  for (std::size_t k = 0; k < panel.series.size(); ++k) {
    series.append(series_of(panel.series[k], plot::pen_of(panel, k)));
  }
  return dict_of({{"title", to_python(panel.title)},
                  {"x", axis_of(panel.x)},
                  {"y", axis_of(panel.y)},
                  {"series", series},
                  {"map", panel.map ? map_of(*panel.map) : nb::none()},
                  {"segments", panel.segments ? segments_of(*panel.segments) : nb::none()},
                  {"scale", scale},
                  {"spans", list_of(panel.spans, span_of)},
                  {"note", to_python(panel.note)},
                  {"width", nb::int_(panel.width)},
                  {"height", nb::float_(panel.height)}});
}

}  // namespace

nb::object to_python(std::string_view text) {
  PyObject* const decoded =
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "surrogateescape");
  if (decoded == nullptr) throw nb::python_error();
  return nb::steal(decoded);
}

nb::object to_python(std::vector<double> numbers) {
  // An array needs an address even when it is empty.
  numbers.reserve(1);
  auto held = std::make_unique<std::vector<double>>(std::move(numbers));
  const nb::capsule owner(
      held.get(), [](void* vector) noexcept { delete static_cast<std::vector<double>*>(vector); });
  std::vector<double>& owned = *held.release();
  return nb::cast(nb::ndarray<nb::numpy, double, nb::ndim<1>>(owned.data(), {owned.size()}, owner));
}

nb::object to_python(Table table) {
  return list_of(table.columns, [](Column& column) {
    const bool is_text = column.kind == Column::Kind::text;
    return dict_of(
        {{"name", to_python(column.name)},
         {"unit", to_python(column.unit)},
         {"is_key", nb::bool_(column.is_key)},
         {"is_count", nb::bool_(column.kind == Column::Kind::count)},
         {"cells", is_text ? texts_of(column.texts) : to_python(std::move(column.numbers))}});
  });
}

nb::object to_python(Recording recording) {
  return list_of(recording.units, [](Unit& unit) {
    std::vector<double> bounds_ms;
    for (const TimeSpan& span : unit.observed.value_or(TimeSpans())) {
      bounds_ms.insert(bounds_ms.end(), {span.start_ms, span.stop_ms});
    }
    return nb::make_tuple(to_python(unit.id), to_python(std::move(unit.times_ms)),
                          to_python(unit.label), to_python(unit.region),
                          unit.observed ? to_python(std::move(bounds_ms)) : nb::none());
  });
}

nb::object to_python(Figure&& figure) {
  return dict_of({{"title", to_python(figure.title)},
                  {"panels", list_of(figure.panels, panel_of)},
                  {"columns", nb::int_(figure.columns)},
                  {"shared_x", nb::bool_(figure.shared_x)},
                  {"shared_y", nb::bool_(figure.shared_y)},
                  {"sheet", nb::bool_(figure.sheet)}});
}

nb::object to_python(const Experiment& experiment) {
  nb::dict files;
  for (const auto& [name, text] : experiment.files) files[to_python(name)] = to_python(text);
  nb::dict recordings;
  for (const auto& [name, held] : experiment.recordings) {
    recordings[to_python(name)] = to_python(*held);
  }
  return dict_of({{"command", to_python(experiment.command)},
                  {"rules", texts_of(experiment.rules)},
                  {"protocol", to_python(experiment.protocol)},
                  {"cell", to_python(experiment.cell)},
                  {"settings", pairs_of(experiment.settings)},
                  {"sweeps", pairs_of(experiment.sweeps)},
                  {"trials", or_none(experiment.trials)},
                  {"seed", nb::int_(experiment.seed)},
                  {"options", pairs_of(experiment.options)},
                  {"schedule", list_of(experiment.schedule, pairs_of)},
                  {"directory", to_python(experiment.directory)},
                  {"files", files},
                  {"recordings", recordings}});
}

std::string text_from(nb::handle text) {
  PyObject* const encoded = PyUnicode_AsEncodedString(text.ptr(), "utf-8", "surrogateescape");
  if (encoded == nullptr) throw nb::python_error();
  const auto bytes = nb::steal<nb::bytes>(encoded);
  return {bytes.c_str(), bytes.size()};
}

std::vector<double> numbers_from(nb::handle array) {
  const auto numbers = nb::cast<Numbers>(array);
  return {numbers.data(), numbers.data() + numbers.size()};
}

std::vector<Setting> settings_from(nb::handle pairs) {
  std::vector<Setting> settings;
  for (const nb::handle pair : pairs) settings.push_back({text_from(pair[0]), text_from(pair[1])});
  return settings;
}

std::map<std::string, std::string> texts_from(nb::handle dict) {
  std::map<std::string, std::string> texts;
  for (const auto [name, text] : nb::cast<nb::dict>(dict)) texts[text_from(name)] = text_from(text);
  return texts;
}

Table table_from(nb::handle columns) {
  Table table;
  for (const nb::handle given : columns) {
    Column column{.name = text_from(given["name"]),
                  .unit = text_from(given["unit"]),
                  .is_key = nb::cast<bool>(given["is_key"])};
    const nb::object cells = given["cells"];
    if (nb::isinstance<nb::list>(cells)) {
      column.kind = Column::Kind::text;
      column.texts = strings_from(cells);
    } else {
      if (nb::cast<bool>(given["is_count"])) column.kind = Column::Kind::count;
      column.numbers = numbers_from(cells);
    }
    table.columns.push_back(std::move(column));
  }
  return table;
}

Recording recording_from(nb::handle units, const std::string& name) {
  Recording recording;
  for (const nb::handle unit : units) {
    recording.units.push_back(
        {text_from(unit[0]), numbers_from(unit[1]), text_from(unit[2]), text_from(unit[3])});
    // A recording that was pickled by an earlier release has no such member.
    if (nb::len(unit) < 5 || unit[4].is_none()) continue;
    const std::vector<double> bounds_ms = numbers_from(unit[4]);
    TimeSpans spans;
    for (std::size_t k = 0; k + 1 < bounds_ms.size(); k += 2)
      spans.push_back({bounds_ms[k], bounds_ms[k + 1]});
    recording.units.back().observed = united(std::move(spans));
  }
  spikes::review(recording, name);
  return recording;
}

Experiment experiment_from(nb::handle fields) {
  Experiment experiment{.command = text_from(fields["command"]),
                        .rules = strings_from(fields["rules"]),
                        .protocol = text_from(fields["protocol"]),
                        .cell = text_from(fields["cell"]),
                        .settings = settings_from(fields["settings"]),
                        .sweeps = settings_from(fields["sweeps"]),
                        .seed = nb::cast<std::uint64_t>(fields["seed"]),
                        .options = settings_from(fields["options"]),
                        .directory = text_from(fields["directory"]),
                        .files = texts_from(fields["files"])};
  if (const nb::object trials = fields["trials"]; !trials.is_none()) {
    experiment.trials = nb::cast<std::uint64_t>(trials);
  }
  const nb::object schedule = fields["schedule"];
  for (const nb::handle step : schedule) experiment.schedule.push_back(settings_from(step));
  const auto recordings = nb::cast<nb::dict>(fields["recordings"]);
  for (const auto [key, units] : recordings) {
    const std::string name = text_from(key);
    experiment.recordings[name] = std::make_shared<Recording>(recording_from(units, name));
  }
  return experiment;
}

}  // namespace hebbline::python
