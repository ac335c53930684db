#include "inference/forecast/estimates.hpp"

#include <fmt/format.h>

#include <cmath>
#include <set>

#include "core/text.hpp"
#include "inference/numerics/sums.hpp"
#include "inference/posterior/prior.hpp"

namespace hebbline {
namespace {

/// Adds a parameter's columns, and returns its line of the list.
std::string add_estimate(RowBuilder& table, const Marginal& marginal,
                         std::span<const double> weights) {
  constexpr double kMostOfPrior = 0.8;
  const auto& [name, unit, lowest, highest, values] = marginal;
  const std::vector<double> points = weighted_quantiles(values, weights, {0.05, 0.5, 0.95});
  const double mean = dot(values, weights);
  double variance = 0;
  for (std::size_t k = 0; k < values.size(); ++k) {
    variance += weights[k] * (values[k] - mean) * (values[k] - mean);
  }
  const Prior prior(lowest, highest);
  const bool is_loose = prior.place_of(points[2]) - prior.place_of(points[0]) > kMostOfPrior;
  add_band(table, name, {points[1], points[0], points[2]}, unit);
  table.number(name + "_mean", mean, unit);
  table.number(name + "_sd", std::sqrt(variance), unit);
  table.text(name + "_flags", is_loose ? "unconstrained" : "");
  const std::string interval = fmt::format("{:.3g} to {:.3g} {}", points[0], points[2], unit);
  return std::string(trim(fmt::format("{:<20}{:>10.3g}  {:<26} {}", name, points[1], interval,
                                      is_loose ? "not constrained by the data" : "")));
}

}  // namespace

std::vector<Marginal> marginals_of(const FittedModel& model) {
  static const std::set<std::string> taken{"rule", "data", "log_evidence", "elpd", "s"};
  const Posterior& posterior = model.posterior();
  std::vector<Marginal> made;
  for (std::size_t axis = 0; axis < posterior.space.free.size(); ++axis) {
    const FreeParameter& free = posterior.space.free[axis];
    const std::string name = posterior.space.name_of(axis);
    made.push_back({taken.contains(name) ? "rule." + name : name,
                    model.rule().rule->parameters[free.index].unit,
                    free.low,
                    free.high,
                    {}});
    for (std::size_t draw = 0; draw < posterior.values.rows; ++draw) {
      made.back().values.push_back(posterior.values(draw, axis));
    }
  }
  made.push_back({"s", "", kSmallestMisfit, kLargestMisfit, {}});
  for (const Misfit& misfit : posterior.misfits) made.back().values.push_back(misfit.size);
  return made;
}

Table posterior_table(std::span<const FittedModel> models, Progress& progress) {
  RowBuilder table;
  for (const FittedModel& model : models) {
    const std::vector<HeldOut> rows = hold_out_rows({&model, 1}, progress);
    check_sampling(model, progress, fewest_draws(rows));
    table.next_row();
    table.key("rule", model.rule().label);
    table.key("data", model.likelihood().data.name);
    table.number("log_evidence", model.posterior().log_evidence);
    table.number("elpd", elpd_of(rows));
    std::string list = fmt::format(
        "{}: elpd {:.2f} on {} rows; s is the size of its misfit:\n  {:<20}{:>10}  {}",
        model.rule().shown(), elpd_of(rows), rows.size(), "", "median", "90 % interval");
    for (const Marginal& marginal : marginals_of(model)) {
      list += "\n  " + add_estimate(table, marginal, model.weights());
    }
    progress.note(list);
  }
  return std::move(table).finish();
}

Table posterior_residuals(std::span<const FittedModel> models, Progress& progress) {
  RowBuilder table;
  for (const FittedModel& model : models) {
    const Likelihood& likelihood = model.likelihood();
    const Matrix& dw = model.posterior().dw;
    std::vector<double> medians;
    std::vector<double> column(dw.rows);
    for (std::size_t motif = 0; motif < dw.columns; ++motif) {
      for (std::size_t draw = 0; draw < dw.rows; ++draw) column[draw] = dw(draw, motif);
      medians.push_back(
          likelihood.limits.saturate(weighted_quantiles(column, model.weights(), {0.5})[0]));
    }
    const std::vector<HeldOut> rows = hold_out_rows({&model, 1}, progress);
    check_sampling(model, progress, fewest_draws(rows));
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const Measurement& measured = likelihood.data.rows[row];
      begin_measured_row(table, model.rule().label, likelihood.data.name, measured);
      add_residual(table, measured, medians[likelihood.groups[likelihood.group_of_row[row]].motif]);
      add_held_out(table, rows[row]);
    }
  }
  return std::move(table).finish();
}

void add_held_out(RowBuilder& table, const HeldOut& row) {
  add_band(table, "held_out", row.band);
  table.number("quantile", row.quantile);
  table.number("lpd", row.log_density);
}

}  // namespace hebbline
