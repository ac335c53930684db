#include "readers/spikes/review.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "core/time_spans.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

using Times = std::span<const double>;

void drop_missing_times(Recording& recording, const std::string& name) {
  const auto is_missing = [](double time) { return std::isnan(time); };
  std::size_t missing = 0;
  bool are_within = false;
  for (Unit& unit : recording.units) {
    std::vector<double>& times = unit.times_ms;
    are_within = are_within || !std::all_of(std::find_if(times.begin(), times.end(), is_missing),
                                            times.end(), is_missing);
    missing += std::erase_if(times, is_missing);
  }
  if (missing == 0) return;
  (are_within ? recording.warnings : recording.notes)
      .push_back(fmt::format("{}: left out {}{}.", quote(name), counted(missing, "NaN"),
                             are_within ? ", which may stand for lost spikes" : ""));
}

/// No unit fires at 0 or -1 after it has fired later, so such numbers fill up a matrix.
void drop_filling(Recording& recording, const std::string& name) {
  const auto run_at_end = [](const std::vector<double>& times, double filling) -> std::ptrdiff_t {
    const auto last =
        std::find_if(times.rbegin(), times.rend(), [&](double time) { return time != filling; });
    const bool follows_train = last == times.rend() || (*last > filling && *last >= times.front());
    return follows_train ? last - times.rbegin() : 0;
  };
  auto& units = recording.units;
  const auto filled = std::find_if(units.begin(), units.end(), [&](const Unit& unit) {
    const std::vector<double>& times = unit.times_ms;
    if (times.empty() || times.back() > 0) return false;
    const bool is_after_train =
        units.size() > 1 && times.size() > 5 && std::is_sorted(times.begin(), times.end() - 1);
    return run_at_end(times, times.back()) > (is_after_train ? 0 : 1);
  });
  if (filled == units.end()) return;
  const double filling = filled->times_ms.back();
  const auto is_as_long = [&](const Unit& unit) {
    return unit.times_ms.size() == filled->times_ms.size();
  };
  const auto has_spikes = [&](const Unit& unit) {
    return !unit.times_ms.empty() && unit.times_ms[0] > filling;
  };
  if (!std::all_of(units.begin(), units.end(), is_as_long) ||
      std::none_of(units.begin(), units.end(), has_spikes))
    return;
  // A lone train needs no filling, so its end may as well be spikes out of order.
  const bool is_lone = units.size() == 1;
  const std::vector<double>& first = units.front().times_ms;
  const auto end = first.end() - run_at_end(first, filling);
  if (is_lone && (end - first.begin() < 3 || !std::is_sorted(first.begin(), end))) return;
  for (Unit& unit : units) {
    std::vector<double>& times = unit.times_ms;
    times.erase(times.end() - run_at_end(times, filling), times.end());
  }
  (is_lone ? recording.warnings : recording.notes)
      .push_back(fmt::format("{}: {} after a unit's last spike were left out.", quote(name),
                             filling == 0 ? "zeros" : "negative numbers"));
}

/// Whether the ascending runs of a train lie over one another in time, or one drops below zero.
bool has_runs_on_one_clock(Times times) {
  std::vector<std::pair<double, std::size_t>> runs;
  for (std::size_t k = 0, run = 0; k < times.size(); ++k) {
    if (k > 0 && times[k] < 0 && times[k - 1] > 0) return true;
    run += k > 0 && times[k] < times[k - 1] ? 1 : 0;
    runs.emplace_back(times[k], run);
  }
  const std::size_t falls = runs.back().second;
  std::sort(runs.begin(), runs.end());
  std::size_t switches = 0;
  for (std::size_t k = 1; k < runs.size(); ++k) {
    switches += runs[k].second != runs[k - 1].second ? 1 : 0;
  }
  // A spike that is merely out of place costs up to three.
  return switches > 3 * falls;
}

/// Shuffled spikes spread over their whole span. Intervals and amplitudes crowd together, and the
/// samples of a signal change little from one to the next.
bool is_unlike_shuffled_spikes(Times times) {
  double travel = 0;
  for (std::size_t k = 1; k < times.size(); ++k) travel += std::abs(times[k] - times[k - 1]);
  std::vector<double> sorted(times.begin(), times.end());
  std::sort(sorted.begin(), sorted.end());
  const double span = sorted.back() - sorted.front();
  const double median = sorted[sorted.size() / 2];
  const double mean_step = travel / static_cast<double>(times.size() - 1);
  return mean_step < 0.15 * span || median - sorted.front() < 0.22 * span ||
         span < static_cast<double>(times.size()) * 2;
}

/// The largest step that divides both, to within rounding.
double common_step(double a, double b) {
  constexpr double kRoundingMs = 1e-4;
  while (b > kRoundingMs) a = std::exchange(b, std::abs(std::remainder(a, b)));
  return a;
}

/// The grid on which a train ends, if that is coarser than whole ms. Stimuli lie on such grids
/// too, but repeat a few intervals.
std::optional<double> coarse_grid_ms(Times times) {
  constexpr double kFinestMs = 1.5;
  constexpr std::size_t kMostIntervals = 64;
  double grid = 0;
  double odds = 1;
  std::vector<double> intervals;
  for (std::size_t k = times.size(); k-- > 1 && intervals.size() < kMostIntervals;) {
    const double interval = times[k] - times[k - 1];
    if (interval == 0) continue;
    const double finer = common_step(interval, grid);
    if (finer < kFinestMs) break;
    intervals.push_back(interval);
    grid = finer;
  }
  std::set<double> distinct;
  for (const double interval : intervals) {
    // Against whole ms that are all multiples of the grid by chance.
    if (distinct.insert(std::round(interval / grid)).second) odds *= grid;
  }
  if (distinct.size() < 8 || odds < 1e5) return std::nullopt;
  return grid;
}

/// The step of 32-bit floats at a train's end, if it is coarse and the times are such floats as
/// they are printed, in seconds and with the fewest digits.
std::optional<double> printed_float_step_ms(Times times) {
  constexpr std::size_t kEnoughSpikes = 24;
  constexpr double kFirstCoarseMs = 16'384'000;
  if (times.size() < kEnoughSpikes || times.back() < kFirstCoarseMs) return std::nullopt;
  std::set<double> intervals;
  for (std::size_t k = times.size() - kEnoughSpikes + 1; k < times.size(); ++k) {
    const auto printed = parse_number(fmt::format("{}", static_cast<float>(times[k] / 1000)));
    if (std::abs(1000 * printed.value_or(0) - times[k]) > 1e-4) return std::nullopt;
    intervals.insert(std::round(times[k] - times[k - 1]));
  }
  if (2 * intervals.size() < kEnoughSpikes) return std::nullopt;
  return std::ldexp(1000, std::ilogb(times.back() / 1000) - 23);
}

void review_precision(Recording& recording, const std::string& name) {
  for (const Unit& unit : recording.units) {
    std::optional<double> grid_ms = coarse_grid_ms(unit.times_ms);
    if (!grid_ms) grid_ms = printed_float_step_ms(unit.times_ms);
    if (!grid_ms) continue;
    return recording.warnings.push_back(fmt::format(
        "{}: by {:g} s, the times of unit {} lie on a grid of {:.3g} ms, coarse enough to change "
        "the order of spikes. They may have been rounded, binned or stored as 32-bit floats: "
        "export them with all their digits.",
        quote(name), unit.times_ms.back() / 1000, quote(unit.id), *grid_ms));
  }
}

/// A sorter that finds a spike twice puts the copy within a few samples of it.
void review_duplicates(Recording& recording, const std::string& name) {
  constexpr double kCopyMs = 0.25;
  std::size_t all = 0;
  double worst_share = 0;
  const Unit* worst = nullptr;
  for (const Unit& unit : recording.units) {
    const std::vector<double>& times = unit.times_ms;
    std::size_t same = 0;
    std::size_t close = 0;
    std::size_t further = 0;
    for (std::size_t k = 1; k < times.size(); ++k) {
      const double interval = times[k] - times[k - 1];
      if (interval < 5 * kCopyMs) ++(interval == 0 ? same : interval < kCopyMs ? close : further);
    }
    const std::size_t copies =
        same + (close > further + 4 && 50 * close > times.size() ? close : 0);
    if (copies == 0 || unit.is_noise) continue;
    all += copies;
    const double share = static_cast<double>(copies) / static_cast<double>(times.size());
    if (share > worst_share) worst = &unit;
    worst_share = std::max(worst_share, share);
  }
  if (worst == nullptr) return;
  (worst_share < 0.001 ? recording.notes : recording.warnings)
      .push_back(fmt::format(
          "{} has {} within a unit, which is {:.3g} % of unit {}, and all of them count. {}",
          quote(name), counted(all, "duplicate spike"), 100 * worst_share, quote(worst->id),
          worst_share < 0.5 ? "Remove them, unless a unit pools several neurons."
                            : "Such numbers are more often ids, counts in bins or filling."));
}

void review_rates(Recording& recording, const std::string& name) {
  constexpr std::size_t kEnoughSpikes = 100;
  constexpr double kFastestHz = 999;
  for (const Unit& unit : recording.units) {
    const std::vector<double>& times = unit.times_ms;
    if (times.size() < kEnoughSpikes || unit.is_noise) continue;
    const double hz = 1000 * static_cast<double>(times.size() - 1) / (times.back() - times.front());
    if (hz < kFastestHz) continue;
    return recording.warnings.push_back(
        fmt::format("{}: unit {} fires at {:.0f} Hz. Check the time unit, and that the file holds "
                    "spike times and not a sampled signal.",
                    quote(name), quote(unit.id), hz));
  }
}

/// Read as seconds, milliseconds turn the refractory period into a second or more.
void review_slowness(Recording& recording, const std::string& name) {
  constexpr std::size_t kEnoughIntervals = 300;
  std::set<double> intervals;
  for (const Unit& unit : recording.units) {
    for (std::size_t k = 1; k < unit.times_ms.size(); ++k) {
      const double interval = unit.times_ms[k] - unit.times_ms[k - 1];
      if (interval < 1000) return;
      if (intervals.size() < kEnoughIntervals) intervals.insert(std::round(interval));
    }
  }
  if (intervals.size() < kEnoughIntervals) return;
  recording.warnings.push_back(fmt::format(
      "{}: no unit ever fires twice within a second. Check the time unit.", quote(name)));
}

/// The first two values of a member that differ only in case.
std::optional<std::string> twins_in(const std::vector<Unit>& units, std::string Unit::*member) {
  std::map<std::string, std::string_view> spelling;
  for (const Unit& unit : units) {
    const std::string& text = unit.*member;
    const std::string_view first = spelling.try_emplace(lower_case(text), text).first->second;
    if (first != text) return quote(first) + " and " + quote(text);
  }
  return std::nullopt;
}

void review_names(Recording& recording, const std::string& name) {
  const std::vector<Unit>& units = recording.units;
  if (const auto twins = twins_in(units, &Unit::id)) {
    recording.warnings.push_back(
        fmt::format("{}: the ids {} differ only in case, and were read as two units. If they are "
                    "one, spell them alike.",
                    quote(name), *twins));
  }
  for (const auto member : {&Unit::label, &Unit::region}) {
    if (const auto twins = twins_in(units, member)) {
      recording.notes.push_back(fmt::format(
          "{}: {} differ only in case, and either picks the units of both.", quote(name), *twins));
    }
  }
  if (std::any_of(units.begin(), units.end(),
                  [](auto& u) { return u.id == "-1" && !u.is_noise; })) {
    recording.warnings.push_back(fmt::format(
        "{}: -1 was read as a unit, though sorters mark unassigned spikes so. Pick the others.",
        quote(name)));
  }
  const auto is_numbered = [](const Unit& unit) { return parse_number(unit.id).has_value(); };
  const auto stray = std::find_if(units.begin(), units.end(), [&](const Unit& unit) {
    const std::string id = lower_case(unit.id);
    return id == "nan" || id == "na" || id == "inf" ||
           (!is_numbered(unit) && unit.times_ms.size() <= 1);
  });
  if (stray != units.end() && std::count_if(units.begin(), units.end(), is_numbered) > 1) {
    recording.warnings.push_back(fmt::format(
        "{}: {} was read as a unit, though the others have numbers. If it is a slip, correct it.",
        quote(name), quote(stray->id)));
  }
  const auto fires_once = [](const Unit& unit) { return unit.times_ms.size() == 1; };
  if (units.size() >= 20 && std::all_of(units.begin(), units.end(), fires_once)) {
    recording.warnings.push_back(fmt::format(
        "{}: each of its {} units has one spike. Check that the ids do not just count the rows.",
        quote(name), units.size()));
  }
}

/// Forgets intervals that leave nothing out, and says what the others do.
void review_observed(Recording& recording, const std::string& name) {
  TimeSpan whole{HUGE_VAL, -HUGE_VAL};
  for (const Unit& unit : recording.units) {
    if (unit.times_ms.empty()) continue;
    whole = {std::min(whole.start_ms, unit.times_ms.front()),
             std::max(whole.stop_ms, unit.times_ms.back())};
  }
  std::size_t partial = 0;
  std::size_t unobserved = 0;
  for (Unit& unit : recording.units) {
    if (!unit.observed) continue;
    if (std::any_of(unit.observed->begin(), unit.observed->end(), [&](const TimeSpan& span) {
          return span.start_ms <= whole.start_ms && whole.stop_ms < span.stop_ms;
        })) {
      unit.observed.reset();
      continue;
    }
    ++partial;
    unobserved += unit.times_ms.size() - spikes_within(unit.times_ms, *unit.observed).size();
  }
  if (partial == 0) return;
  (unobserved > 0 ? recording.warnings : recording.notes)
      .push_back(fmt::format(
          "{} marks some time as invalid or not observed for {} of {}. Analyses leave it out{}.",
          quote(name), partial, counted(recording.units.size(), "unit"),
          unobserved > 0 ? ", with its " + counted(unobserved, "spike") : ""));
}

}  // namespace

bool is_evenly_spaced(Times times) {
  if (times.size() < 10) return false;
  const double step = (times.back() - times.front()) / static_cast<double>(times.size() - 1);
  // Steps such as 1/30 s are printed with few digits.
  const auto is_uneven = [&](double a, double b) { return !(std::abs(b - a - step) < step / 20); };
  return std::adjacent_find(times.begin(), times.end(), is_uneven) == times.end();
}

std::string doubt_about_trials_as_units(const std::string& name, const std::string& title) {
  return fmt::format(
      "{}: each of {} was read as a unit of its own. If they are trials, add the start of each to "
      "its times, and join them.",
      quote(name), quote(title));
}

std::string doubt_about_trials(const std::string& name, const std::string& title) {
  return fmt::format(
      "{}: the spikes of every {} share one clock, which pairs spikes that never met. Add the "
      "start of each to its times.",
      quote(name), quote(title));
}

// In order, no time falls. Shuffled, every other one does, and in reverse all do.
void review_order(Recording& recording, const std::string& name) {
  std::size_t steps = 0;
  std::size_t falls = 0;
  std::vector<const Unit*> unordered;
  for (const Unit& unit : recording.units) {
    const std::vector<double>& times = unit.times_ms;
    if (std::is_sorted(times.begin(), times.end())) continue;
    if (!std::all_of(times.begin(), times.end(), [](double t) { return std::isfinite(t); })) return;
    unordered.push_back(&unit);
    steps += times.size() - 1;
    for (std::size_t k = 1; k < times.size(); ++k) falls += times[k] < times[k - 1] ? 1 : 0;
  }
  if (3 * falls < steps) {
    for (const Unit* const unit : unordered) {
      const std::vector<double>& times = unit->times_ms;
      if (!has_runs_on_one_clock(times)) continue;
      const auto fall = std::is_sorted_until(times.begin(), times.end());
      return recording.warnings.push_back(fmt::format(
          "{}: the times of unit {} go back from {:g} to {:g} s, and were sorted into one clock, "
          "which pairs spikes that never met. If sessions or trials were joined, add the start of "
          "each to its times.",
          quote(name), quote(unit->id), fall[-1] / 1000, *fall / 1000));
    }
    return;
  }
  if (5 * falls > 4 * steps) return;
  constexpr std::size_t kEnoughSpikes = 30;
  std::erase_if(unordered, [](const Unit* unit) {
    return unit->times_ms.size() < kEnoughSpikes || !is_unlike_shuffled_spikes(unit->times_ms);
  });
  if (unordered.empty() || 2 * unordered.size() < recording.units.size()) return;
  recording.warnings.push_back(fmt::format(
      "{}: the numbers of unit {} are out of order and crowd together, as do intervals between "
      "spikes or the samples of a signal. Check that they are spike times.",
      quote(name), quote(unordered[0]->id)));
}

void review_trains(Recording& recording, const std::string& name) {
  review_duplicates(recording, name);
  review_precision(recording, name);
}

void review(Recording& recording, const std::string& name) {
  drop_missing_times(recording, name);
  drop_filling(recording, name);
  review_order(recording, name);
  finish(recording, name);
  review_trains(recording, name);
  review_rates(recording, name);
  review_slowness(recording, name);
  review_shared_spikes(recording, name);
  review_names(recording, name);
  review_observed(recording, name);
}

}  // namespace hebbline::spikes
