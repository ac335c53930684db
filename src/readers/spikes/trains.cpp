#include "readers/spikes/trains.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <limits>
#include <set>
#include <utility>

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
                   std::vector<std::string>& warnings) {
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
    warnings.push_back(
        fmt::format("{} states a rate of {} Hz, so --sample-rate {} does not apply to it.",
                    quote(name), rate, *options.sample_rate_hz));
  }
  return rate;
}

/// At 30 kHz, a signed 32-bit counter turns negative after 20 hours.
void doubt_overflow(std::span<const Unit> units, const std::string& name, Recording& recording) {
  for (const Unit& unit : units) {
    for (const double sample : unit.times_ms) {
      if (!(sample < -0x1p24 && sample >= -0x1p31)) continue;
      return recording.warnings.push_back(fmt::format(
          "{} has samples far below zero, as when a 32-bit counter overflows. If it did, save them "
          "as int64, with 2^32 added to the negative ones.",
          quote(name)));
    }
  }
}

/// The unit that holds, with a word if the file and the user differ.
std::string settle_unit(const Clock& clock, const std::string& name, const std::string& given,
                        Recording& recording) {
  using Basis = Clock::Basis;
  const bool is_known = clock.unit == "samples" || milliseconds_in(clock.unit);
  const bool differs = is_known && !given.empty() && given != clock.unit;
  if (is_known && clock.basis == Basis::stated) {
    if (differs) {
      recording.warnings.push_back(
          fmt::format("{} states that its times are in {}, so --time-unit {} does not apply to it. "
                      "If the file is wrong, correct its times.",
                      quote(name), clock.unit, given));
    }
    return clock.unit;
  }
  recording.time_unit = given.empty() ? Recording::TimeUnit::assumed : Recording::TimeUnit::given;
  if (differs && clock.basis == Basis::custom) {
    recording.warnings.push_back(
        fmt::format("{} was read in {}, as --time-unit says, though such files are usually in {}.",
                    quote(name), given, clock.unit));
  }
  if (is_known && given.empty() && clock.basis == Basis::guess) {
    recording.warnings.push_back(
        fmt::format("{} states no unit of time, and was read in {}. Give --time-unit to be sure.",
                    quote(name), clock.unit));
  }
  return given.empty() && is_known ? clock.unit : given;
}

void keep_first_of_each(std::vector<std::string>& remarks) {
  std::set<std::string> seen;
  std::erase_if(remarks, [&](const std::string& remark) { return !seen.insert(remark).second; });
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

void convert_times(Recording& recording, std::span<Unit> units, const Clock& clock,
                   const std::string& name, const ReadOptions& options) {
  if (std::all_of(units.begin(), units.end(), [](auto& unit) { return unit.times_ms.empty(); })) {
    return;
  }
  const std::string time_unit = settle_unit(clock, name, options.time_unit, recording);
  if (time_unit.empty()) ask_for_unit(units, name);
  // Dividing by a whole number rounds once; multiplying by its inverse would round twice.
  double times = 1000;
  double over = 1;
  if (const auto length = milliseconds_in(time_unit)) {
    times = std::max(*length, 1.0);
    over = std::max(std::round(1 / *length), 1.0);
  } else {
    over = sample_rate(clock, name, options, recording.warnings);
    doubt_overflow(units, name, recording);
  }
  for (Unit& unit : units) {
    for (double& time : unit.times_ms) time = time * times / over;
  }
}

void convert_times(Recording& recording, const Clock& clock, const std::string& name,
                   const ReadOptions& options) {
  convert_times(recording, recording.units, clock, name, options);
}

bool are_ids_and_times(std::span<const double> ids, std::span<const double> times) {
  const auto is_whole = [](double number) { return number == std::floor(number); };
  const auto count_distinct = [](std::span<const double> numbers) {
    std::vector<double> sorted(numbers.begin(), numbers.end());
    std::erase_if(sorted, [](double number) { return std::isnan(number); });
    std::sort(sorted.begin(), sorted.end());
    return static_cast<std::size_t>(std::unique(sorted.begin(), sorted.end()) - sorted.begin());
  };
  if (ids.size() != times.size() || !std::all_of(ids.begin(), ids.end(), is_whole)) return false;
  // A short train in whole numbers may be filled up with one of them, below its last.
  const auto fall = std::is_sorted_until(ids.begin(), ids.end());
  if (fall != ids.end() && std::count(fall, ids.end(), *fall) == ids.end() - fall) {
    ids = {ids.begin(), fall};
  }
  const std::size_t units = count_distinct(ids);
  return ids.size() >= 6 && 4 * units <= 3 * ids.size() &&
         (2 * units < count_distinct(times) || !std::all_of(times.begin(), times.end(), is_whole));
}

void join_ids_and_times(Recording& recording, const std::string& name) {
  for (std::size_t k = 0; k < 2 && recording.units.size() == 2; ++k) {
    if (!are_ids_and_times(recording.units[k].times_ms, recording.units[1 - k].times_ms)) continue;
    const std::vector<Unit> lists = std::exchange(recording.units, {});
    UnitIndex units(recording, name);
    auto id = lists[k].times_ms.begin();
    for (const double time : lists[1 - k].times_ms) units.numbered(*id++).times_ms.push_back(time);
    return recording.notes.push_back(
        fmt::format("{}: the lists {} and {} were read as the unit and the time of each spike.",
                    quote(name), quote(lists[k].id), quote(lists[1 - k].id)));
  }
}

void append(Recording& all, Recording part) {
  std::move(part.units.begin(), part.units.end(), std::back_inserter(all.units));
  all.notes.insert(all.notes.end(), part.notes.begin(), part.notes.end());
  all.warnings.insert(all.warnings.end(), part.warnings.begin(), part.warnings.end());
  all.time_unit = std::max(all.time_unit, part.time_unit);
}

bool is_noise_label(std::string_view label) {
  const std::string word = lower_case(trim(label));
  return word == "noise" || word == "artifact" || word == "artefact";
}

void check_unit_count(std::size_t count, const std::string& name) {
  if (count > limits::kUnits) {
    fail("{} has more than the limit of {} units. Split it.", quote(name), limits::kUnits);
  }
}

void check_options(const ReadOptions& options) {
  check_choice("--time-unit", options.time_unit, {"s", "ms", "us", "samples"});
  check_choice("--layout", options.layout, {"train", "events", "columns", "rows", "raster"});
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
    unit.is_noise = is_noise_label(unit.label);
  }
  std::sort(units.begin(), units.end(), comes_before);
  const auto twin = std::adjacent_find(units.begin(), units.end(),
                                       [](const Unit& a, const Unit& b) { return a.id == b.id; });
  if (twin != units.end()) {
    fail("{} has two units with the id {}. Give each its own.", quote(name), quote(twin->id));
  }
  keep_first_of_each(recording.notes);
  keep_first_of_each(recording.warnings);
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace hebbline::spikes
