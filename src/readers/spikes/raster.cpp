#include "readers/spikes/raster.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/review.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

/// The cells of a matrix that are not zero.
class Counts {
 public:
  Counts(const std::string& name, const ReadOptions& options) : name_(name), options_(options) {}

  std::size_t rows = 0;
  std::size_t columns = 0;
  /// Of whichever side is named.
  std::vector<std::string> row_ids, column_ids;
  /// The time of each row, if a column gives it.
  std::vector<double> axis;
  Clock axis_clock;

  [[nodiscard]] bool is_ruled_out() const {
    return options_.layout == "train" || options_.layout == "events";
  }
  [[nodiscard]] bool is_asked_for() const { return options_.layout == "raster"; }

  /// False if this is no count.
  bool add(std::size_t row, std::size_t column, double count) {
    constexpr double kMostInBin = 100;
    if (!(count >= 0 && count <= kMostInBin && count == std::floor(count))) {
      if (!is_asked_for()) return false;
      fail("{}: row {}, column {} is no count of spikes from 0 to {}. Leave out --layout raster.",
           quote(name_), row + 1, column + 1, kMostInBin);
    }
    if (count > 0) cells_.push_back({row, column, static_cast<std::size_t>(count)});
    largest_ = std::max(largest_, static_cast<std::size_t>(count));
    return true;
  }

  /// A long line of a few small numbers, many of them zero, is no train of times.
  [[nodiscard]] bool is_plain() const {
    const std::size_t bins = std::max(rows, columns);
    const double filled = static_cast<double>(cells_.size()) / static_cast<double>(rows) /
                          static_cast<double>(columns);
    return bins >= 20 && bins >= 3 * largest_ && largest_ > 0 && filled < (largest_ > 1 ? 0.7 : 1);
  }

  [[nodiscard]] Recording recording() const {
    const bool is_by_row = options_.layout == "rows" ||
                           (options_.layout != "columns" && axis.empty() &&
                            (!row_ids.empty() || (column_ids.empty() && columns >= rows)));
    const std::size_t units = is_by_row ? rows : columns;
    if (axis.empty() && options_.time_unit != "samples") {
      fail(
          "{} looks like counts in bins (a raster), and not like spike times. If so, give "
          "--time-unit samples, and the bins in a second as --sample-rate.",
          quote(name_));
    }
    check_unit_count(units, name_);
    Recording recording;
    const std::vector<std::string>& ids = is_by_row ? row_ids : column_ids;
    for (std::size_t k = 0; k < units; ++k) {
      recording.units.push_back(
          {.id = k < ids.size() && !ids[k].empty() ? ids[k] : std::to_string(k + 1)});
    }
    for (const auto& [row, column, count] : cells_) {
      std::vector<double>& times = recording.units[is_by_row ? row : column].times_ms;
      const std::size_t bin = is_by_row ? column : row;
      times.insert(times.end(), count, axis.empty() ? static_cast<double>(bin) : axis[bin]);
    }
    const std::size_t bins = is_by_row ? columns : rows;
    // Which side is time is a guess unless it is much the longer.
    const bool is_guess = ids.empty() && axis.empty() && bins < 4 * units &&
                          options_.layout != "rows" && options_.layout != "columns";
    (is_guess ? recording.warnings : recording.notes)
        .push_back(fmt::format(
            "{} was read as a raster of {} and {}, with each spike at the start of its bin{}.",
            quote(name_), counted(units, "unit"), counted(bins, "bin"),
            axis.empty() && units > 1
                ? fmt::format("; --layout {} says otherwise", is_by_row ? "columns" : "rows")
                : ""));
    convert_times(recording, axis_clock, name_, options_);
    return recording;
  }

 private:
  struct Cell {
    std::size_t row, column, count;
  };

  const std::string& name_;
  const ReadOptions& options_;
  std::vector<Cell> cells_;
  std::size_t largest_ = 0;
};

/// The first column, if it rises in equal steps.
std::vector<double> axis_of(const TextTable& table, TextTable::Row row) {
  std::vector<double> axis;
  while (table.next(row)) axis.push_back(table.parse(row[0]).value_or(std::nan("")));
  return is_evenly_spaced(axis) ? axis : std::vector<double>();
}

}  // namespace

std::optional<Recording> read_raster(const arrays::Value& matrix, const std::string& name,
                                     const ReadOptions& options) {
  Counts counts(name, options);
  const bool is_flags = matrix.kind == arrays::Value::Kind::flags;
  if (matrix.size() == 0 || (counts.is_ruled_out() && !is_flags)) return std::nullopt;
  if (matrix.shape.size() != 2 && !matrix.has_vector_shape()) return std::nullopt;
  counts.rows = matrix.has_vector_shape() ? 1 : matrix.shape[0];
  counts.columns = matrix.size() / counts.rows;
  const bool are_counts = matrix.visit_nonzeros([&](std::size_t index, double count) {
    return matrix.is_column_major
               ? counts.add(index % counts.rows, index / counts.rows, count)
               : counts.add(index / counts.columns, index % counts.columns, count);
  });
  if (!are_counts || !(is_flags || counts.is_asked_for() || counts.is_plain())) return std::nullopt;
  return counts.recording();
}

std::optional<Recording> read_raster(const TextTable& table, const ReadOptions& options) {
  Counts counts(table.name(), options);
  const std::vector<Heading>& header = table.header();
  TextTable::Row first;
  if (counts.is_ruled_out() || !table.next(first)) return std::nullopt;
  // pandas heads numbered columns with their numbers, beside an empty corner.
  const bool has_numbers_for_header = header.empty() && first[0].empty();
  const TextTable::Row start = has_numbers_for_header ? first : TextTable::Row();
  const bool has_ids =
      !has_numbers_for_header && first.size() > 1 &&
      (!table.parse(first[0]) || (header.size() > 1 && is_unit_heading(header[0])));
  const bool has_index = has_numbers_for_header || (header.size() > 1 && header[0].is_index());
  if (counts.is_asked_for() && first.size() > 1 && !has_ids && !has_index) {
    counts.axis = axis_of(table, start);
    if (!counts.axis.empty() && !header.empty()) counts.axis_clock = {header[0].unit};
  }
  if (!counts.is_asked_for() && std::any_of(header.begin(), header.end(), is_time_heading) &&
      header.size() > 1) {
    return std::nullopt;
  }
  const std::size_t stub = has_ids || has_index || !counts.axis.empty() ? 1 : 0;
  counts.columns = first.size() - stub;
  for (TextTable::Row row = start; table.next(row); ++counts.rows) {
    if (row.size() != first.size() && !counts.is_asked_for()) return std::nullopt;
    for (std::size_t column = stub; column < std::max(row.size(), first.size()); ++column) {
      const double count = column < first.size() ? table.parse(row[column]).value_or(-1) : -1;
      if (!counts.add(counts.rows, column - stub, count)) return std::nullopt;
    }
    if (has_ids) counts.row_ids.emplace_back(row[0]);
  }
  if (counts.rows == 0 || !(counts.is_asked_for() || counts.is_plain())) return std::nullopt;
  if (header.size() == first.size() && header.size() > 1 && counts.rows > counts.columns) {
    for (std::size_t k = stub; k < header.size(); ++k) counts.column_ids.push_back(header[k].text);
  }
  return counts.recording();
}

}  // namespace hebbline::spikes
