#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "inference/data.hpp"
#include "inference/figures/figures.hpp"
#include "inference/figures/views.hpp"
#include "inference/report.hpp"
#include "plot/table_figure.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kForecastLabel = "forecast (90 %)";

/// The values of a swept key that might make a protocol into this row.
std::vector<double> telling_numbers(const Measurement& row) {
  std::vector<double> numbers{row.repeats, row.repeat_hz, 1 / row.repeat_hz};
  if (!row.pre_ms.empty() && !row.post_ms.empty())
    numbers.push_back(row.post_ms[0] - row.pre_ms[0]);
  for (const std::vector<double>* side : {&row.pre_ms, &row.post_ms}) {
    const auto spikes = static_cast<double>(side->size());
    numbers.insert(numbers.end(), {spikes, spikes * row.repeats});
    if (side->size() < 2 || (*side)[1] == (*side)[0]) continue;
    numbers.insert(numbers.end(), {(*side)[1] - (*side)[0], 1000 / ((*side)[1] - (*side)[0])});
  }
  return numbers;
}

/// The rows that are the swept protocol, or all but, at a value within the sweep.
Series measured_along(const Conditions& conditions, const Answers& answers) {
  constexpr double kAsGoodAsSame = 0.1;
  const std::vector<double>& swept = answers.questions.keys.columns[0].numbers;
  const auto [first, last] = std::minmax_element(swept.begin(), swept.end());
  const Likelihood& likelihood = answers.models[0].likelihood();
  const Conditions one_trial{conditions.progress, conditions.seed, 1};
  Series measured{.label = "measured", .style = Series::Style::points, .colour = Series::kBlack};
  for (std::size_t k = 0; k < likelihood.data.rows.size(); ++k) {
    const Measurement& row = likelihood.data.rows[k];
    const std::size_t motif = likelihood.groups[likelihood.group_of_row[k]].motif;
    double nearest = kAsGoodAsSame;
    double x = kMissing;
    for (const double value : telling_numbers(row)) {
      const std::optional<Stimulus> tried = answers.questions.along(value);
      if (!tried || is_random(*tried) ||
          expected_spikes(*tried) > 2 * expected_spikes(likelihood.motifs[motif])) {
        continue;
      }
      const double distance =
          distance_between(features_of(*tried, one_trial), likelihood.features[motif]);
      if (distance < nearest) std::tie(nearest, x) = std::pair(distance, value);
    }
    if (!(x >= *first && x <= *last)) continue;
    measured.x.push_back(x);
    measured.y.push_back(row.change);
    measured.error.push_back(row.sem);
  }
  return measured;
}

/// Each extrapolated point shades half the way to its neighbours.
std::vector<Panel::Span> extrapolated_spans(const Answers& answers) {
  const std::vector<double>& swept = answers.questions.keys.columns[0].numbers;
  std::vector<std::size_t> order(swept.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](auto a, auto b) { return swept[a] < swept[b]; });
  const auto border = [&](std::size_t k) {
    if (k == 0 || k == order.size()) return k == 0 ? -kInfinity : kInfinity;
    return (swept[order[k - 1]] + swept[order[k]]) / 2;
  };
  std::vector<Panel::Span> spans;
  for (std::size_t k = 0; k < order.size(); ++k) {
    if (!answers.is_extrapolated(order[k])) continue;
    if (spans.empty() || spans.back().to != border(k))
      spans.push_back({border(k), 0, "extrapolated"});
    spans.back().to = border(k + 1);
  }
  return spans;
}

Figure swept_figure(const Conditions& conditions, const Answers& answers) {
  const Table table = answers.table();
  Figure figure = sweep_figure(table);
  Figure lows = sweep_figure(table, "dw_low");
  Figure highs = sweep_figure(table, "dw_high");
  if (figure.panels[0].map) {
    // The ends of the interval stand either side of each map, on one scale.
    Figure maps{.title = figure.title, .columns = 3};
    for (std::size_t k = 0; k < figure.panels.size(); ++k) {
      const std::array panels{&lows.panels[k], &figure.panels[k], &highs.panels[k]};
      const std::array names{"5 %", "median", "95 %"};
      ColourScale scale{"Change in strength", 1e-9};
      for (const Panel* panel : panels) {
        if (panel->map) scale.limit = std::max(scale.limit, panel->map->scale.limit);
      }
      for (std::size_t end = 0; end < panels.size(); ++end) {
        Panel& panel = maps.panels.emplace_back(std::move(*panels[end]));
        panel.title += fmt::format("{}{}", panel.title.empty() ? "" : ", ", names[end]);
        if (panel.map) panel.map->scale = scale;
      }
    }
    return maps;
  }
  for (std::size_t k = 0; k < figure.panels.size(); ++k) {
    Panel& panel = figure.panels[k];
    panel.y.label = kChangeLabel;
    for (std::size_t s = 0; s < panel.series.size(); ++s) {
      if (panel.series[s].style == Series::Style::points) continue;
      panel.series[s].low = lows.panels[k].series[s].y;
      panel.series[s].high = highs.panels[k].series[s].y;
      if (panel.series[s].label.empty()) panel.series[s].label = kForecastLabel;
    }
  }
  Panel& panel = figure.panels[0];
  if (!answers.questions.along || !panel.x.categories.empty()) return figure;
  panel.spans = extrapolated_spans(answers);
  if (answers.models.empty()) return figure;
  Series measured = measured_along(conditions, answers);
  if (!measured.x.empty()) panel.series.push_back(std::move(measured));
  return figure;
}

/// Beside any outcomes that the rows have.
void draw_forecasts(DataView& view, std::span<const Forecast> forecasts) {
  Series familiar{std::string(kForecastLabel), Series::Style::points, {}, {}, {}, 0};
  Series novel = familiar;
  novel.label = "extrapolated";
  novel.open = true;
  const bool steps_aside = view.kind == DataView::Kind::motifs &&
                           std::any_of(view.measured.y.begin(), view.measured.y.end(),
                                       [](double y) { return !std::isnan(y); });
  for (std::size_t k = 0; k < view.rows.size(); ++k) {
    const Forecast& one = forecasts[view.rows[k]];
    Series& series = one.novelty > kFamiliar ? novel : familiar;
    series.x.push_back(view.measured.x[k] + (steps_aside ? 0.2 : 0));
    add_band(series, one.band);
  }
  for (Series* series : {&familiar, &novel}) {
    if (!series->x.empty()) view.panel.series.push_back(std::move(*series));
  }
}

/// One forecast, over those of its rules and their shares in it.
Figure single_figure(const Answers& answers) {
  const Forecast& one = answers.forecasts[0];
  Panel panel{.x = {std::string(kChangeLabel)}, .spans = {{0, 0}}};
  Series rules{
      .label = "a rule's median", .style = Series::Style::points, .colour = 1, .open = true};
  for (std::size_t k = answers.models.size(); k-- > 0;) {
    rules.x.push_back(one.medians[k]);
    rules.y.push_back(static_cast<double>(panel.y.categories.size()));
    panel.y.categories.push_back(
        fmt::format("{}, weight {:.2f}", answers.models[k].rule().legend(), one.weights[k]));
  }
  panel.series.push_back({.label = std::string(kForecastLabel),
                          .style = Series::Style::points,
                          .x = {one.band.median},
                          .y = {static_cast<double>(panel.y.categories.size())},
                          .colour = 0,
                          .low = {one.band.low},
                          .high = {one.band.high},
                          .horizontal = true});
  panel.y.categories.emplace_back(answers.is_extrapolated(0) ? "forecast, extrapolated"
                                                             : "forecast");
  if (!rules.x.empty()) panel.series.push_back(std::move(rules));
  return {.panels = {std::move(panel)}};
}

}  // namespace

Figure forecast_figure(const Conditions& conditions, const Answers& answers) {
  const Questions& questions = answers.questions;
  Figure figure;
  if (questions.table) {
    std::vector<DataView> views = views_of(*questions.table);
    for (DataView& view : views) draw_forecasts(view, answers.forecasts);
    figure = figure_of_views(std::move(views));
  } else {
    figure =
        answers.forecasts.size() == 1 ? single_figure(answers) : swept_figure(conditions, answers);
  }
  const std::string source =
      answers.models.empty() ? answers.source : short_name(answers.models[0].likelihood().data);
  figure.title = fmt::format("Forecast for {}{}{}, from {}", questions.title,
                             figure.title.empty() ? "" : ", ", figure.title, source);
  return figure;
}

Figure next_experiments_figure(const NextExperiments& next) {
  std::vector<std::size_t> rows(next.bits.size());
  std::iota(rows.begin(), rows.end(), 0);
  DataView view = motif_view(next.planned, rows);
  draw_forecasts(view, next.forecasts);
  view.panel.title = "The next experiments, best first";
  Panel bits{.x = view.panel.x, .y = {"Bits"}, .height = 0.5};
  bits.series.push_back({"", Series::Style::bars, view.measured.x, next.bits});
  return {.panels = {std::move(view.panel), std::move(bits)}, .shared_x = true};
}

}  // namespace hebbline
