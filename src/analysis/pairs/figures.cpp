#include "analysis/pairs/figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "plot/labels.hpp"

namespace hebbline {
namespace {

constexpr std::size_t kMostPanels = 24;
constexpr std::size_t kMostCurves = 16;

std::string name_of(const ChosenRule& rule, const Epoch& epoch) {
  return epoch.label.empty() ? rule.legend() : fmt::format("{}, {}", rule.legend(), epoch.label);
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
void share_scale(std::span<Panel> panels, const std::string& label, bool may_clip) {
  std::vector<double> sizes;
  for (const Panel& panel : panels) {
    for (const double dw : panel.map.value_or(HeatMap{}).z) {
      if (std::abs(dw) > 0) sizes.push_back(std::abs(dw));
    }
  }
  if (sizes.empty()) return;
  const auto clipped =
      static_cast<std::ptrdiff_t>(!may_clip || sizes.size() < 1000 ? 0 : sizes.size() / 50);
  const auto limit = sizes.end() - 1 - clipped;
  std::nth_element(sizes.begin(), limit, sizes.end());
  for (Panel& panel : panels) {
    if (panel.map)
      panel.map->scale = {clipped > 0 ? label + ", largest 2 % clipped" : label, *limit};
  }
}

/// The units that the rows have on one side, and each row's place among them.
std::vector<const Unit*> units_in(const Column& column, const Selection& selection,
                                  std::vector<std::size_t>& places) {
  std::map<std::string_view, std::size_t> place_of;
  for (std::size_t row = 0; row < column.size(); ++row) place_of.try_emplace(column.text(row));
  std::vector<const Unit*> units;
  for (const Unit& unit : selection.units) {
    const auto entry = place_of.find(unit.id);
    if (entry == place_of.end()) continue;
    entry->second = units.size();
    units.push_back(&unit);
  }
  for (std::size_t row = 0; row < column.size(); ++row)
    places.push_back(place_of[column.text(row)]);
  return units;
}

Figure matrices(const Table& table, const Selection& selection, std::span<const ChosenRule> rules) {
  const std::vector<double>& dw = table["dw"].numbers;
  const Column* const null = table.find("dw_null");
  const std::size_t epochs = selection.epochs.size();
  const std::size_t count = std::min(rules.size() * epochs, kMostPanels);
  const std::string label = null != nullptr ? "Δw from fine timing" : axis_label(table["dw"]);
  std::vector<std::size_t> from;
  std::vector<std::size_t> onto;
  const std::vector<const Unit*> pre = units_in(table["pre"], selection, from);
  const std::vector<const Unit*> post = units_in(table["post"], selection, onto);
  std::size_t rows_of_pair = 0;
  for (const Epoch& epoch : selection.epochs)
    rows_of_pair += rules.size() * epoch.bin_ends_ms.size();
  Figure figure{.title = null != nullptr ? "Δw less that of jittered spikes" : ""};
  std::size_t rows_passed = 0;
  for (std::size_t index = 0; index < count; ++index) {
    const Epoch& epoch = selection.epochs[index % epochs];
    HeatMap map{.z = std::vector(pre.size() * post.size(), kMissing), .scale = {label}};
    Panel panel{name_of(rules[index / epochs], epoch), unit_axis("Postsynaptic unit", post, map.x),
                unit_axis("Presynaptic unit", pre, map.y)};
    for (std::size_t pair = 0; pair < dw.size() / rows_of_pair; ++pair) {
      const std::size_t row = (rows_passed += epoch.bin_ends_ms.size()) - 1;
      map.z[from[row] * post.size() + onto[row]] =
          dw[row] - (null != nullptr ? null->numbers[row] : 0);
    }
    panel.map = std::move(map);
    figure.panels.push_back(std::move(panel));
  }
  for (std::size_t first = 0; first < count; first += epochs) {
    share_scale(std::span(figure.panels).subspan(first, std::min(epochs, count - first)), label,
                null == nullptr);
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
      const double bin =
          std::max(0.0, (post_ms - pre_ms + kReachMs + same_time_ms(pre_ms)) / kBinMs);
      series.y[std::min(static_cast<std::size_t>(bin), series.y.size() - 1)] += 1;
    }
  }
  return series;
}

/// Where jittered spikes would have taken the weight, to two standard deviations.
Series null_marks(const Table& rows, std::size_t first, const Epoch& epoch, int colour) {
  Series marks{.label = colour == 0 ? "Jittered, ± 2 SD" : "",
               .style = Series::Style::points,
               .colour = colour,
               .open = true};
  for (std::size_t bin = 0; bin < epoch.bin_ends_ms.size(); ++bin) {
    marks.x.push_back(epoch.bin_ends_ms[bin] / 1000);
    marks.y.push_back(rows["dw_null"].numbers[first + bin]);
    marks.error.push_back(2 * rows["dw_null_sd"].numbers[first + bin]);
  }
  return marks;
}

Figure one_pair(const PairStudy& study, const Table& rows) {
  const Selection& selection = study.selection;
  // One side may also hold the other side's only unit.
  const Unit* const pre = selection.pre.front() == selection.post.front() ? selection.pre.back()
                                                                          : selection.pre.front();
  const Unit* const post =
      selection.post.front() == pre ? selection.post.back() : selection.post.front();
  Panel weights{.x = {"Time (s)"}, .y = {axis_label({"dw"})}};
  Panel lags{.x = {"Lag, post minus pre (ms)"}, .y = {.label = "Spike pairs", .min = 0}};
  std::vector<Series> nulls;
  std::size_t first_row = 0;
  for (const Epoch& epoch : selection.epochs) {
    if (weights.series.size() >= kMostCurves) break;
    const TimeSpans time = while_observed(*pre, while_observed(*post, epoch.intervals));
    lags.series.push_back(
        correlogram(spikes_within(pre->times_ms, time), spikes_within(post->times_ms, time)));
    lags.series.back().label = epoch.label;
    lags.series.back().colour = static_cast<int>(weights.series.size());
    if (selection.epochs.size() == 1) lags.series.back().style = Series::Style::bars;
    for (std::size_t rule = 0; rule < study.rules.size(); ++rule) {
      if (study.surrogates > 0) {
        const std::size_t first = first_row + rule * rows.rows() / study.rules.size();
        nulls.push_back(null_marks(rows, first, epoch, static_cast<int>(weights.series.size())));
      }
      weights.series.push_back(time_course(study, rule, {pre, post}, epoch));
    }
    first_row += epoch.bin_ends_ms.size();
  }
  weights.series.insert(weights.series.end(), nulls.begin(), nulls.end());
  std::string title = fmt::format("Unit {} onto unit {}", pre->id, post->id);
  if (lags.series.size() < selection.epochs.size()) {
    title +=
        fmt::format(", the first {} of {} epochs", lags.series.size(), selection.epochs.size());
  }
  return {title, {std::move(weights), std::move(lags)}};
}

}  // namespace

Figure pairs_figure(const PairStudy& study, const Table& rows) {
  if (rows.rows() == 0)
    return {.panels = {{"No pair is connected", {"Postsynaptic unit"}, {"Presynaptic unit"}}}};
  return study.selection.pairs() == 1 ? one_pair(study, rows)
                                      : matrices(rows, study.selection, study.rules);
}

}  // namespace hebbline
