#include "analysis/pairs/figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "plot/labels.hpp"

namespace hebbline {
namespace {

constexpr std::size_t kMostPanels = 24;
constexpr std::size_t kMostCurves = 16;

std::string name_of(const ChosenRule& rule, const Epoch& epoch) {
  return epoch.label.empty() ? rule.shown() : fmt::format("{}, {}", rule.shown(), epoch.label);
}

Axis unit_axis(const std::string& label, UnitList units, std::vector<double>& places) {
  Axis axis{label};
  for (const Unit* const unit : units) {
    places.push_back(static_cast<double>(axis.categories.size()));
    axis.categories.push_back(unit->id);
  }
  return axis;
}

/// One scale for the epochs of a rule. In a large matrix a few fast units would leave the rest
/// blank, so it then stops short of the largest.
void share_scale(std::span<Panel> panels, const std::string& label) {
  std::vector<double> sizes;
  for (const Panel& panel : panels) {
    for (const double dw : panel.map.value_or(HeatMap{}).z) {
      if (std::abs(dw) > 0) sizes.push_back(std::abs(dw));
    }
  }
  if (sizes.empty()) return;
  const auto clipped = static_cast<std::ptrdiff_t>(sizes.size() < 1000 ? 0 : sizes.size() / 50);
  const auto limit = sizes.end() - 1 - clipped;
  std::nth_element(sizes.begin(), limit, sizes.end());
  for (Panel& panel : panels) {
    if (panel.map)
      panel.map->scale = {clipped > 0 ? label + ", largest 2 % clipped" : label, *limit};
  }
}

Figure matrices(const Table& table, const Selection& selection, std::span<const ChosenRule> rules) {
  const std::vector<double>& dw = table["dw"].numbers;
  const std::size_t epochs = selection.epochs.size();
  const std::size_t count = std::min(rules.size() * epochs, kMostPanels);
  const std::string label = axis_label(table["dw"]);
  Figure figure;
  std::size_t rows_passed = 0;
  for (std::size_t index = 0; index < count; ++index) {
    const Epoch& epoch = selection.epochs[index % epochs];
    HeatMap map{.scale = {label}};
    Panel panel{name_of(rules[index / epochs], epoch),
                unit_axis("Postsynaptic unit", selection.post, map.x),
                unit_axis("Presynaptic unit", selection.pre, map.y)};
    for (const Unit* const pre : selection.pre) {
      for (const Unit* const post : selection.post) {
        if (pre != post) rows_passed += epoch.bin_ends_ms.size();
        map.z.push_back(pre != post ? dw[rows_passed - 1] : kMissing);
      }
    }
    panel.map = std::move(map);
    figure.panels.push_back(std::move(panel));
  }
  for (std::size_t first = 0; first < count; first += epochs) {
    share_scale(std::span(figure.panels).subspan(first, std::min(epochs, count - first)), label);
  }
  if (count < rules.size() * epochs) {
    figure.title = fmt::format("The first {} of {} cases", count, rules.size() * epochs);
  }
  const bool is_grid = rules.size() > 1 && epochs > 1 && epochs <= 4;
  const auto square = static_cast<std::size_t>(std::ceil(std::sqrt(count)));
  figure.columns = static_cast<int>(is_grid      ? epochs
                                    : count <= 3 ? count
                                                 : std::min<std::size_t>(square, 4));
  return figure;
}

Series time_course(const PairStudy& study, std::size_t rule, UnitPair pair, const Epoch& epoch) {
  constexpr int kSteps = 1000;
  const double start_ms = epoch.intervals.front().start_ms;
  const double length_ms = epoch.intervals.back().stop_ms - start_ms;
  Series series{name_of(study.rules[rule], epoch)};
  for (int step = 0; step <= kSteps; ++step)
    series.x.push_back(start_ms + length_ms * step / kSteps);
  series.y = study.changes[rule].of({&pair, 1}, {"", epoch.intervals, series.x}, 0).dw;
  for (double& time : series.x) time /= 1000;
  return series;
}

Series correlogram(Train pre, Train post) {
  constexpr int kBinsEachSide = 50;
  constexpr double kBinMs = 2;
  constexpr double kReachMs = kBinsEachSide * kBinMs;
  Series series;
  for (int bin = -kBinsEachSide; bin < kBinsEachSide; ++bin)
    series.x.push_back((bin + 0.5) * kBinMs);
  series.y.resize(series.x.size());
  for (const double pre_ms : pre) {
    for (const double post_ms : within(post, {pre_ms - kReachMs, pre_ms + kReachMs})) {
      const double bin = std::max(0.0, (post_ms - pre_ms + kReachMs + kSameTimeMs) / kBinMs);
      series.y[std::min(static_cast<std::size_t>(bin), series.y.size() - 1)] += 1;
    }
  }
  return series;
}

Figure one_pair(const PairStudy& study) {
  const Selection& selection = study.selection;
  // One side may also hold the other side's only unit.
  const Unit* const pre = selection.pre.front() == selection.post.front() ? selection.pre.back()
                                                                          : selection.pre.front();
  const Unit* const post =
      selection.post.front() == pre ? selection.post.back() : selection.post.front();
  Panel weights{.x = {"Time (s)"}, .y = {axis_label({"dw"})}};
  Panel lags{.x = {"Lag, post minus pre (ms)"}, .y = {.label = "Spike pairs", .min = 0}};
  for (const Epoch& epoch : selection.epochs) {
    if (weights.series.size() >= kMostCurves) break;
    const TimeSpans time = while_observed(*pre, while_observed(*post, epoch.intervals));
    lags.series.push_back(
        correlogram(spikes_within(pre->times_ms, time), spikes_within(post->times_ms, time)));
    lags.series.back().label = epoch.label;
    lags.series.back().colour = static_cast<int>(weights.series.size());
    if (selection.epochs.size() == 1) lags.series.back().style = Series::Style::bars;
    for (std::size_t rule = 0; rule < study.rules.size(); ++rule) {
      weights.series.push_back(time_course(study, rule, {pre, post}, epoch));
    }
  }
  std::string title = fmt::format("Unit {} onto unit {}", pre->id, post->id);
  if (lags.series.size() < selection.epochs.size()) {
    title +=
        fmt::format(", the first {} of {} epochs", lags.series.size(), selection.epochs.size());
  }
  return {title, {std::move(weights), std::move(lags)}};
}

}  // namespace

Figure pairs_figure(const PairStudy& study, const Table& rows) {
  return study.selection.pairs() == 1 ? one_pair(study)
                                      : matrices(rows, study.selection, study.rules);
}

}  // namespace hebbline
