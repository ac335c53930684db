#include "analysis/pairs/significance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "analysis/pairs/deviates.hpp"
#include "analysis/pairs/linear_null.hpp"
#include "analysis/pairs/rows.hpp"
#include "core/fail.hpp"

namespace hebbline {
namespace {

constexpr double kLevel = 0.05;
/// With so many surrogates in the smaller tail, p is known to a quarter.
constexpr double kEnoughInTail = 16;

std::string verdict(const std::string& rule, std::size_t passed, std::size_t rows,
                    double surrogates) {
  std::string text = fmt::format("{}: fine timing matters in {} of {} rows, at q < {}.", rule,
                                 passed, rows, kLevel);
  const double needed = 2 * static_cast<double>(rows) / kLevel;
  if (passed > 0 || surrogates >= needed) return text;
  return fmt::format("{} A lone effect needs --surrogates {:.0f} to pass, or fewer pairs.", text,
                     needed);
}

}  // namespace

void NullSample::add(double surrogate, double recorded) {
  moments.add(surrogate);
  not_above += surrogate <= recorded ? 1 : 0;
  not_below += surrogate >= recorded ? 1 : 0;
}

void NullSample::add(const NullSample& more) {
  moments.add(more.moments);
  not_above += more.not_above;
  not_below += more.not_below;
}

bool NullSample::is_enough() const { return std::min(not_above, not_below) >= kEnoughInTail; }

double NullSample::p() const {
  return std::min(1.0, 2 * (1 + std::min(not_above, not_below)) / (moments.count() + 1));
}

SurrogateBlocks::SurrogateBlocks(const Changes& changes, std::vector<UnitPair> pairs,
                                 const Epoch& epoch, double jitter_ms)
    : changes_(changes),
      pairs_(std::move(pairs)),
      epoch_(epoch),
      jitter_ms_(jitter_ms),
      seen_(pairs_.size() * epoch.bin_ends_ms.size()),
      enough_from_(pairs_.size(), UINT64_MAX) {
  if (!linear_window(changes.rule(), epoch)) return;
  const std::vector<bool> is_dense = are_dense(pairs_, epoch.intervals, jitter_ms);
  for (std::size_t pair = 0; pair < pairs_.size(); ++pair) {
    if (is_dense[pair]) enough_from_[pair] = 0;
  }
}

Table SurrogateBlocks::make(std::uint64_t first, std::uint64_t end, double work) {
  std::vector<std::size_t> places;
  std::vector<UnitPair> open;
  std::unique_lock lock(mutex_);
  for (std::size_t pair = 0; pair < pairs_.size(); ++pair) {
    if (first >= enough_from_[pair]) continue;
    places.push_back(pair);
    open.push_back(pairs_[pair]);
  }
  lock.unlock();
  if (open.empty()) changes_.progress().advance(work);
  const std::vector<double> dw = changes_.of(open, epoch_, 0).dw;
  std::vector<NullSample> nulls(dw.size());
  changes_.of_surrogates(open, epoch_, {jitter_ms_, first, end}, work,
                         [&](std::size_t row, double value) { nulls[row].add(value, dw[row]); });

  Table block{{{"count"}, {"mean"}, {"squares"}, {"not_above"}, {"not_below"}, {"row"}}};
  const std::size_t bins = epoch_.bin_ends_ms.size();
  lock.lock();
  seen_end_ = std::max(seen_end_, end);
  for (std::size_t k = 0; k < open.size(); ++k) {
    bool is_enough = true;
    for (std::size_t bin = 0; bin < bins; ++bin) {
      const std::size_t row = places[k] * bins + bin;
      const NullSample& null = nulls[k * bins + bin];
      auto column = block.columns.begin();
      for (const double cell : {null.moments.count(), null.moments.mean(), null.moments.squares(),
                                null.not_above, null.not_below, static_cast<double>(row)}) {
        (column++)->numbers.push_back(cell);
      }
      seen_[row].add(null);
      is_enough = is_enough && (seen_[row].is_enough() || !std::isfinite(dw[k * bins + bin]));
    }
    if (is_enough) enough_from_[places[k]] = std::min(enough_from_[places[k]], seen_end_);
  }
  return block;
}

void add_block(std::span<NullSample> nulls, const Table& block) {
  // A block of version 0.1 has every row.
  const Column* const rows = block.find("row");
  for (std::size_t k = 0; k < block.rows(); ++k) {
    const auto cell = [&](std::size_t column) { return block.columns.at(column).numbers.at(k); };
    const double row = rows != nullptr ? rows->numbers.at(k) : static_cast<double>(k);
    if (!(row >= 0 && row < static_cast<double>(nulls.size()))) {
      fail("a stored part has the surrogates of another run. Start this run afresh.");
    }
    NullSample& null = nulls[static_cast<std::size_t>(row)];
    if (!null.is_enough()) null.add({{cell(0), cell(1), cell(2)}, cell(3), cell(4)});
  }
}

void add_closed_form(Table& part, const Changes& changes, std::span<const UnitPair> pairs,
                     const Epoch& epoch, double jitter_ms) {
  const std::optional<LinearWindow> window = linear_window(changes.rule(), epoch);
  if (!window || part.find("exact_mean") != nullptr) return;
  const std::vector<NullMoments> nulls =
      linear_nulls(*window, pairs, epoch.intervals, jitter_ms, changes.progress());
  const std::vector<bool> is_dense = are_dense(pairs, epoch.intervals, jitter_ms);
  Column mean{"exact_mean"};
  Column sd{"exact_sd"};
  // Missing where surrogates must give the tails.
  Column skewness{"skewness"};
  for (std::size_t row = 0; row < nulls.size(); ++row) {
    mean.numbers.push_back(nulls[row].mean);
    sd.numbers.push_back(nulls[row].sd);
    skewness.numbers.push_back(is_dense[row] ? nulls[row].skewness : kMissing);
  }
  part.columns.insert(part.columns.end(), {mean, sd, skewness});
}

void add_tests(Table& rows, const Table& part, std::span<const NullSample> nulls,
               double surrogates) {
  const std::vector<double>& dw = rows["dw"].numbers;
  const bool is_exact = part.find("exact_mean") != nullptr;
  std::array<Column, 4> columns{{{"dw_null"}, {"dw_null_sd"}, {"z"}, {"p"}}};
  for (std::size_t row = 0; row < dw.size(); ++row) {
    const double mean = is_exact ? part["exact_mean"].numbers[row] : nulls[row].moments.mean();
    const double sd = is_exact ? part["exact_sd"].numbers[row] : nulls[row].moments.sd();
    const double skewness = is_exact ? part["skewness"].numbers[row] : kMissing;
    const double z = (dw[row] - mean) / sd;
    double p = nulls[row].p();
    if (!std::isnan(skewness)) {
      // It promises no more than the surrogates for which it stands.
      p = sd > 0 ? std::max(2 * upper_tail(std::abs(unskewed(z, skewness))), 2 / (surrogates + 1))
                 : 1;
    }
    const std::array cells{mean, sd, z, p};
    for (std::size_t k = 0; k < cells.size(); ++k) {
      columns[k].numbers.push_back(std::isfinite(dw[row] - mean) ? finite_or_missing(cells[k])
                                                                 : kMissing);
    }
  }
  for (Column& column : columns) rows.columns.push_back(std::move(column));
}

void add_false_discovery_rates(Table& table, double surrogates, Progress& progress) {
  const std::vector<double>& p = table["p"].numbers;
  const Column& rules = table["rule"];
  std::map<std::string, std::vector<std::size_t>> rows_of;
  for (std::size_t row = 0; row < p.size(); ++row) {
    if (!std::isnan(p[row])) rows_of[rules.text(row)].push_back(row);
  }
  Column q{.name = "q", .numbers = std::vector<double>(p.size(), kMissing)};
  for (auto& [rule, rows] : rows_of) {
    std::sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) { return p[a] < p[b]; });
    double lowest = 1;
    std::size_t passed = 0;
    for (std::size_t rank = rows.size(); rank > 0; --rank) {
      const std::size_t row = rows[rank - 1];
      lowest =
          std::min(lowest, p[row] * static_cast<double>(rows.size()) / static_cast<double>(rank));
      q.numbers[row] = lowest;
      passed += lowest < kLevel ? 1 : 0;
    }
    progress.note(verdict(rule, passed, rows.size(), surrogates));
  }
  table.columns.push_back(std::move(q));
}

}  // namespace hebbline
