#include "readers/epochs.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/text.hpp"
#include "formats/workbook/any_table.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/layout.hpp"
#include "readers/spikes/nex.hpp"
#include "readers/spikes/nwb.hpp"
#include "system/file.hpp"

namespace hebbline {
namespace {

/// The words for one end of an epoch. Weak ones also occur in headings such as laser_on.
struct EndWords {
  std::string_view strong, weak;
};

constexpr EndWords kStarts{"start begin onset", "from on beg"};
constexpr EndWords kStops{"stop end offset finish", "to off until"};
constexpr EndWords kLengths{"duration", "length dur"};
constexpr std::string_view kEpochLabels =
    "label name epoch state stage condition behavior behaviour tag type";

/// How surely a heading is that of this end: 0 if not at all, and 1 if it counts frames or rows.
int fitness(const Heading& heading, const EndWords& end) {
  std::string bare = heading.name;
  std::erase(bare, '_');
  for (const std::string_view filler : {"time", "t"}) {
    if (bare.starts_with(filler) && bare != "to") bare.erase(0, filler.size());
    if (filler.size() > 1 && bare.ends_with(filler)) bare.erase(bare.size() - filler.size());
  }
  const auto is_among = [&](const std::string& name, std::string_view list) {
    return spikes::mentions(Heading{.text = name, .name = name}, list);
  };
  const bool is_bare = is_among(bare, end.strong) || is_among(bare, end.weak);
  const bool is_strong = is_among(bare, end.strong) || is_among(heading.name, end.strong);
  if (!is_bare && !is_strong && !is_among(heading.name, end.weak)) return 0;
  if (spikes::mentions(heading, "frame index idx sample bin row date pos position") ||
      (!heading.unit.empty() && !milliseconds_in(heading.unit))) {
    return 1;
  }
  const bool is_time = !heading.unit.empty() || spikes::mentions(heading, "time");
  return 2 + (is_bare ? 4 : 0) + (is_strong ? 3 : 0) + (is_time ? 2 : 0);
}

bool is_epoch_heading(const Heading& heading) {
  return fitness(heading, kStarts) + fitness(heading, kStops) + fitness(heading, kLengths) > 0;
}

struct EpochColumns {
  std::size_t start = 0, stop = 1, label = 2;
  bool stop_is_length = false;
};

EpochColumns columns_by_cells(const TextTable& table) {
  TextTable::Row row;
  if (!table.next(row) || row.size() < 3) return {};
  if (!table.parse(row[0]) && table.parse(row[1]) && table.parse(row[2])) return {1, 2, 0};
  do {
    // In numbers alone, the label may stand first as well as last.
    if (!(table.parse(row[1]).value_or(HUGE_VAL) < table.parse(row[2]).value_or(0))) return {};
  } while (table.next(row));
  fail(
      "{} has three columns of numbers, and the epochs may be in the first two or the last two. "
      "Head them start, stop and label.",
      quote(table.name()));
}

EpochColumns columns_by_headings(const TextTable& table, Progress& progress) {
  const std::vector<Heading>& header = table.header();
  const auto best = [&](const EndWords& end) {
    const auto found = std::max_element(header.begin(), header.end(), [&](auto& a, auto& b) {
      return fitness(a, end) < fitness(b, end);
    });
    return std::pair(static_cast<std::size_t>(found - header.begin()), fitness(*found, end));
  };
  const auto start = best(kStarts);
  const bool stop_is_length =
      best(kLengths).second > best(kStops).second + 2 || best(kStops).second < 2;
  const auto stop = best(stop_is_length && best(kLengths).second > 0 ? kLengths : kStops);
  if (start.second == 0 || stop.second == 0 || start.first == stop.first) {
    fail("{} has no columns for the start and the stop of epochs. Head them start, stop and label.",
         quote(table.name()));
  }
  for (const auto& [column, fit] : {start, stop}) {
    if (fit > 1) continue;
    fail("{}: the column {} is in no unit of time. Convert its numbers to s, ms or min.",
         quote(table.name()), quote(header[column].text));
  }
  const auto rivals = std::count_if(header.begin(), header.end(), [&](const Heading& heading) {
    return fitness(heading, kStarts) >= std::min(start.second, 5);
  });
  if (rivals > 1 && start.second < 9) {
    progress.warn(fmt::format(
        "{}: the epochs were taken from {} to {}. For other columns, head those start and stop.",
        quote(table.name()), quote(header[start.first].text), quote(header[stop.first].text)));
  }
  EpochColumns columns{start.first, stop.first, header.size(), stop_is_length};
  // The most telling name wins, since a column `epoch` beside a `label` may only count the rows.
  for (const std::string_view name : words(kEpochLabels)) {
    for (std::size_t column = 0; column < header.size(); ++column) {
      if (!spikes::mentions(header[column], name) || is_epoch_heading(header[column])) continue;
      columns.label = column;
      return columns;
    }
  }
  return columns;
}

double ms_per_unit(const TextTable& table, std::size_t column, std::size_t other,
                   Progress& progress) {
  for (const std::size_t source : {column, other}) {
    if (table.header().empty()) break;
    if (const auto ms = milliseconds_in(table.header()[source].unit)) return *ms;
  }
  progress.note(fmt::format(
      "The times in {} are taken as seconds; a heading such as start_ms says otherwise.",
      quote(table.name())));
  return 1000;
}

void doubt_spellings(const std::vector<TimeSpan>& epochs, const std::string& name,
                     Progress& progress) {
  std::map<std::string, std::string_view> spelling;
  for (const TimeSpan& epoch : epochs) {
    const std::string_view first =
        spelling.try_emplace(lower_case(epoch.label), epoch.label).first->second;
    if (first == epoch.label) continue;
    return progress.warn(fmt::format(
        "{}: the labels {} and {} differ only in case, and make two epochs. If they are one, spell "
        "them alike.",
        quote(name), quote(first), quote(epoch.label)));
  }
}

std::string epochs_as_csv(const std::vector<TimeSpan>& epochs) {
  std::string text = "start_ms,stop_ms,label\n";
  for (const TimeSpan& epoch : epochs) {
    text += fmt::format("{},{},\"", epoch.start_ms, epoch.stop_ms);
    for (const char letter : epoch.label) text.append(letter == '"' ? 2 : 1, letter);
    text += "\"\n";
  }
  return text;
}

std::string epochs_of_nwb(const std::string& file, const std::string& table) {
  const std::optional<hdf5::Object> intervals = hdf5::Object::open(file).find("intervals");
  const std::vector<std::string> tables =
      intervals ? intervals->names() : std::vector<std::string>();
  if (!intervals || tables.empty()) {
    fail("{} is HDF5, but has none of NWB's /intervals. Give a table of start, stop and label.",
         quote(file));
  }
  if (std::find(tables.begin(), tables.end(), table) == tables.end()) {
    fail("{} has no NWB intervals called {}, but these: {}. Name one, as in {}.", quote(file),
         quote(table), join(tables), quote(file + ':' + tables.back()));
  }
  return epochs_as_csv(spikes::read_nwb_intervals((*intervals)[table], file));
}

}  // namespace

std::string epochs_text(const std::string& path) {
  const std::string file = file_of(path);
  std::error_code ignored;
  if (std::filesystem::is_regular_file(file, ignored) && hdf5::has_signature(file)) {
    const std::string table = file == path ? "epochs" : path.substr(file.size() + 1);
    return hdf5::guarded(file, [&] { return epochs_of_nwb(file, table); });
  }
  std::string bytes = read_file(file_exists(path) ? path : without_sheet(path));
  return spikes::is_nex(bytes) ? epochs_as_csv(spikes::parse_nex(bytes, path, {}).epochs) : bytes;
}

std::vector<TimeSpan> read_epochs(std::string bytes, const std::string& name, Progress& progress) {
  const TextTable table = read_any_table(std::move(bytes), name, is_epoch_heading);
  const auto [start, stop, label, stop_is_length] =
      table.header().empty() ? columns_by_cells(table) : columns_by_headings(table, progress);
  const double start_unit = ms_per_unit(table, start, stop, progress);
  const double stop_unit = ms_per_unit(table, stop, start, progress);
  const auto time_ms = [&](const TextTable::Row& row, std::size_t column, double unit_ms) {
    const std::optional<spikes::TimeCell> cell = spikes::parse_time(table, row[column]);
    if (!cell || cell->unit.empty()) return unit_ms * table.number(row, column);
    return milliseconds_in(cell->unit).value_or(unit_ms) * cell->number;
  };
  std::vector<TimeSpan> epochs;
  for (TextTable::Row row; table.next(row);) {
    const double start_ms = time_ms(row, start, start_unit);
    const double stop_ms = time_ms(row, stop, stop_unit) + (stop_is_length ? start_ms : 0);
    if (start_ms >= stop_ms) {
      fail("{}: the epoch starts at {} and stops at {}. Make it stop after it starts.",
           table.where(row), row[start], stop_is_length ? "once" : row[stop]);
    }
    if (std::max(-start_ms, stop_ms) > limits::kTimeMs) {
      fail("{}: the epoch reaches beyond {:g} s. Check the unit of its times.", table.where(row),
           limits::kTimeMs / 1000);
    }
    epochs.push_back({start_ms, stop_ms, std::string(row[label])});
  }
  if (epochs.empty()) fail("{} holds no epochs. Give rows of start, stop and label.", quote(name));
  for (const std::string& doubt : table.doubts()) progress.warn(doubt);
  doubt_spellings(epochs, name, progress);
  return epochs;
}

}  // namespace hebbline
