#include "readers/measurements/protocols.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/parameter.hpp"
#include "core/text.hpp"
#include "formats/text/text_dialect.hpp"

namespace hebbline::measurements {
namespace {

/// "10" and "ms" for "10 ms". The unit is the column's unless the cell names one.
std::pair<std::string_view, std::string_view> number_and_unit(std::string_view cell,
                                                              const Column& column) {
  const std::size_t end = cell.find_last_of("0123456789") + 1;
  const std::string_view unit = unit_named(cell.substr(end));
  if (end == 0 || unit.empty()) return {cell, column.title.unit};
  return {cell.substr(0, end), unit};
}

class ProtocolReader {
 public:
  ProtocolReader(Records& records, const Columns& columns) : records_(records), columns_(columns) {}

  [[nodiscard]] Measurement read(const Record& record) const {
    if (record.cells.size() > records_.columns.size()) {
      fail(
          "{}: the row has {} cells under {} headings. Separate the times of a motif by spaces, "
          "and put text with commas in quotes.",
          records_.where(record), record.cells.size(), records_.columns.size());
    }
    Measurement made{.id = std::string(columns_.id != nullptr ? record[*columns_.id] : ""),
                     .change = kMissing,
                     .sem = kMissing,
                     .line = record.line};
    if (const Column* const lag = columns_.lag) {
      made.pre_ms = {0};
      made.post_ms = {(lag->title.sign < 0 ? -1 : 1) * time_ms(record, *lag, record[*lag]) + 0.0};
    } else {
      made.pre_ms = times_ms(record, *columns_.pre);
      made.post_ms = times_ms(record, *columns_.post);
    }
    made.repeats = records_.number(record, *columns_.repeats, record[*columns_.repeats]);
    if (made.repeats < 1 || made.repeats != std::floor(made.repeats)) {
      records_.refuse(record, *columns_.repeats, "Give a whole number, at least 1");
    }
    made.repeat_hz = rate_hz(record);
    if (made.pre_ms.empty() && made.post_ms.empty()) {
      fail("{}: the row has no spike on either side. Give its times, or remove it.",
           records_.where(record));
    }
    if (made.id.empty()) {
      made.id = columns_.lag != nullptr
                    ? fmt::format("lag {:+g} ms, {:g} Hz", made.post_ms[0], made.repeat_hz)
                    : fmt::format("line {}", record.line);
    }
    return made;
  }

 private:
  [[nodiscard]] double time_ms(const Record& record, const Column& column,
                               std::string_view text) const {
    const auto [digits, unit] = number_and_unit(text, column);
    const double time = records_.number(record, column, digits);
    const std::optional<double> scale = milliseconds_in(unit);
    if (!scale) {
      fail("{0}: the column {1} has no unit of time. Head it {2}_ms or {2}_s.", records_.name(),
           column.shown(), column.heading.name);
    }
    if (std::abs(time * *scale) > limits::kTimeMs)
      records_.refuse(record, column, "Give a shorter time");
    return time * *scale;
  }

  [[nodiscard]] std::vector<double> times_ms(const Record& record, const Column& column) const {
    // Where decimals have points, "0,10" is a list and not a tenth.
    const std::string_view outcome = columns_.outcome != nullptr ? record[*columns_.outcome] : "";
    const bool has_points = outcome.find('.') != kNowhere || records_.table.is_sheet() ||
                            (records_.table.separator() == ',' && outcome.find(',') == kNowhere);
    std::string_view cell = record[column];
    if (is_blank(cell) && !is_listed(lower_case(cell), "? tbd missing")) return {};
    // As Python and MATLAB print a list.
    const bool is_list = cell.starts_with('[') && cell.ends_with(']');
    if (is_list) cell = cell.substr(1, cell.size() - 2);
    std::vector<double> times;
    for (std::string_view word : words(cell)) {
      if (word.ends_with(',') || word.ends_with(';')) word.remove_suffix(1);
      if (!records_.table.parse(word) || (has_points && word.find(',') != kNowhere)) {
        records_.refuse(record, column, "Give times separated by spaces");
      }
      if (times.size() == limits::kSpikesPerMotif)
        records_.refuse(record, column, "Give fewer spikes");
      times.push_back(time_ms(record, column, word));
    }
    return times;
  }

  [[nodiscard]] double rate_hz(const Record& record) const {
    if (const Column* const period = columns_.period) {
      const double hz = 1000 / time_ms(record, *period, record[*period]);
      if (hz <= 0 || std::isinf(hz)) records_.refuse(record, *period, "Give a time above 0");
      return hz;
    }
    const Column& column = *columns_.rate;
    const auto [digits, unit] = number_and_unit(record[column], column);
    const std::optional<double> scale = unit.empty() ? 1 : hertz_in(unit);
    if (!scale)
      fail("{}: the column {} is not in Hz. Convert it.", records_.name(), column.shown());
    const double hz = records_.number(record, column, digits) * *scale;
    if (hz <= 0 || std::isinf(hz)) records_.refuse(record, column, "Give a rate above 0");
    return hz;
  }

  const Records& records_;
  const Columns& columns_;
};

void describe_protocols(Records& records, const Columns& columns) {
  if (const Column* const lag = columns.lag) {
    records.readings.push_back(fmt::format("the lag (post minus pre) is {}{}",
                                           lag->title.sign < 0 ? "minus " : "", lag->shown()));
    if (lag->title.sign == 0) {
      records.warnings.push_back(fmt::format(
          "{}: {} is read as positive when pre comes first. Head it 'lag_ms' if so, and 'tpre - "
          "tpost (ms)' if not.",
          records.name(), lag->shown()));
    }
  } else {
    records.readings.push_back(
        fmt::format("the spikes are {} and {}", columns.pre->shown(), columns.post->shown()));
  }
  records.readings.push_back(
      fmt::format("the repeats are {}, {} {}", columns.repeats->shown(),
                  columns.rate != nullptr ? "at" : "one every",
                  (columns.rate != nullptr ? columns.rate : columns.period)->shown()));
}

/// Seconds under a heading in ms, and the other way round.
void doubt_times(Records& records, const Columns& columns, const std::vector<Measurement>& rows) {
  double longest_ms = 0;
  double fastest_hz = 0;
  std::size_t overlong = 0;
  for (const Measurement& row : rows) {
    std::vector<double> times = row.pre_ms;
    times.insert(times.end(), row.post_ms.begin(), row.post_ms.end());
    const auto [first, last] = std::minmax_element(times.begin(), times.end());
    longest_ms = std::max(longest_ms, *last - *first);
    fastest_hz = std::max(fastest_hz, row.repeat_hz);
    overlong += *last - *first >= std::max(5000.0, 1000 / row.repeat_hz) ? 1 : 0;
  }
  const std::string times = (columns.lag != nullptr ? columns.lag : columns.post)->shown();
  if (longest_ms > 0 && longest_ms < 0.5) {
    records.warnings.push_back(
        fmt::format("{}: by {}, no two spikes of a row are more than {:g} ms apart. If these are "
                    "seconds, say so "
                    "in the heading.",
                    records.name(), times, longest_ms));
  } else if (2 * overlong > rows.size()) {
    records.warnings.push_back(fmt::format(
        "{}: by {}, the spikes of a row are up to {:g} s apart, longer than a repeat. If these are "
        "ms, say so in the heading.",
        records.name(), times, longest_ms / 1000));
  }
  if (fastest_hz > 500) {
    records.warnings.push_back(fmt::format(
        "{}: by {}, repeats come at up to {:g} Hz. Check its unit.", records.name(),
        (columns.rate != nullptr ? columns.rate : columns.period)->shown(), fastest_hz));
  }
}

}  // namespace

std::vector<Measurement> read_protocols(Records& records, const Columns& columns) {
  const ProtocolReader reader(records, columns);
  std::vector<Measurement> rows;
  rows.reserve(records.rows.size());
  for (const Record& record : records.rows) rows.push_back(reader.read(record));
  describe_protocols(records, columns);
  doubt_times(records, columns, rows);
  return rows;
}

}  // namespace hebbline::measurements
