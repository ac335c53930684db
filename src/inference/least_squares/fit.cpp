#include "inference/least_squares/fit.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "inference/least_squares/intervals.hpp"
#include "inference/posterior/likelihood.hpp"
#include "inference/report.hpp"
#include "readers/rules/fitted_rule.hpp"

namespace hebbline {
namespace {

std::string flags_of(double place, const ProfileInterval& interval) {
  constexpr double kNear = 1e-4;
  std::vector<std::string> flags;
  if (place < kNear || place > 1 - kNear) flags.emplace_back("at_bound");
  if (interval.low < kNear && interval.high > 1 - kNear) {
    flags.emplace_back("unconstrained");
  } else if (interval.low < kNear || interval.high > 1 - kNear) {
    flags.emplace_back(interval.low < kNear ? "open_below" : "open_above");
  }
  return join(flags, " ");
}

}  // namespace

Fit fit_rule(const Conditions& conditions, const SearchSpace& space,
             const Observations& observations) {
  Found found = search(conditions, space, observations, OwnValues::tried);
  if (std::isinf(found.best.cost)) {
    fail<Error>(
        "{} gives no finite result on these data. Check its values and the ranges searched.",
        space.rule.shown());
  }
  const std::vector<ProfileInterval> intervals = profile(conditions, space, observations, found);
  Values values = settle(conditions, space, observations, found.best);
  Fit made{&space, std::move(values), std::move(found.best), {}};
  for (std::size_t axis = 0; axis < space.free.size(); ++axis) {
    const FreeParameter& free = space.free[axis];
    const double value = made.values.numbers()[free.index];
    made.estimates.push_back({space.name_of(axis), space.rule.rule->parameters[free.index].unit,
                              value, std::min(value, free.value_at(intervals[axis].low)),
                              std::max(value, free.value_at(intervals[axis].high)),
                              flags_of(made.best.place[axis], intervals[axis])});
  }
  conditions.progress.advance(0.5);
  return made;
}

void summarise(const Fit& fit, const Observations& observations, Progress& progress) {
  if (fit.estimates.empty()) return;
  const std::size_t rows = observations.motifs.size();
  const std::string rule = fit.space->rule.shown();
  std::string text = fmt::format("{}: error {:.4g} on {} rows, with {} free:\n  {:<20}{:>10}  {}",
                                 rule, observations.error(fit.best.dw), rows, fit.estimates.size(),
                                 "", "best", "95 % interval");
  for (const auto& [name, unit, value, low, high, flags] : fit.estimates) {
    const std::string interval = fmt::format("{:.3g} to {:.3g} {}", low, high, unit);
    text += "\n  ";
    text += trim(fmt::format("{:<20}{:>10.4g}  {:<26} {}", name, value, interval, flags));
  }
  progress.note(text);
  if (rows <= fit.estimates.size()) {
    progress.warn(fmt::format("{} rows cannot pin down the {} free parameters of {}. Free fewer.",
                              rows, fit.estimates.size(), rule));
  }
  if (Allowance(observations, fit.best.cost, fit.estimates.size()).is_misfit) {
    progress.warn(fmt::format(
        "{} misses the data by more than their sem allows, so its intervals are widened to match.",
        rule));
  }
}

Table fit_table(std::span<const Fit> fits, const std::string& data, const Observations& rows) {
  RowBuilder table;
  for (const Fit& fit : fits) {
    table.next_row();
    table.key("rule", fit.space->rule.label);
    table.key("data", data);
    table.number("error", rows.error(fit.best.dw));
    const std::vector<Parameter>& parameters = fit.values.description().parameters;
    for (std::size_t index = 0; index < parameters.size(); ++index) {
      const Parameter& parameter = parameters[index];
      std::string name(parameter.name);
      const auto is_it = [&](const Estimate& estimate) { return estimate.name == name; };
      if (parameter.is_common && std::none_of(fit.estimates.begin(), fit.estimates.end(), is_it)) {
        continue;
      }
      if (name == "rule" || name == "data" || name == "error") name.insert(0, "rule.");
      if (parameter.kind == Parameter::Kind::choice) {
        table.text(name, format_value(parameter, fit.values.at(index)));
      } else {
        table.number(name, fit.values.numbers()[index], parameter.unit);
      }
    }
    for (const Estimate& estimate : fit.estimates) {
      table.number(estimate.name + "_low", estimate.low, estimate.unit);
      table.number(estimate.name + "_high", estimate.high, estimate.unit);
      table.text(estimate.name + "_flags", estimate.flags);
    }
  }
  return std::move(table).finish();
}

std::string rule_file_of(const Fit& fit, std::span<const DataSet> data, const Observations& rows,
                         std::uint64_t seed) {
  using Kind = Node::Kind;
  FittedRule file = fitted_rule_of(fit.space->rule, fit.values);
  Node sets{Kind::list, "data"};
  for (const DataSet& set : data) sets.children.push_back({Kind::text, "", set.name});
  Node intervals{Kind::table, "intervals"};
  Node flags{Kind::table, "flags"};
  for (const Estimate& one : fit.estimates) {
    intervals.children.push_back(
        {Kind::list, one.name, "", {number_node("", one.low), number_node("", one.high)}});
    if (!one.flags.empty()) flags.children.push_back({Kind::text, one.name, one.flags});
  }
  file.fit.children = {sets,
                       number_node("rows", static_cast<double>(rows.motifs.size())),
                       {Kind::boolean, "weighted", rows.is_weighted ? "true" : "false"},
                       number_node("error", rows.error(fit.best.dw)),
                       {Kind::number, "seed", std::to_string(seed)},
                       {Kind::text, "hebbline", std::string(version())},
                       {Kind::text, "table", format_data_set(pool(data))},
                       intervals,
                       flags};
  return format_fitted_rule(file);
}

Table residual_table(std::span<const Fit> fits, std::span<const DataSet> sets) {
  RowBuilder table;
  for (const Fit& fit : fits) {
    std::size_t next = 0;
    for (const DataSet& data : sets) {
      for (const Measurement& row : data.rows) {
        begin_measured_row(table, fit.space->rule.label, data.name, row);
        add_residual(table, row, fit.best.dw[next++]);
      }
    }
  }
  return std::move(table).finish();
}

}  // namespace hebbline
