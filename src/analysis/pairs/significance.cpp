#include "analysis/pairs/significance.hpp"

#include <fmt/format.h>

#include <algorithm>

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

void add_block(std::span<NullDistribution> nulls, const Table& block) {
  for (std::size_t row = 0; row < nulls.size(); ++row) {
    const auto cell = [&](std::size_t column) { return block.columns.at(column).numbers.at(row); };
    nulls[row].moments_.add(Moments(cell(0), cell(1), cell(2)));
    nulls[row].not_above_ += cell(3);
    nulls[row].not_below_ += cell(4);
  }
}

void add_false_discovery_rates(Table& table, double surrogates, Session& session) {
  const std::vector<double>& p = table["p"].numbers;
  const std::vector<std::string>& rules = table["rule"].texts;
  std::map<std::string, std::vector<std::size_t>> rows_of;
  for (std::size_t row = 0; row < p.size(); ++row) {
    if (!std::isnan(p[row])) rows_of[rules[row]].push_back(row);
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
    session.progress.note(verdict(rule, passed, rows.size(), surrogates));
  }
  table.columns.push_back(std::move(q));
}

}  // namespace hebbline
