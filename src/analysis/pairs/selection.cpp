#include "analysis/pairs/selection.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "readers/epochs.hpp"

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

[[noreturn]] void refuse_unit(Session& session, Units units, std::string_view option,
                              std::string_view text) {
  std::set<std::string> groups;
  for (const Unit& unit : units) groups.insert({unit.label, unit.region});
  groups.erase("");
  std::vector<std::string> known(groups.begin(), groups.end());
  for (const Unit& unit : units) known.push_back(unit.id);
  fail("--{}: {} has no unit, range, label or region {}. {} 'hebbline inspect' lists the units.",
       option, quote(session.options.text("recording")), quote(text), suggest(text, known));
}

std::vector<const Unit*> pick_units(Session& session, Units units, std::string_view option) {
  Picked picked;
  for (const Unit& unit : units) {
    if (!session.options.has(option) && !unit.is_noise) picked.insert(&unit);
  }
  for (const std::string& list : session.options.all(option)) {
    // An id or a label may itself hold commas.
    const bool is_one = !named(units, list).empty();
    for (const auto item : is_one ? std::vector<std::string_view>{list} : split(list, ',')) {
      Picked more = named(units, item);
      if (more.empty()) refuse_unit(session, units, option, item);
      picked.merge(more);
    }
  }
  return {picked.begin(), picked.end()};
}

/// From the first spike of any unit to the last, so that it does not depend on the units picked.
Interval extent(Units units) {
  Interval all{kInfinity, -kInfinity};
  for (const Unit& unit : units) {
    if (unit.times_ms.empty()) continue;
    all.start_ms = std::min(all.start_ms, unit.times_ms.front());
    all.stop_ms = std::max(all.stop_ms, std::nextafter(unit.times_ms.back(), kInfinity));
  }
  return all;
}

Interval asked_for(const Session& session, Interval otherwise) {
  const Interval asked{
      session.options.has("from") ? 1000 * session.options.number("from") : otherwise.start_ms,
      session.options.has("to") ? 1000 * session.options.number("to") : otherwise.stop_ms};
  if (session.options.has("from") && session.options.has("to") && asked.start_ms >= asked.stop_ms) {
    fail("--from {} is not before --to {}. Give a later --to.", session.options.text("from"),
         session.options.text("to"));
  }
  return asked;
}

void join_overlaps(std::vector<Interval>& intervals) {
  std::sort(intervals.begin(), intervals.end(),
            [](const Interval& a, const Interval& b) { return a.start_ms < b.start_ms; });
  std::vector<Interval> apart;
  for (const Interval& interval : intervals) {
    if (apart.empty() || apart.back().stop_ms < interval.start_ms) apart.push_back(interval);
    apart.back().stop_ms = std::max(apart.back().stop_ms, interval.stop_ms);
  }
  intervals = std::move(apart);
}

std::vector<Epoch> epochs_of_file(Session& session) {
  const std::string name = session.options.text("epochs");
  std::vector<std::string> notes;
  const std::vector<EpochRow> rows = read_epochs(session.inputs.embed(name), name, notes);
  const Interval asked = asked_for(session, {-kInfinity, kInfinity});
  const bool has_labels =
      std::any_of(rows.begin(), rows.end(), [](const EpochRow& row) { return !row.label.empty(); });
  std::vector<Epoch> epochs;
  std::map<std::string, std::size_t> place_of;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const Interval kept{std::max(rows[row].start_ms, asked.start_ms),
                        std::min(rows[row].stop_ms, asked.stop_ms)};
    if (kept.start_ms >= kept.stop_ms) continue;
    std::string label = rows[row].label;
    if (label.empty()) label = fmt::format("{}{}", has_labels ? "row " : "", row + 1);
    const auto [entry, is_new] = place_of.try_emplace(label, epochs.size());
    if (is_new) epochs.push_back({label, {}});
    if (!is_new) notes.emplace_back("Epochs with the same label are taken together.");
    epochs[entry->second].intervals.push_back(kept);
  }
  if (epochs.empty()) fail("no epoch of {} lies between --from and --to. Widen them.", quote(name));
  for (Epoch& epoch : epochs) join_overlaps(epoch.intervals);
  for (const std::string& note : notes) session.progress.note(note);
  return epochs;
}

/// Bins stop at multiples of their width from `origin_ms`. Those without any of the epoch are left
/// out, and the last stops with it.
void cut_into_bins(Epoch& epoch, double origin_ms, double width_ms) {
  // Rounding must not make a bin of its own.
  constexpr double kSliver = 1e-9;
  double last_bin = -kInfinity;
  for (const auto& [start_ms, stop_ms] : epoch.intervals) {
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

double share_within(const Epoch& epoch, Interval recorded) {
  double all_ms = 0;
  double within_ms = 0;
  for (const auto& [start_ms, stop_ms] : epoch.intervals) {
    all_ms += stop_ms - start_ms;
    within_ms +=
        std::max(0.0, std::min(stop_ms, recorded.stop_ms) - std::max(start_ms, recorded.start_ms));
  }
  return within_ms / all_ms;
}

/// Not written within the caller's ?:, where GCC 12 unwinds half-built braces out of their scope.
std::vector<Epoch> single_epoch(const Session& session, Interval recorded) {
  return {{"", {asked_for(session, recorded)}}};
}

std::vector<Epoch> pick_epochs(Session& session, Interval recorded) {
  std::vector<Epoch> epochs =
      session.options.has("epochs") ? epochs_of_file(session) : single_epoch(session, recorded);
  const auto is_outside = [&](const Epoch& epoch) {
    return epoch.intervals.front().start_ms >= recorded.stop_ms ||
           epoch.intervals.back().stop_ms <= recorded.start_ms;
  };
  const std::string span = fmt::format("the recording, whose spikes run from {:g} to {:g} s",
                                       recorded.start_ms / 1000, recorded.stop_ms / 1000);
  if (std::all_of(epochs.begin(), epochs.end(), is_outside)) {
    fail("the time asked for is outside {}. Give times in seconds, on its clock.", span);
  }
  for (Epoch& epoch : epochs) {
    if (is_outside(epoch)) {
      session.progress.warn(fmt::format("The epoch {} is outside {}.", quote(epoch.label), span));
    } else if (share_within(epoch, recorded) < 0.8) {
      session.progress.warn(
          fmt::format("Much of the time asked for is outside {}, yet counts in dw_per_min.", span));
    }
    if (session.options.has("bin")) {
      const bool has_start = session.options.has("from") || session.options.has("epochs");
      cut_into_bins(epoch, has_start ? epoch.intervals.front().start_ms : 0,
                    1000 * session.options.number("bin"));
      continue;
    }
    epoch.bin_ends_ms = {epoch.intervals.back().stop_ms};
    epoch.bin_lengths_ms = {0};
    for (const auto& [start, stop] : epoch.intervals) epoch.bin_lengths_ms[0] += stop - start;
  }
  return epochs;
}

}  // namespace

Selection::Selection(Session& session)
    : has_epochs(session.options.has("epochs")), has_bins(session.options.has("bin")) {
  if (!session.options.has("recording")) fail("pairs needs a file or folder of spikes. Name one.");
  const std::string name = session.options.text("recording");
  const Units units = session.inputs.recording(name)->units;
  const Interval recorded = extent(units);
  if (recorded.start_ms > recorded.stop_ms) {
    fail("{} is empty: it holds no spikes. Check that the export finished.", quote(name));
  }
  if (units.size() == 1) {
    fail("{} holds one unit, and a pair needs two. For two files, use 'hebbline run --pre --post'.",
         quote(name));
  }
  pre = pick_units(session, units, "pre");
  post = pick_units(session, units, "post");
  if (pairs() == 0) {
    fail("no two distinct units of {} are picked. Name others with --pre and --post.", quote(name));
  }
  epochs = pick_epochs(session, recorded);

  const auto left_out = std::count_if(units.begin(), units.end(), [&](const Unit& unit) {
    return unit.is_noise && !std::binary_search(pre.begin(), pre.end(), &unit) &&
           !std::binary_search(post.begin(), post.end(), &unit);
  });
  if (left_out > 0) {
    session.progress.note(fmt::format(
        "Units labelled noise ({} of {}) are left out; --pre and --post take them by id or label.",
        left_out, units.size()));
  }
}

double Selection::pairs() const {
  const auto in_both = std::count_if(pre.begin(), pre.end(), [&](const Unit* unit) {
    return std::binary_search(post.begin(), post.end(), unit);
  });
  return static_cast<double>(pre.size() * post.size()) - static_cast<double>(in_both);
}

Train within(Train train, Interval interval) {
  const auto first = std::lower_bound(train.begin(), train.end(), interval.start_ms);
  return {first, std::lower_bound(first, train.end(), interval.stop_ms)};
}

}  // namespace hebbline
