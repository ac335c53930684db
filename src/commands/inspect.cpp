#include <algorithm>
#include <cmath>
#include <limits>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "core/time_spans.hpp"
#include "engine/session.hpp"

namespace hebbline {
namespace {

struct Span {
  double first_ms = std::numeric_limits<double>::infinity();
  double last_ms = -std::numeric_limits<double>::infinity();
};

Span span_of(const Recording& recording) {
  Span span;
  for (const Unit& unit : recording.units) {
    if (unit.times_ms.empty()) continue;
    span.first_ms = std::min(span.first_ms, unit.times_ms.front());
    span.last_ms = std::max(span.last_ms, unit.times_ms.back());
  }
  return span;
}

/// Fifteen digits undo the rounding of the way to ms and back, so 0.0067 s shows as it was written.
double seconds(double time_ms) {
  return parse_number(fmt::format("{:.15g}", time_ms / 1000)).value_or(kMissing);
}

/// The time for which a unit's rate counts. Where its intervals have no end, the spikes' holds.
TimeSpans time_observed(const Unit& unit, const Span& span) {
  TimeSpans time = unit.observed.value_or(complement({}));
  if (!time.empty() && std::isinf(time.front().start_ms)) time.front().start_ms = span.first_ms;
  if (!time.empty() && std::isinf(time.back().stop_ms)) time.back().stop_ms = span.last_ms;
  return united(std::move(time));
}

Table list_units(const Recording& recording, const Span& span) {
  using Kind = Column::Kind;
  Column id{"unit", Kind::text, "", true};
  Column spikes{"spikes", Kind::count};
  Column first{"first_s", Kind::number, "s"};
  Column last{"last_s", Kind::number, "s"};
  Column rate{"rate_hz", Kind::number, "Hz"};
  Column label{"label", Kind::text};
  Column region{"region", Kind::text};
  Column observed{"observed_s", Kind::number, "s"};
  for (const Unit& unit : recording.units) {
    const auto& times = unit.times_ms;
    id.texts.push_back(unit.id);
    spikes.numbers.push_back(static_cast<double>(times.size()));
    first.numbers.push_back(times.empty() ? kMissing : seconds(times.front()));
    last.numbers.push_back(times.empty() ? kMissing : seconds(times.back()));
    const double duration_s = length_ms(time_observed(unit, span)) / 1000;
    const std::size_t seen =
        unit.observed ? spikes_within(times, *unit.observed).size() : times.size();
    rate.numbers.push_back(duration_s > 0 ? static_cast<double>(seen) / duration_s : kMissing);
    observed.numbers.push_back(std::round(1e6 * duration_s) / 1e6);
    label.texts.push_back(unit.label);
    region.texts.push_back(unit.region);
  }
  Table table{{id, spikes, first, last, rate, label, region}};
  const auto is_partial = [](const Unit& unit) { return unit.observed.has_value(); };
  if (std::any_of(recording.units.begin(), recording.units.end(), is_partial))
    table.columns.push_back(observed);
  return table;
}

/// A series for each region, and one for noise.
Figure raster(const Recording& recording, const std::string& name) {
  Panel panel{.x = {.label = "Time (s)"}, .y = {.label = "Unit"}};
  for (const Unit& unit : recording.units) {
    const std::string& group = unit.is_noise ? unit.label : unit.region;
    auto series = std::find_if(panel.series.begin(), panel.series.end(),
                               [&](const Series& known) { return known.label == group; });
    if (series == panel.series.end()) {
      series = panel.series.insert(series, {.label = group, .style = Series::Style::raster});
    }
    for (const double time_ms : unit.times_ms) {
      series->x.push_back(time_ms / 1000);
      series->y.push_back(static_cast<double>(panel.y.categories.size()));
    }
    panel.y.categories.push_back(unit.id);
  }
  // The last part of the path, which for a folder may end in a slash.
  Figure figure{.title = name.substr(name.rfind('/', name.find_last_not_of('/')) + 1)};
  figure.panels.push_back(std::move(panel));
  return figure;
}

void inspect(Session& session) {
  if (!session.options.has("recording"))
    fail("inspect needs a file or folder of spikes. Name one.");
  const std::string name = session.options.text("recording");
  const auto recording = session.inputs.recording(name);
  const Span span = span_of(*recording);
  if (span.first_ms > span.last_ms) {
    fail("{} is empty: it holds no spikes. Check that the export finished.", quote(name));
  }
  if (!recording->epochs.empty()) {
    session.progress.note(fmt::format("{} has epochs too ({}), which --epochs takes from it.",
                                      quote(name), recording->epochs.size()));
  }
  const auto& units = recording->units;
  const auto is_noise = [](const Unit& unit) { return unit.is_noise; };
  if (const auto noise = std::count_if(units.begin(), units.end(), is_noise); noise > 0) {
    session.progress.note(
        fmt::format("Units labelled noise ({} of {}) are left out of analyses unless asked for.",
                    noise, units.size()));
  }
  session.output.add_rows(list_units(*recording, span));
  if (session.output.draws()) session.output.set_figure(raster(*recording, name));
}

}  // namespace

Command inspect_command() {
  return {.name = "inspect",
          .summary = "List the units of a recording",
          .examples =
              "hebbline inspect session.nwb\n"
              "hebbline inspect kilosort4/ --plot raster.png\n"
              "hebbline inspect spikes.txt --time-unit ms",
          .takes = {},
          .options = with_reading_options({{.name = "recording",
                                            .kind = Option::Kind::path,
                                            .placeholder = "RECORDING",
                                            .help = "A file or folder of spikes",
                                            .is_positional = true}}),
          .run = inspect};
}

}  // namespace hebbline
