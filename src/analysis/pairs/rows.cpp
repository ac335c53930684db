#include "analysis/pairs/rows.hpp"

#include <algorithm>
#include <cmath>

namespace hebbline {
namespace {

/// counts[unit][bin]
std::vector<double> counts_in_bins(const Trains& trains, const Epoch& epoch) {
  std::vector<double> counts;
  for (Train left : trains.all()) {
    for (const double& end_ms : epoch.bin_ends_ms) {
      const bool is_last = &end_ms == &epoch.bin_ends_ms.back();
      const std::size_t count =
          is_last ? left.size() : within(left, {-kInfinity, just_before(end_ms)}).size();
      counts.push_back(static_cast<double>(count));
      left = left.subspan(count);
    }
  }
  return counts;
}

/// How much each bin holds of a part of the epoch's time.
std::vector<double> lengths_in_bins(const TimeSpans& time, const Epoch& epoch) {
  if (length_ms(time) == length_ms(epoch.intervals)) return epoch.bin_lengths_ms;
  std::vector<double> lengths_ms;
  lengths_ms.reserve(epoch.bin_ends_ms.size());
  TimeSpan bin{-kInfinity, -kInfinity};
  std::span<const TimeSpan> left = time;
  for (const double end_ms : epoch.bin_ends_ms) {
    bin = {bin.stop_ms, end_ms};
    while (!left.empty() && left.front().stop_ms <= bin.start_ms) left = left.subspan(1);
    lengths_ms.push_back(length_ms(overlap(left, {&bin, 1})));
  }
  return lengths_ms;
}

}  // namespace

double finite_or_missing(double value) { return std::isfinite(value) ? value : kMissing; }

void keep_rows(Table& table, std::span<const std::size_t> rows) {
  const auto keep = [&](auto& cells) {
    for (std::size_t k = 0; k < rows.size(); ++k) cells[k] = cells[rows[k]];
    cells.resize(rows.size());
  };
  for (Column& column : table.columns) column.codes ? keep(*column.codes) : keep(column.numbers);
}

Column repeated_key(std::string name, std::vector<std::string> texts, std::size_t code,
                    std::size_t rows) {
  return {.name = std::move(name),
          .kind = Column::Kind::text,
          .is_key = true,
          .texts = std::move(texts),
          .codes = std::vector(rows, static_cast<std::uint32_t>(code))};
}

void add_unit_keys(Table& table, const Selection& selection, std::span<const UnitPair> pairs,
                   std::size_t rows_of_each) {
  std::vector<std::string> ids;
  ids.reserve(selection.units.size());
  for (const Unit& unit : selection.units) ids.push_back(unit.id);
  for (const auto side : {&UnitPair::pre, &UnitPair::post}) {
    std::vector<std::uint32_t> codes;
    codes.reserve(pairs.size() * rows_of_each);
    for (const UnitPair& pair : pairs) {
      codes.insert(codes.end(), rows_of_each, selection.place(pair.*side));
    }
    table.columns.push_back(repeated_key(side == &UnitPair::pre ? "pre" : "post", ids, 0, 0));
    table.columns.back().codes = std::move(codes);
  }
}

void add_time_keys(Table& table, const Selection& selection, std::size_t epoch) {
  const std::size_t rows = table.rows();
  if (selection.has_epochs) {
    std::vector<std::string> labels;
    labels.reserve(selection.epochs.size());
    for (const Epoch& each : selection.epochs) labels.push_back(each.label);
    table.columns.push_back(repeated_key("epoch", std::move(labels), epoch, rows));
  }
  if (!selection.has_bins) return;
  const std::vector<double>& ends_ms = selection.epochs[epoch].bin_ends_ms;
  Column& time = table.columns.emplace_back(Column{"time_s", Column::Kind::number, "s", true});
  time.numbers.reserve(rows);
  for (std::size_t row = 0; row < rows; ++row) {
    // To the nanosecond, which hides the step past the last spike.
    time.numbers.push_back(std::round(1e6 * ends_ms[row % ends_ms.size()]) / 1e9);
  }
}

void add_rates_and_counts(Table& table, std::span<const UnitPair> pairs, const Epoch& epoch) {
  const std::vector<double>& dw = table["dw"].numbers;
  const std::size_t bins = epoch.bin_ends_ms.size();
  std::array<Column, 3> columns{{{"dw_per_min", Column::Kind::number, "1/min"},
                                 {"pre_spikes", Column::Kind::count},
                                 {"post_spikes", Column::Kind::count}}};
  for (Column& column : columns) column.numbers.resize(dw.size());
  auto& [rate, pre_spikes, post_spikes] = columns;
  for (const Patch& patch : patches_of(pairs, epoch.intervals)) {
    const std::vector<double> lengths_ms = lengths_in_bins(patch.time, epoch);
    const std::vector<double> pre = counts_in_bins({patch.pre, patch.time}, epoch);
    const std::vector<double> post = counts_in_bins({patch.post, patch.time}, epoch);
    for (const Patch::Member& member : patch.members) {
      for (std::size_t bin = 0, row = member.index * bins; bin < bins; ++bin, ++row) {
        const double change = dw[row] - (bin > 0 ? dw[row - 1] : 0);
        rate.numbers[row] = finite_or_missing(change / (lengths_ms[bin] / 60'000));
        pre_spikes.numbers[row] = pre[member.pre * bins + bin];
        post_spikes.numbers[row] = post[member.post * bins + bin];
      }
    }
  }
  for (Column& column : columns) table.columns.push_back(std::move(column));
}

}  // namespace hebbline
