#include "readers/spikes/ids.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/review.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

/// Units may be numbered afresh within each of these, of which the larger come first.
constexpr std::string_view kSites = "plate array probe well shank tetrode tt electrode";
/// One unit is not in two of these.
constexpr std::string_view kScopes =
    "region brainregion area brainarea location hemisphere session recording animal mouse rat "
    "monkey subject";
/// Sites, or else just where each spike was largest.
constexpr std::string_view kLooseSites = "channel chan ch group";
/// As simulators head their ids, and others their rows.
constexpr std::string_view kIndices = "i idx ind index indices";

/// Chooses the columns that make up an id.
class IdFinder {
 public:
  IdFinder(std::span<const Tag> tags, const std::string& file, Recording& remarks)
      : tags_(tags), file_(file), remarks_(remarks) {}

  /// The outermost first.
  std::vector<std::size_t> parts;

  void take_chosen(const std::string& choices) {
    std::vector<Heading> header;
    for (const Tag& tag : tags_) header.push_back(tag.heading);
    for (const std::string_view choice : split(choices, ',')) {
      parts.push_back(chosen_column(header, header.size(), choice, "--unit-column", file_));
    }
  }

  /// Takes the column with one of these names, unless one is taken already.
  void take_named(std::string_view names, bool must_recur = false) {
    if (!parts.empty()) return;
    parts = named(names);
    std::erase_if(parts, [&](std::size_t k) { return must_recur && !tags_[k].makes_groups(); });
    if (parts.size() < 2) return;
    const Tag& first = tags_[parts[0]];
    std::erase_if(parts, [&, kept = parts[0]](std::size_t k) {
      return k != kept && tags_[k].names == first.names && tags_[k].codes == first.codes;
    });
    if (parts.size() > 1) {
      fail("{} has several columns that may name the unit: {}. Pick one with --unit-column.",
           quote(file_), listed(parts, ", "));
    }
  }

  /// Adds every level at which the same id recurs.
  void add_levels(const Heading& time) {
    if (parts.empty()) return;
    for (const std::size_t column : named("population pop")) parts.insert(parts.begin(), column);
    for (const std::size_t column : named(kSites)) {
      if (!recurs_across(column)) continue;
      std::size_t place = parts.size() - 1;
      while (place > 0 && site_rank(parts[place - 1]) > site_rank(column)) --place;
      join_level(column, place, remarks_.notes);
    }
    for (const std::string_view names : words(kScopes)) {
      for (const std::size_t column : named(names)) {
        if (recurs_across(column)) join_level(column, 0, remarks_.notes);
      }
    }
    for (const std::size_t column : named(kLooseSites)) {
      if (recurs_across(column)) settle_loose_site(column, time);
    }
  }

  [[nodiscard]] Tag ids() const {
    Tag all = tags_[parts.back()];
    for (std::size_t k = parts.size() - 1; k-- > 0;) all = Tag::joined(tags_[parts[k]], all);
    return all;
  }

  [[nodiscard]] bool uses(std::size_t column) const {
    return std::find(parts.begin(), parts.end(), column) != parts.end();
  }

  [[nodiscard]] std::string title(std::size_t column) const {
    const std::string& text = tags_[column].heading.text;
    return text.empty() ? std::to_string(column + 1) : text;
  }

  /// The option that would add a column to the id.
  [[nodiscard]] std::string option_with(std::size_t column) const {
    std::vector<std::size_t> more = parts;
    more.insert(more.begin(), column);
    return option_for(more);
  }

 private:
  [[nodiscard]] std::vector<std::size_t> named(std::string_view names) const {
    std::vector<std::size_t> found;
    for (std::size_t k = 0; k < tags_.size(); ++k) {
      if (tags_[k].kind == Tag::Kind::names && !uses(k) && is_among(tags_[k].heading, names)) {
        found.push_back(k);
      }
    }
    return found;
  }

  [[nodiscard]] std::string listed(std::span<const std::size_t> columns,
                                   std::string_view separator) const {
    std::vector<std::string> titles;
    for (const std::size_t column : columns) titles.push_back(quote(title(column)));
    return join(titles, separator);
  }

  [[nodiscard]] std::string option_for(std::span<const std::size_t> columns) const {
    std::vector<std::string> titles;
    for (const std::size_t column : columns) titles.push_back(title(column));
    return "--unit-column " + quote(join(titles, ","));
  }

  /// From 1 for the largest kind of site; 0 for what is none.
  [[nodiscard]] std::size_t site_rank(std::size_t column) const {
    const std::vector<std::string_view> sites = words(kSites);
    for (std::size_t k = 0; k < sites.size(); ++k) {
      if (is_among(tags_[column].heading, sites[k])) return k + 1;
    }
    return 0;
  }

  [[nodiscard]] bool recurs_across(std::size_t column) const {
    return tags_[column].varies_within(ids());
  }

  [[nodiscard]] std::string recurrence(std::size_t column, std::string_view reading,
                                       const std::string& option) const {
    return fmt::format(
        "{}: the same {} occurs with more than one {}, and was read as {}. Otherwise give {}.",
        quote(file_), quote(title(parts.back())), quote(title(column)), reading, option);
  }

  void join_level(std::size_t column, std::size_t place, std::vector<std::string>& said) {
    said.push_back(recurrence(column, "different units", option_for(parts)));
    parts.insert(parts.begin() + static_cast<std::ptrdiff_t>(place), column);
  }

  /// Where units are numbered within a channel, the first number turns up on most channels, and
  /// no channel has most spikes of a number. A peak channel wanders among a few neighbours.
  void settle_loose_site(std::size_t column, const Heading& time) {
    const Tag unit = ids();
    const Tag& site = tags_[column];
    std::vector<std::map<std::uint32_t, std::size_t>> spikes_by_site(unit.names.size());
    const std::size_t rows = unit.codes.size();
    for (std::size_t row = 0; row < rows; ++row) ++spikes_by_site[unit.codes[row]][site.codes[row]];
    std::size_t most_sites = 0;
    std::size_t at_main_site = 0;
    for (const auto& sites : spikes_by_site) {
      most_sites = std::max(most_sites, sites.size());
      std::size_t most = 0;
      for (const auto& entry : sites) most = std::max(most, entry.second);
      at_main_site += most;
    }
    const bool is_spread = 2 * most_sites > site.names.size();
    // As Plexon, Blackrock and TDT head their exports.
    const bool is_custom = is_among(unit.heading, "sortcode") ||
                           (unit.heading.name == "unit" && is_among(time, "timestamp"));
    if (is_custom || (is_spread && rows >= 10 && 5 * at_main_site < 4 * rows)) {
      return join_level(column, parts.size() - 1, is_custom ? remarks_.notes : remarks_.warnings);
    }
    (is_spread ? remarks_.warnings : remarks_.notes)
        .push_back(recurrence(column, "one unit", option_with(column)));
  }

  std::span<const Tag> tags_;
  const std::string& file_;
  Recording& remarks_;
};

bool is_known_as_no_id(const Heading& heading) {
  return is_among(heading, names::kMeasures) || is_time_heading(heading);
}

/// Whether spikes with different names mingle in time, and do not follow one another in blocks.
bool mingle(const Tag& tag, std::span<const double> times) {
  constexpr std::size_t kMostRows = 100'000;
  std::vector<std::pair<double, std::uint32_t>> spikes;
  for (std::size_t row = 0; row < times.size(); row += times.size() / kMostRows + 1) {
    if (!std::isnan(times[row])) spikes.emplace_back(times[row], tag.codes[row]);
  }
  std::sort(spikes.begin(), spikes.end());
  std::vector<bool> is_seen(tag.names.size());
  std::size_t returns = 0;
  for (std::size_t k = 0; k < spikes.size(); ++k) {
    const std::uint32_t code = spikes[k].second;
    returns += is_seen[code] && code != spikes[k - 1].second ? 1 : 0;
    is_seen[code] = true;
  }
  return returns > 0 && 5 * returns >= spikes.size();
}

/// Whether every name has a fair share of the rows, as trials and units do and rare flags do not.
bool is_balanced(const Tag& tag) {
  std::vector<std::size_t> rows(tag.names.size());
  for (const std::uint32_t code : tag.codes) ++rows[code];
  std::sort(rows.begin(), rows.end());
  const std::size_t typical = rows[(rows.size() - 1) / 2];
  return typical >= 5 && 10 * typical >= rows.back();
}

/// A column that is not part of the id, yet varies among the spikes of a unit, may mean that the
/// rows are not what they seem.
void review_other_column(const Events& events, std::size_t column, const IdFinder& finder,
                         const std::string& file, Recording& recording) {
  const Tag& tag = events.tags[column];
  const std::string title = quote(finder.title(column));
  if (is_among(tag.heading, "count n nspike numspike spikecount spike fired isspike spiked")) {
    recording.warnings.push_back(
        fmt::format("{}: each row was read as one spike, whatever its {}. If these are counts in "
                    "bins, export the times of the spikes instead.",
                    quote(file), title));
  } else if (is_among(tag.heading, names::kTrials) || mentions(tag.heading, "trial sweep")) {
    if (mingle(tag, events.times))
      recording.warnings.push_back(doubt_about_trials(file, finder.title(column)));
  } else if (!is_known_as_no_id(tag.heading) && !mentions(tag.heading, kLooseSites) &&
             !mentions(tag.heading, "template") && is_balanced(tag) && mingle(tag, events.times)) {
    recording.warnings.push_back(fmt::format(
        "{}: column {} divides the spikes of a unit, and was passed over. If it tells units apart, "
        "give {}; if it counts trials, add the start of each to its times.",
        quote(file), title, finder.option_with(column)));
  }
}

/// Rows that are evenly spaced in time, with values beside them, are samples or bins.
void review_spacing(const Events& events, const Tag& ids, const IdFinder& finder,
                    const std::string& file, const ReadOptions& options, Recording& recording) {
  const auto& units = recording.units;
  const bool is_one_axis = is_evenly_spaced(events.times);
  const auto is_axis = [](const Unit& unit) { return is_evenly_spaced(unit.times_ms); };
  if (!is_one_axis && !std::all_of(units.begin(), units.end(), is_axis)) return;
  for (std::size_t column = 0; column < events.tags.size(); ++column) {
    const Tag& tag = events.tags[column];
    const bool is_guess = events.unit_column == column && is_one_axis;
    const bool has_counts = tag.makes_groups() && tag.holds_numbers() &&
                            !is_among(tag.heading, names::kTrials) &&
                            (is_guess || tag.varies_within(ids));
    if (!has_counts && tag.kind != Tag::Kind::measures) continue;
    const std::string doubt = fmt::format(
        "{}: its times are evenly spaced and have values beside them, as in a sampled signal or "
        "counts in bins",
        quote(file));
    if (has_counts && (finder.parts.empty() || is_guess) && options.layout.empty()) {
      fail("{}. Export the times of the spikes, or give --layout raster for counts.", doubt);
    }
    return recording.warnings.push_back(doubt + ", yet each row was read as a spike.");
  }
}

void check_parts(const Events& events, const IdFinder& finder, const std::string& file) {
  for (const std::size_t column : finder.parts) {
    const Tag& tag = events.tags[column];
    const std::string title = quote(finder.title(column));
    if (column == events.time_column) {
      fail("{}: column {} cannot hold both times and units. Give --time-column and --unit-column.",
           quote(file), title);
    }
    if (tag.kind != Tag::Kind::names) {
      fail("{}: column {} holds no ids. Give another --unit-column.", quote(file), title);
    }
    const auto blank = std::find(tag.names.begin(), tag.names.end(), "");
    if (blank == tag.names.end()) continue;
    const auto row = static_cast<std::size_t>(
        std::find(tag.codes.begin(), tag.codes.end(), blank - tag.names.begin()) -
        tag.codes.begin());
    fail("{}: the spike has no unit in column {}. Fill it in or remove the row.",
         events.where ? events.where(row) : fmt::format("{}, row {}", quote(file), row + 1), title);
  }
}

/// Times that are taken as one train must have nothing beside them that could tell units apart.
void check_for_unnamed_ids(const Events& events, const IdFinder& finder, const std::string& file) {
  for (std::size_t column = 0; column < events.tags.size(); ++column) {
    const Tag& tag = events.tags[column];
    const auto blanks =
        static_cast<std::size_t>(std::count(tag.names.begin(), tag.names.end(), ""));
    if (!tag.makes_groups() || tag.names.size() - blanks < 2 || is_known_as_no_id(tag.heading)) {
      continue;
    }
    fail(
        "{}: column {} may say which unit fired. If so, give {}; if all spikes are one unit's, "
        "give --layout train.",
        quote(file), quote(finder.title(column)), finder.option_with(column));
  }
}

}  // namespace

Recording group_spikes(const Events& events, const std::string& file, const ReadOptions& options) {
  Recording recording;
  const std::vector<Tag>& tags = events.tags;
  IdFinder finder(tags, file, recording);
  const bool is_one_train = options.layout == "train";
  if (!is_one_train && !options.unit_column.empty()) {
    finder.take_chosen(options.unit_column);
  } else if (!is_one_train) {
    if (events.unit_column) finder.parts = {*events.unit_column};
    finder.take_named(names::kUnits);
    finder.take_named(names::kIds);
    finder.take_named(names::kChannels);
    finder.take_named("tetrode");
    finder.take_named(kIndices, true);
    finder.add_levels(tags[events.time_column].heading);
  }
  check_parts(events, finder, file);
  Tag ids(Heading{});
  if (finder.parts.empty()) {
    ids.add(kOnlyUnit);
    ids.codes.assign(events.times.size(), 0);
  } else {
    ids = finder.ids();
  }

  check_unit_count(ids.names.size(), file);
  std::vector<std::size_t> first_rows;
  for (std::size_t row = 0; row < events.times.size(); ++row) {
    if (ids.codes[row] == first_rows.size()) {
      first_rows.push_back(row);
      recording.units.push_back({.id = ids[row]});
    }
    recording.units[ids.codes[row]].times_ms.push_back(events.times[row]);
  }
  for (std::size_t row = 0; row < events.times.size(); ++row) {
    if (!std::isnan(events.times[row])) continue;
    std::vector<double>& times = recording.units[ids.codes[row]].times_ms;
    if (times.size() > 1 && events.where) {
      fail("{}: the spike has no time. Fill it in or remove the row.", events.where(row));
    }
    if (times.size() == 1) times.clear();
  }
  if (recording.units.empty()) return recording;
  describe_units(recording, tags, file, first_rows);

  review_spacing(events, ids, finder, file, options, recording);
  if (finder.parts.empty() && !is_one_train) check_for_unnamed_ids(events, finder, file);
  for (std::size_t column = 0; column < tags.size(); ++column) {
    const Tag& tag = tags[column];
    const bool is_settled = is_one_train || !options.unit_column.empty();
    // A choice of the user's answers which columns are ids, but not whether trials share a clock.
    if (is_settled && !is_among(tag.heading, names::kTrials)) continue;
    const bool is_scope = finder.uses(column) && is_among(tag.heading, names::kTrials);
    if (tag.makes_groups() && (is_scope || tag.varies_within(ids))) {
      review_other_column(events, column, finder, file, recording);
    }
  }
  return recording;
}

void name_units(Recording& recording, std::span<const Tag> tags, const std::string& file,
                const ReadOptions& options) {
  IdFinder finder(tags, file, recording);
  if (options.unit_column.empty()) {
    // Of several, such as UID and cluID, any will do that tells all units apart.
    for (const std::string_view names : {names::kUnits, names::kIds}) {
      for (std::size_t k = 0; k < tags.size(); ++k) {
        const bool is_better =
            finder.parts.empty() ||
            (tags[finder.parts[0]].makes_groups() && tags[k].names.size() == tags[k].codes.size());
        if (tags[k].kind == Tag::Kind::names && is_among(tags[k].heading, names) && is_better) {
          finder.parts = {k};
        }
      }
    }
    // No unit has a row twice, so whatever site tells two rows apart is part of the id.
    for (std::size_t k = 0; k < tags.size() && !finder.parts.empty(); ++k) {
      const Heading& heading = tags[k].heading;
      if ((is_among(heading, kSites) || is_among(heading, kScopes) ||
           is_among(heading, kLooseSites)) &&
          tags[k].varies_within(finder.ids())) {
        finder.parts.insert(finder.parts.end() - 1, k);
      }
    }
  } else {
    finder.take_chosen(options.unit_column);
    check_parts({.times = {}, .tags = {tags.begin(), tags.end()}, .time_column = tags.size()},
                finder, file);
  }
  for (const Tag& tag : tags) {
    if (tag.names.size() > 1 && is_among(tag.heading, "trial sweep repetition episode")) {
      recording.warnings.push_back(doubt_about_trials_as_units(file, tag.heading.text));
    }
  }
  if (finder.parts.empty()) {
    for (std::size_t k = 0; k < tags.size(); ++k) {
      if (tags[k].names.size() < 2 || tags[k].makes_groups() || is_known_as_no_id(tags[k].heading))
        continue;
      recording.notes.push_back(
          fmt::format("{}: units are numbered by their place; {} names them by that field.",
                      quote(file), finder.option_with(k)));
    }
    return;
  }
  const Tag ids = finder.ids();
  if (ids.names.size() < recording.units.size() ||
      std::find(ids.names.begin(), ids.names.end(), "") != ids.names.end()) {
    return recording.warnings.push_back(
        fmt::format("{}: {} does not tell its units apart, so they are numbered by their place.",
                    quote(file), quote(finder.title(finder.parts.back()))));
  }
  for (std::size_t row = 0; row < ids.codes.size(); ++row) recording.units[row].id = ids[row];
}

}  // namespace hebbline::spikes
