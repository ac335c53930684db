#include "inference/figures/views.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <set>

#include "core/parameter.hpp"
#include "inference/data.hpp"
#include "inference/report.hpp"

namespace hebbline {
namespace {

/// A row's place on an axis, and all else about it, which rows on that axis have in common.
struct Placed {
  double x;
  std::vector<double> rest;
};

double to_microsecond(double time_ms) { return std::round(time_ms * 1e3) / 1e3; }

std::optional<Placed> by_lag(const Motif& motif) {
  if (motif.pre_ms.empty() || motif.post_ms.empty()) return std::nullopt;
  Placed placed{to_microsecond(motif.post_ms[0] - motif.pre_ms[0]),
                {static_cast<double>(motif.repeats), motif.period_ms}};
  for (const std::vector<double>* side : {&motif.pre_ms, &motif.post_ms}) {
    for (const double time_ms : *side)
      placed.rest.push_back(to_microsecond(time_ms - side->front()));
  }
  return placed;
}

/// Evenly spaced pairs with one lag, whether in bursts or one in each repeat.
std::optional<Placed> by_rate(const Motif& motif) {
  constexpr double kRoundingMs = 0.06;
  const std::vector<double>& pre = motif.pre_ms;
  if (pre.empty() || pre.size() != motif.post_ms.size()) return std::nullopt;
  const double lag_ms = motif.post_ms[0] - pre[0];
  const double interval_ms = pre.size() == 1
                                 ? motif.period_ms
                                 : (pre.back() - pre[0]) / static_cast<double>(pre.size() - 1);
  for (std::size_t k = 0; k < pre.size(); ++k) {
    if (std::abs(pre[k] - pre[0] - interval_ms * static_cast<double>(k)) > kRoundingMs ||
        std::abs(motif.post_ms[k] - pre[k] - lag_ms) > kRoundingMs || interval_ms <= 0) {
      return std::nullopt;
    }
  }
  return Placed{1000 / interval_ms, {to_microsecond(lag_ms)}};
}

bool is_same_motif(const Motif& a, const Motif& b) {
  return a.pre_ms == b.pre_ms && a.post_ms == b.post_ms && a.repeats == b.repeats &&
         a.period_ms == b.period_ms;
}

DataView blank_view(DataView::Kind kind, const DataSet& data) {
  return {kind,
          {.title = short_name(data), .y = {std::string(kChangeLabel)}},
          {.label = "measured", .style = Series::Style::points, .colour = Series::kBlack}};
}

void show_row(DataView& view, const DataSet& data, std::size_t row, double x) {
  view.rows.push_back(row);
  view.measured.x.push_back(x);
  view.measured.y.push_back(data.rows[row].change);
  view.measured.error.push_back(data.rows[row].sem);
}

void lay_out_lags(DataView& view, const Motif& like, double first_ms, double last_ms) {
  constexpr int kSteps = 160;
  std::set<double> lags;
  for (int k = 0; k <= kSteps; ++k) lags.insert(std::lerp(first_ms, last_ms, k / double{kSteps}));
  // Many rules jump at 0.
  if (first_ms < 0 && last_ms > 0) lags.insert({first_ms * 1e-4, last_ms * 1e-4});
  for (const double lag_ms : lags) {
    Motif motif = like;
    for (double& time_ms : motif.post_ms) time_ms += like.pre_ms[0] + lag_ms - like.post_ms[0];
    view.x.push_back(lag_ms);
    view.motifs.emplace_back(std::move(motif));
  }
  const bool is_pair = like.pre_ms.size() + like.post_ms.size() == 2;
  view.panel.x.label = is_pair ? "Lag (ms)" : "Lag between first spikes (ms)";
  view.panel.title += fmt::format(
      ": {} × {} at {:.3g} Hz", like.repeats,
      is_pair ? "a pair" : fmt::format("{} pre, {} post", like.pre_ms.size(), like.post_ms.size()),
      1000 / like.period_ms);
}

/// Adds a view for each family of rows that has enough places, each with a single protocol.
void add_families(std::vector<DataView>& views, DataView::Kind kind, const DataSet& data,
                  std::span<const Motif> motifs) {
  constexpr std::size_t kFewestPlaces = 4;
  constexpr std::size_t kMostViews = 8;
  std::map<std::vector<double>, DataView> families;
  for (std::size_t row = 0; row < motifs.size(); ++row) {
    const auto placed = (kind == DataView::Kind::lags ? by_lag : by_rate)(motifs[row]);
    if (!placed) continue;
    show_row(families.try_emplace(placed->rest, blank_view(kind, data)).first->second, data, row,
             placed->x);
  }
  for (auto& [rest, view] : families) {
    std::map<double, const Motif*> places;
    bool is_ambiguous = false;
    for (std::size_t k = 0; k < view.rows.size(); ++k) {
      const Motif& motif = motifs[view.rows[k]];
      const Motif* const first = places.try_emplace(view.measured.x[k], &motif).first->second;
      is_ambiguous =
          is_ambiguous || (kind == DataView::Kind::rates && !is_same_motif(*first, motif));
    }
    if (places.size() < kFewestPlaces || is_ambiguous || views.size() == kMostViews) continue;
    if (kind == DataView::Kind::lags) {
      lay_out_lags(view, motifs[view.rows[0]], places.begin()->first, places.rbegin()->first);
    } else {
      for (const auto& [rate_hz, motif] : places) {
        view.x.push_back(rate_hz);
        view.motifs.emplace_back(*motif);
      }
      view.panel.x = {"Rate of pairs (Hz)", view.x[(view.x.size() - 1) / 2] < view.x.back() / 10};
      view.panel.title += fmt::format(": lag {:+g} ms", rest[0]);
    }
    views.push_back(std::move(view));
  }
}

}  // namespace

DataView motif_view(const DataSet& data, std::span<const std::size_t> rows) {
  constexpr std::size_t kMostNamed = 30;
  constexpr std::size_t kMostDrawn = 24;
  DataView view = blank_view(DataView::Kind::motifs, data);
  Axis& axis = view.panel.x;
  for (const std::size_t row : rows) {
    const Motif motif = motif_of(data, data.rows[row]);
    const auto known = std::find_if(view.motifs.begin(), view.motifs.end(), [&](auto& other) {
      return is_same_motif(std::get<Motif>(other), motif);
    });
    show_row(view, data, row, static_cast<double>(known - view.motifs.begin()));
    if (known != view.motifs.end()) continue;
    view.x.push_back(view.measured.x.back());
    view.motifs.emplace_back(motif);
    axis.categories.push_back(data.rows[row].id);
    axis.diagrams.push_back({motif.pre_ms, motif.post_ms});
  }
  if (view.x.size() > kMostNamed) axis = {"Protocol, in the order of the table, from 0"};
  // A diagram shows neither repeats nor their rate, so it cannot tell some rows apart.
  const std::vector<SpikeDiagram> all = axis.diagrams;
  for (SpikeDiagram& diagram : axis.diagrams) {
    const auto twins = std::count_if(all.begin(), all.end(), [&](const SpikeDiagram& other) {
      return other.pre == diagram.pre && other.post == diagram.post;
    });
    if (twins > 1 || diagram.pre.size() + diagram.post.size() > kMostDrawn) diagram = {};
  }
  return view;
}

std::vector<DataView> views_of(const DataSet& data) {
  std::vector<Motif> motifs;
  motifs.reserve(data.rows.size());
  for (const Measurement& row : data.rows) motifs.push_back(motif_of(data, row));
  std::vector<DataView> views;
  add_families(views, DataView::Kind::lags, data, motifs);
  add_families(views, DataView::Kind::rates, data, motifs);
  std::set<std::size_t> shown;
  for (const DataView& view : views) shown.insert(view.rows.begin(), view.rows.end());
  std::vector<std::size_t> rest;
  for (std::size_t row = 0; row < motifs.size(); ++row) {
    if (!shown.contains(row)) rest.push_back(row);
  }
  if (!rest.empty()) views.push_back(motif_view(data, rest));
  return views;
}

void arrange(Figure& figure, std::vector<DataView> views) {
  constexpr std::size_t kMostInHalf = 6;
  const auto is_narrow = [&](std::size_t k) {
    return k < views.size() &&
           (views[k].kind != DataView::Kind::motifs || views[k].x.size() <= kMostInHalf);
  };
  for (std::size_t k = 0; k < views.size();) {
    const int abreast = figure.columns > 1 && is_narrow(k) && is_narrow(k + 1) ? 2 : 1;
    for (int place = 0; place < abreast; ++place, ++k) {
      DataView& view = views[k];
      if (std::any_of(view.measured.y.begin(), view.measured.y.end(),
                      [](double y) { return !std::isnan(y); })) {
        view.panel.series.push_back(std::move(view.measured));
      }
      view.panel.width = figure.columns / abreast;
      figure.panels.push_back(std::move(view.panel));
    }
  }
}

Figure figure_of_views(std::vector<DataView> views) {
  Figure figure{.columns = views.size() > 1 ? 2 : 1, .shared_y = true};
  arrange(figure, std::move(views));
  return figure;
}

}  // namespace hebbline
