#include <fmt/format.h>

#include <algorithm>

#include "core/parallel.hpp"
#include "inference/figures/figures.hpp"
#include "inference/figures/views.hpp"
#include "inference/forecast/estimates.hpp"
#include "inference/numerics/sums.hpp"
#include "inference/posterior/prior.hpp"

namespace hebbline {
namespace {

void draw_model(DataView& view, const FittedModel& model, const Conditions& conditions) {
  constexpr std::size_t kDrawsInFigure = 1000;
  const DrawSample sample =
      model.sample(std::min(kDrawsInFigure, model.affordable(view.motifs[0], conditions.trials)));
  std::vector<Band> bands(view.x.size());
  Series alone{.label = model.rule().legend() + " alone", .x = view.x, .y = view.x, .colour = 1};
  parallel_for(bands.size(), [&](std::size_t k) {
    Predictor predictor(conditions);
    const Stimulus& motif = view.motifs[k];
    Expectations expected = model.expect(sample, motif, features_of(motif, conditions), predictor);
    bands[k] = expected.mixture(sample, 0).band().clipped();
    for (double& dw : expected.rule) dw = std::isnan(dw) ? 0 : dw;
    alone.y[k] = weighted_quantiles(expected.rule, sample.weights, {0.5})[0];
  });
  Series whole{.label = "with its correction (90 %)", .x = view.x, .colour = 0};
  for (const Band& band : bands) add_band(whole, band);
  alone.dashed = alone.open = true;
  if (view.kind == DataView::Kind::motifs) {
    whole.style = alone.style = Series::Style::points;
    for (double& x : whole.x) x += 0.22;
    for (double& x : alone.x) x -= 0.22;
  }
  view.panel.series = {std::move(alone), std::move(whole)};
}

/// Over the bulk of the draws, beside the prior.
Panel marginal_panel(const Marginal& marginal, std::span<const double> weights) {
  constexpr std::size_t kBins = 24;
  const Prior prior(marginal.lowest, marginal.highest);
  const bool is_log = prior.is_logarithmic() && marginal.lowest > 0;
  const auto straight = [&](double value) { return is_log ? std::log(value) : value; };
  const std::vector<double> ends = weighted_quantiles(marginal.values, weights, {0.002, 0.998});
  const double first = straight(ends[0]);
  const double width = std::max(straight(ends[1]) - first, 1e-12) / kBins;
  const auto at = [&](double bin) {
    return is_log ? std::exp(first + bin * width) : first + bin * width;
  };
  Series drawn{"posterior", Series::Style::histogram, {}, std::vector<double>(kBins), {}, 0};
  Series before{.label = "prior", .colour = Series::kBlack, .dashed = true};
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const double bin = (straight(marginal.values[k]) - first) / width;
    if (bin >= 0 && bin < kBins) drawn.y[static_cast<std::size_t>(bin)] += weights[k];
  }
  for (std::size_t k = 0; k < kBins; ++k) {
    const auto bin = static_cast<double>(k);
    drawn.x.push_back(at(bin + 0.5));
    before.y.push_back(prior.place_of(at(bin + 1)) - prior.place_of(at(bin)));
  }
  before.x = drawn.x;
  const std::string unit = marginal.unit.empty() ? "" : fmt::format(" ({})", marginal.unit);
  return {.x = {marginal.name == "s" ? "s, the misfit" : marginal.name + unit, is_log},
          .y = {.label = "Probability", .min = 0},
          .series = {std::move(drawn), std::move(before)}};
}

}  // namespace

Figure fit_figure(const Conditions& conditions, std::span<const Fit> fits,
                  std::span<const DataSet> sets) {
  std::vector<DataView> views;
  for (const DataSet& data : sets) {
    for (DataView& view : views_of(data)) {
      for (const Fit& fit : fits) {
        const RuleSetup setup(*fit.space->rule.rule, fit.values);
        view.panel.series.push_back(
            {fit.space->rule.legend(),
             view.kind == DataView::Kind::motifs ? Series::Style::bars : Series::Style::line,
             view.x, Predictor(conditions).predict(setup, view.motifs)});
      }
      views.push_back(std::move(view));
    }
  }
  return figure_of_views(std::move(views));
}

Figure posterior_figure(const Conditions& conditions, std::span<const FittedModel> models) {
  Figure figure{.columns = 4, .sheet = true};
  for (const FittedModel& model : models) {
    std::vector<DataView> views = views_of(model.likelihood().data);
    for (DataView& view : views) draw_model(view, model, conditions);
    arrange(figure, std::move(views));
    for (const Marginal& marginal : marginals_of(model)) {
      figure.panels.push_back(marginal_panel(marginal, model.weights()));
    }
  }
  return figure;
}

}  // namespace hebbline
