#include "analysis/pairs/selection.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

using Units = std::span<const Unit>;
/// Units lie in one array, so this keeps the order of the recording.
using Picked = std::set<const Unit*>;

const Unit* find_id(Units units, std::string_view id) {
  const auto found = std::find_if(units.begin(), units.end(), [&](auto& u) { return u.id == id; });
  return found == units.end() ? nullptr : &*found;
}

/// "FIRST-LAST", where the ends are ids, or numbers for the ids that are whole numbers.
Picked in_range(Units units, std::string_view text) {
  Picked picked;
  for (std::size_t dash = 1; dash + 1 < text.size() && picked.empty(); ++dash) {
    if (text[dash] != '-' && text[dash] != ':') continue;
    const std::string_view from = trim(text.substr(0, dash));
    const std::string_view to = trim(text.substr(dash + 1));
    const Unit* const first = find_id(units, from);
    const Unit* const last = find_id(units, to);
    const double low = parse_number(from).value_or(kMissing);
    const double high = parse_number(to).value_or(kMissing);
    for (const Unit& unit : units) {
      const double number = parse_number(unit.id).value_or(kMissing);
      const bool is_between = first != nullptr && last != nullptr
                                  ? first <= &unit && &unit <= last
                                  : low <= number && number <= high && number == std::floor(number);
      if (is_between && !unit.is_noise) picked.insert(&unit);
    }
  }
  return picked;
}

Picked named(Units units, std::string_view text) {
  if (const Unit* const unit = find_id(units, text)) return {unit};
  const std::string word = lower_case(text);
  Picked picked;
  for (const Unit& unit : units) {
    const bool is_in_group = word == "all" || lower_case(unit.region) == word;
    if (!word.empty() && (lower_case(unit.label) == word || (is_in_group && !unit.is_noise))) {
      picked.insert(&unit);
    }
  }
  return picked.empty() ? in_range(units, text) : picked;
}

[[noreturn]] void refuse_unit(const Options& options, Units units, std::string_view option,
                              std::string_view text) {
  std::set<std::string> groups;
  for (const Unit& unit : units) groups.insert({unit.label, unit.region});
  groups.erase("");
  std::vector<std::string> known(groups.begin(), groups.end());
  for (const Unit& unit : units) known.push_back(unit.id);
  fail("--{}: {} has no unit, range, label or region {}. {} 'hebbline inspect' lists the units.",
       option, quote(options.text("recording")), quote(text), suggest(text, known));
}

std::vector<const Unit*> pick_units(const Options& options, Units units, std::string_view option) {
  Picked picked;
  for (const Unit& unit : units) {
    if (!options.has(option) && !unit.is_noise) picked.insert(&unit);
  }
  for (const std::string& list : options.all(option)) {
    // An id or a label may itself hold commas.
    const bool is_one = !named(units, list).empty();
    for (const auto item : is_one ? std::vector<std::string_view>{list} : split(list, ',')) {
      Picked more = named(units, item);
      if (more.empty()) refuse_unit(options, units, option, item);
      picked.merge(more);
    }
  }
  return {picked.begin(), picked.end()};
}

/// From the first spike of any unit to the last, so that it does not depend on the units picked.
TimeSpan extent(Units units) {
  TimeSpan all{kInfinity, -kInfinity};
  for (const Unit& unit : units) {
    if (unit.times_ms.empty()) continue;
    all.start_ms = std::min(all.start_ms, unit.times_ms.front());
    all.stop_ms = std::max(all.stop_ms, std::nextafter(unit.times_ms.back(), kInfinity));
  }
  return all;
}

TimeSpan asked_for(const Options& options, const TimeSpan& otherwise) {
  TimeSpan asked{options.has("from") ? 1000 * options.number("from") : otherwise.start_ms,
                 options.has("to") ? 1000 * options.number("to") : otherwise.stop_ms};
  if (options.has("from") && options.has("to") && asked.start_ms >= asked.stop_ms) {
    fail("--from {} is not before --to {}. Give a later --to.", options.text("from"),
         options.text("to"));
  }
  return asked;
}

std::vector<Epoch> epochs_of_file(const Options& options, Inputs& inputs, Progress& progress) {
  const std::string name = options.text("epochs");
  const std::vector<TimeSpan> rows = inputs.epochs(name);
  const TimeSpan asked = asked_for(options, {-kInfinity, kInfinity});
  const bool has_labels =
      std::any_of(rows.begin(), rows.end(), [](const TimeSpan& row) { return !row.label.empty(); });
  std::vector<Epoch> epochs;
  std::map<std::string, std::size_t> place_of;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const TimeSpan kept{std::max(rows[row].start_ms, asked.start_ms),
                        std::min(rows[row].stop_ms, asked.stop_ms)};
    if (kept.start_ms >= kept.stop_ms) continue;
    std::string label = rows[row].label;
    if (label.empty()) label = fmt::format("{}{}", has_labels ? "row " : "", row + 1);
    const auto [entry, is_new] = place_of.try_emplace(label, epochs.size());
    if (is_new) epochs.push_back({label, {}});
    if (!is_new) progress.note("Epochs with the same label are taken together.");
    epochs[entry->second].intervals.push_back(kept);
  }
  if (epochs.empty()) fail("no epoch of {} lies between --from and --to. Widen them.", quote(name));
  return epochs;
}

/// Bins stop at multiples of their width from `origin_ms`. Those without any of the epoch are left
/// out, and the last stops with it.
void cut_into_bins(Epoch& epoch, double origin_ms, double width_ms) {
  // Rounding must not make a bin of its own.
  constexpr double kSliver = 1e-9;
  double last_bin = -kInfinity;
  for (const auto& [start_ms, stop_ms, unnamed] : epoch.intervals) {
    const double first = std::floor((start_ms - origin_ms) / width_ms + kSliver);
    const double count =
        std::max(1.0, std::ceil((stop_ms - origin_ms) / width_ms - kSliver) - first);
    if (count + static_cast<double>(epoch.bin_ends_ms.size()) > limits::kSamplesPerTrace) {
      fail("--bin makes more than {} bins. Give a wider one, in seconds.",
           limits::kSamplesPerTrace);
    }
    double from_ms = start_ms;
    for (std::size_t k = 1; k <= static_cast<std::size_t>(count); ++k) {
      const double bin = first + static_cast<double>(k);
      const double to_ms = static_cast<double>(k) < count ? origin_ms + bin * width_ms : stop_ms;
      if (bin != last_bin) {
        epoch.bin_ends_ms.emplace_back();
        epoch.bin_lengths_ms.emplace_back();
      }
      epoch.bin_ends_ms.back() = to_ms;
      epoch.bin_lengths_ms.back() += to_ms - from_ms;
      from_ms = to_ms;
      last_bin = bin;
    }
  }
}

/// Not written within the caller's ?:, where GCC 12 unwinds half-built braces out of their scope.
std::vector<Epoch> single_epoch(const Options& options, const TimeSpan& recorded) {
  return {{"", {asked_for(options, recorded)}}};
}

/// A spike on an edge comes after it, though the two were rounded on different ways to ms.
double snapped(double edge_ms, Units units) {
  const double near_ms = just_before(edge_ms);
  for (const Unit& unit : units) {
    const Train near = within(unit.times_ms, {near_ms, edge_ms});
    if (!near.empty()) edge_ms = near.front();
  }
  return edge_ms;
}

std::string spelled_out(const TimeSpan& recorded) {
  return fmt::format("the recording, whose spikes run from {:g} to {:g} s",
                     recorded.start_ms / 1000, recorded.stop_ms / 1000);
}

std::vector<Epoch> pick_epochs(const Options& options, Inputs& inputs, Progress& progress,
                               Units units, const TimeSpan& recorded) {
  std::vector<Epoch> epochs = options.has("epochs") ? epochs_of_file(options, inputs, progress)
                                                    : single_epoch(options, recorded);
  std::vector<std::string> outside;
  for (Epoch& epoch : epochs) {
    for (TimeSpan& time : epoch.intervals) {
      time.start_ms = snapped(time.start_ms, units);
      if (options.has("epochs") || options.has("to")) time.stop_ms = snapped(time.stop_ms, units);
    }
    epoch.intervals = united(epoch.intervals);
    if (epoch.intervals.empty() || epoch.intervals.front().start_ms >= recorded.stop_ms ||
        epoch.intervals.back().stop_ms <= recorded.start_ms) {
      outside.push_back(epoch.label);
    }
  }
  if (outside.size() == epochs.size()) {
    fail("the time asked for is outside {}. Give times in seconds, on its clock.",
         spelled_out(recorded));
  }
  for (const std::string& label : outside) {
    progress.warn(fmt::format("The epoch {} is outside {}.", quote(label), spelled_out(recorded)));
  }
  std::erase_if(epochs, [](const Epoch& epoch) { return epoch.intervals.empty(); });
  return epochs;
}

}  // namespace

std::vector<Option> with_selection_options(const std::vector<Option>& more) {
  using Kind = Option::Kind;
  constexpr Range kAnyTime{-limits::kTimeMs / 1000, limits::kTimeMs / 1000};
  std::vector<Option> options{
      {.name = "recording",
       .kind = Kind::path,
       .placeholder = "RECORDING",
       .help = "A file or folder of spikes",
       .is_positional = true},
      {.name = "pre",
       .kind = Kind::text,
       .placeholder = "UNITS",
       .help = "Presynaptic ids, ranges, labels or regions: 3,10-20,good",
       .is_repeatable = true},
      {"post", Kind::text, "UNITS", "Postsynaptic units, likewise", "", {}, true},
      {"from", Kind::number, "SECONDS", "Leave out earlier spikes", "", kAnyTime},
      {"to", Kind::number, "SECONDS", "Leave out spikes from then on", "", kAnyTime},
      {"epochs", Kind::path, "FILE", "A table of start, stop and label: results for each label"}};
  options.insert(options.end(), more.begin(), more.end());
  return with_reading_options(std::move(options));
}

std::string regions_of(UnitPair pair) {
  if (pair.pre->region.empty() && pair.post->region.empty()) return {};
  const auto shown = [](const Unit* unit) {
    return unit->region.empty() ? "no region" : quote(unit->region);
  };
  if (pair.pre->region == pair.post->region) return "within " + shown(pair.pre);
  return fmt::format("from {} onto {}", shown(pair.pre), shown(pair.post));
}

std::string silent_note(std::size_t silent, std::size_t units) {
  return fmt::format("Units that are silent in the time analysed ({} of {}) are left out.", silent,
                     units);
}

Selection::Selection(const Options& options, Inputs& inputs, Progress& progress)
    : has_epochs(options.has("epochs")) {
  if (!options.has("recording")) fail("this needs a file or folder of spikes. Name one.");
  const std::string name = options.text("recording");
  units = inputs.recording(name)->units;
  const TimeSpan recorded = extent(units);
  if (recorded.start_ms > recorded.stop_ms) {
    fail("{} is empty: it holds no spikes. Check that the export finished.", quote(name));
  }
  if (units.size() == 1) {
    fail("{} holds one unit, and a pair needs two. For two files, use 'hebbline run --pre --post'.",
         quote(name));
  }
  pre = pick_units(options, units, "pre");
  post = pick_units(options, units, "post");
  if (pairs() == 0) {
    fail("no two distinct units of {} are picked. Name others with --pre and --post.", quote(name));
  }
  epochs = pick_epochs(options, inputs, progress, units, recorded);

  const auto left_out = std::count_if(units.begin(), units.end(), [&](const Unit& unit) {
    return unit.is_noise && !is_pre(&unit) && !is_post(&unit);
  });
  if (left_out > 0) {
    progress.note(fmt::format(
        "Units labelled noise ({} of {}) are left out; --pre and --post take them by id or label.",
        left_out, units.size()));
  }
  const TimeSpans all = time();
  const auto partly_seen = std::count_if(units.begin(), units.end(), [&](const Unit& unit) {
    return (is_pre(&unit) || is_post(&unit)) &&
           length_ms(while_observed(unit, all)) < length_ms(all);
  });
  if (partly_seen > 0) {
    progress.note(
        fmt::format("Some units ({} of {}) were not observed throughout. A pair has only "
                    "the time in which both of its units were.",
                    partly_seen, units.size()));
  }
}

void Selection::lay_bins(const Options& options, Progress& progress) {
  has_bins = options.has("bin");
  const TimeSpan recorded = extent(units);
  for (Epoch& epoch : epochs) {
    const double share =
        length_ms(overlap(epoch.intervals, {&recorded, 1})) / length_ms(epoch.intervals);
    if (share > 0 && share < 0.8) {
      progress.warn(
          fmt::format("Much of the time asked for is outside {}, yet counts in dw_per_min.",
                      spelled_out(recorded)));
    }
    if (has_bins) {
      const bool has_start = options.has("from") || has_epochs;
      cut_into_bins(epoch, has_start ? epoch.intervals.front().start_ms : 0,
                    1000 * options.number("bin"));
    } else {
      epoch.bin_ends_ms = {epoch.intervals.back().stop_ms};
      epoch.bin_lengths_ms = {length_ms(epoch.intervals)};
    }
  }
}

bool Selection::is_pre(const Unit* unit) const { return std::ranges::binary_search(pre, unit); }
bool Selection::is_post(const Unit* unit) const { return std::ranges::binary_search(post, unit); }

double Selection::pairs() const {
  const auto in_both = std::ranges::count_if(pre, [&](const Unit* unit) { return is_post(unit); });
  return static_cast<double>(pre.size() * post.size()) - static_cast<double>(in_both);
}

std::vector<bool> Selection::silent_units(const Options& options) const {
  Picked by_id;
  for (const char* const option : {"pre", "post"}) {
    for (const std::string& list : options.all(option)) {
      by_id.insert(find_id(units, list));
      for (const std::string_view item : split(list, ',')) by_id.insert(find_id(units, item));
    }
  }
  const TimeSpans all = time();
  std::vector<bool> is_silent;
  for (const Unit& unit : units) {
    const Unit* const own = &unit;
    is_silent.push_back((is_pre(own) || is_post(own)) && !by_id.contains(own) &&
                        count_spikes({&own, 1}, while_observed(unit, all)) == 0);
  }
  Selection rest = *this;
  for (auto* const side : {&rest.pre, &rest.post}) {
    std::erase_if(*side, [&](const Unit* unit) { return is_silent[place(unit)]; });
  }
  return rest.pairs() > 0 ? is_silent : std::vector<bool>(units.size());
}

TimeSpans Selection::time() const {
  TimeSpans all;
  for (const Epoch& epoch : epochs) {
    all.insert(all.end(), epoch.intervals.begin(), epoch.intervals.end());
  }
  return united(std::move(all));
}

}  // namespace hebbline
