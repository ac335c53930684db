#include "readers/spikes/trains.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <set>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "formats/text/heading.hpp"

namespace hebbline::spikes {
namespace {

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

/// Takes the next run of digits, without its leading zeros, or else the next character.
std::string_view take_piece(std::string_view& id) {
  std::size_t end = 1;
  while (is_digit(id[0]) && end < id.size() && is_digit(id[end])) ++end;
  std::string_view piece = id.substr(0, end);
  id.remove_prefix(end);
  while (piece.size() > 1 && piece[0] == '0') piece.remove_prefix(1);
  return piece;
}

bool comes_before(const Unit& first, const Unit& second) {
  std::string_view a = first.id;
  std::string_view b = second.id;
  while (!a.empty() && !b.empty()) {
    const std::string_view x = take_piece(a);
    const std::string_view y = take_piece(b);
    if (is_digit(x[0]) && is_digit(y[0]) && x.size() != y.size()) return x.size() < y.size();
    if (x != y) return x < y;
  }
  return a.empty() == b.empty() ? first.id < second.id : a.empty();
}

std::string rounded(double value) {
  return format_number(parse_number(fmt::format("{:.3g}", value)).value_or(value));
}

[[noreturn]] void ask_for_unit(std::span<const Unit> units, const std::string& name) {
  double first = std::numeric_limits<double>::infinity();
  double last = -first;
  double spikes = 0;
  double active = 0;
  for (const Unit& unit : units) {
    for (const double time : unit.times_ms) {
      first = std::min(first, time);
      last = std::max(last, time);
    }
    spikes += static_cast<double>(unit.times_ms.size());
    active += unit.times_ms.empty() ? 0 : 1;
  }
  std::string readings;
  if (last > first) {
    for (const std::string_view unit : {"s", "ms", "us"}) {
      const double seconds = (last - first) * milliseconds_in(unit).value_or(0) / 1000;
      readings += fmt::format("{}{} Hz over {} s if in {}", readings.empty() ? "" : ", ",
                              rounded(spikes / active / seconds), rounded(seconds), unit);
    }
    readings =
        fmt::format(" The firing rate{} would be {}.", active > 1 ? " per unit" : "", readings);
  }
  fail(
      "{} does not state the unit of its times.{} Give --time-unit s, ms or us, or --time-unit "
      "samples with --sample-rate; in a text file, a header such as time_ms also does.",
      quote(name), readings);
}

double sample_rate(const Clock& clock, const std::string& name, const ReadOptions& options,
                   std::vector<std::string>& notes) {
  if (!clock.sample_rate_hz) {
    if (options.sample_rate_hz) return *options.sample_rate_hz;
    fail("{} counts time in samples, and their rate is not stated. Give it with --sample-rate HZ.",
         quote(name));
  }
  const double rate = *clock.sample_rate_hz;
  if (!(rate > 0) || std::isinf(rate)) {
    fail("{} states a sampling rate of {} Hz. Correct it.", quote(name), rate);
  }
  if (options.sample_rate_hz && *options.sample_rate_hz != rate) {
    notes.push_back(
        fmt::format("{} states a rate of {} Hz, so --sample-rate {} does not apply to it.",
                    quote(name), rate, *options.sample_rate_hz));
  }
  return rate;
}

void check_choice(std::string_view flag, const std::string& given,
                  const std::vector<std::string>& choices) {
  if (given.empty() || std::find(choices.begin(), choices.end(), given) != choices.end()) return;
  fail("{} cannot be {}. Choose from: {}.", flag, quote(given), join(choices));
}

}  // namespace

UnitIndex::UnitIndex(Recording& recording, std::string name)
    : recording_(recording), name_(std::move(name)) {}

Unit& UnitIndex::operator[](std::string_view id) {
  auto found = by_text_.find(id);
  if (found == by_text_.end()) {
    check_unit_count(recording_.units.size() + 1, name_);
    found = by_text_.emplace(id, recording_.units.size()).first;
    recording_.units.push_back({.id = std::string(id)});
  }
  return recording_.units[found->second];
}

Unit& UnitIndex::numbered(double id, std::string_view prefix) {
  if (const auto found = by_number_.find(id); found != by_number_.end()) {
    return recording_.units[found->second];
  }
  // Past 2^53 different integers would fall together.
  if (!(std::abs(id) < 0x1p53))
    fail("{} has {} among its unit ids. It is damaged.", quote(name_), id);
  Unit& unit = (*this)[std::string(prefix) + format_number(id)];
  by_number_.emplace(id, &unit - recording_.units.data());
  return unit;
}

void convert_times(std::span<Unit> units, const Clock& clock, const std::string& name,
                   const ReadOptions& options, std::vector<std::string>& notes) {
  if (std::all_of(units.begin(), units.end(), [](auto& unit) { return unit.times_ms.empty(); })) {
    return;
  }
  const bool is_stated = clock.unit == "samples" || milliseconds_in(clock.unit);
  if (!is_stated && options.time_unit.empty()) ask_for_unit(units, name);
  if (is_stated && !options.time_unit.empty() && options.time_unit != clock.unit) {
    notes.push_back(
        fmt::format("{} states that its times are in {}, so --time-unit {} does not apply to it.",
                    quote(name), clock.unit, options.time_unit));
  }
  // Dividing by a whole number rounds once; multiplying by its inverse would round twice.
  double times = 1000;
  double over = 1;
  if (const auto length = milliseconds_in(is_stated ? clock.unit : options.time_unit)) {
    times = std::max(*length, 1.0);
    over = std::max(std::round(1 / *length), 1.0);
  } else {
    over = sample_rate(clock, name, options, notes);
  }
  for (Unit& unit : units) {
    for (double& time : unit.times_ms) time = time * times / over;
  }
}

void convert_times(Recording& recording, const Clock& clock, const std::string& name,
                   const ReadOptions& options) {
  convert_times(recording.units, clock, name, options, recording.notes);
}

void name_units(Recording& recording, std::span<const double> ids, const std::string& name) {
  const auto is_usable = [](double id) { return std::abs(id) < 0x1p53; };
  if (std::all_of(ids.begin(), ids.end(), is_usable) &&
      std::set(ids.begin(), ids.end()).size() == ids.size()) {
    for (std::size_t i = 0; i < ids.size(); ++i) recording.units[i].id = format_number(ids[i]);
  } else {
    recording.notes.push_back(fmt::format(
        "{} does not tell its units apart by id, so they are numbered by their place in it.",
        quote(name)));
  }
}

void check_unit_count(std::size_t count, const std::string& name) {
  if (count > limits::kUnits) {
    fail("{} has more than the limit of {} units. Split it.", quote(name), limits::kUnits);
  }
}

void check_options(const ReadOptions& options) {
  check_choice("--time-unit", options.time_unit, {"s", "ms", "us", "samples"});
  check_choice("--layout", options.layout, {"train", "events", "columns", "rows"});
  if (const double rate = options.sample_rate_hz.value_or(1); !(rate > 0) || std::isinf(rate)) {
    fail("--sample-rate is {}, but must be a positive number of Hz.", rate);
  }
}

void finish(Recording& recording, const std::string& name) {
  auto& units = recording.units;
  check_unit_count(units.size(), name);
  for (Unit& unit : units) {
    auto& times = unit.times_ms;
    if (times.size() > limits::kSpikesPerTrain) {
      fail("{}: unit {} has more than the limit of {} spikes. Split the recording.", quote(name),
           quote(unit.id), limits::kSpikesPerTrain);
    }
    for (const double time : times) {
      if (std::abs(time) <= limits::kTimeMs) continue;
      if (!std::isfinite(time))
        fail("{}: unit {} has {} among its times. Remove it.", quote(name), quote(unit.id), time);
      fail(
          "{}: unit {} has a spike at {} s, but times must lie within {} s of zero. Check the "
          "time unit, and count from the start of the recording.",
          quote(name), quote(unit.id), time / 1000, limits::kTimeMs / 1000);
    }
    if (!std::is_sorted(times.begin(), times.end())) std::sort(times.begin(), times.end());
    times.shrink_to_fit();
    unit.is_noise = lower_case(unit.label) == "noise";
  }
  std::sort(units.begin(), units.end(), comes_before);
  const auto twin = std::adjacent_find(units.begin(), units.end(),
                                       [](const Unit& a, const Unit& b) { return a.id == b.id; });
  if (twin != units.end()) {
    fail("{} has two units with the id {}. Give each its own.", quote(name), quote(twin->id));
  }
  std::vector<std::string> notes;
  for (std::string& note : recording.notes) {
    if (std::find(notes.begin(), notes.end(), note) == notes.end())
      notes.push_back(std::move(note));
  }
  recording.notes = std::move(notes);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace hebbline::spikes
