#include "analysis/pairs/significance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "analysis/pairs/rows.hpp"

namespace hebbline {
namespace {

constexpr double kLevel = 0.05;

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

void NullDistribution::add(double surrogate, double recorded) {
  moments_.add(surrogate);
  not_above_ += surrogate <= recorded ? 1 : 0;
  not_below_ += surrogate >= recorded ? 1 : 0;
}

double NullDistribution::p() const {
  return std::min(1.0, 2 * (1 + std::min(not_above_, not_below_)) / (moments_.count() + 1));
}

Table table_of(std::span<const NullDistribution> nulls) {
  Table block{{{"count"}, {"mean"}, {"squares"}, {"not_above"}, {"not_below"}}};
  for (const NullDistribution& null : nulls) {
    const Moments& moments = null.moments_;
    auto column = block.columns.begin();
    for (const double cell :
         {moments.count(), moments.mean(), moments.squares(), null.not_above_, null.not_below_}) {
      (column++)->numbers.push_back(cell);
    }
  }
  return block;
}

Table null_block(const Changes& changes, std::span<const UnitPair> pairs, const Epoch& epoch,
                 Changes::Surrogates surrogates, double work) {
  const std::vector<double> dw = changes.of(pairs, epoch, 0).dw;
  std::vector<NullDistribution> nulls(dw.size());
  changes.of_surrogates(pairs, epoch, surrogates, work,
                        [&](std::size_t row, double value) { nulls[row].add(value, dw[row]); });
  return table_of(nulls);
}

void add_block(std::span<NullDistribution> nulls, const Table& block) {
  for (std::size_t row = 0; row < nulls.size(); ++row) {
    const auto cell = [&](std::size_t column) { return block.columns.at(column).numbers.at(row); };
    nulls[row].moments_.add(Moments(cell(0), cell(1), cell(2)));
    nulls[row].not_above_ += cell(3);
    nulls[row].not_below_ += cell(4);
  }
}

void add_tests(Table& table, std::span<const NullDistribution> nulls) {
  const std::vector<double>& dw = table["dw"].numbers;
  std::array<Column, 4> columns{{{"dw_null"}, {"dw_null_sd"}, {"z"}, {"p"}}};
  for (std::size_t row = 0; row < dw.size(); ++row) {
    const Moments& null = nulls[row].moments();
    const double excess = dw[row] - null.mean();
    const std::array cells{null.mean(), null.sd(), excess / null.sd(),
                           std::isfinite(excess) ? nulls[row].p() : kMissing};
    for (std::size_t k = 0; k < cells.size(); ++k) {
      columns[k].numbers.push_back(finite_or_missing(cells[k]));
    }
  }
  for (Column& column : columns) table.columns.push_back(std::move(column));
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
