#include "analysis/connections/report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/parallel.hpp"

namespace hebbline {
namespace {

constexpr std::size_t kMostCorrelograms = 24;
constexpr double kShownLagMs = 20;

Panel correlogram_panel(const Connection& call, const Transmission& measured) {
  const int colour = static_cast<int>(call.kind == Connection::Kind::excitatory   ? 1
                                      : call.kind == Connection::Kind::inhibitory ? 0
                                                                                  : 2);
  Series counts{.style = Series::Style::histogram, .colour = Series::kBlack, .faint = true};
  Series fit{.colour = colour};
  Series baseline{.colour = Series::kBlack};
  const bool is_shared = call.kind == Connection::Kind::shared;
  for (std::size_t bin = 0; bin < kLagBins; ++bin) {
    if (std::abs(lag_of(bin)) > kShownLagMs) continue;
    counts.x.push_back(lag_of(bin));
    counts.y.push_back(measured.counts[bin]);
    baseline.y.push_back(std::max(0.0, measured.baseline[bin]));
    const double fitted = std::max(0.0, measured.baseline[bin] + measured.marked[bin]);
    fit.y.push_back(is_shared && std::abs(lag_of(bin)) < 1 ? measured.counts[bin] : fitted);
  }
  fit.x = baseline.x = counts.x;
  const std::string size = fmt::format("{:.1f} %", 100 * std::abs(measured.probability));
  return {
      .title = is_shared
                   ? fmt::format("{} and {} share {}", call.pair.pre->id, call.pair.post->id, size)
                   : fmt::format("{} {} {}, {}", call.pair.pre->id,
                                 call.kind == Connection::Kind::excitatory ? "excites" : "inhibits",
                                 call.pair.post->id, size),
      .x = {.label = "Lag (ms)", .min = -kShownLagMs, .max = kShownLagMs},
      .y = {.label = "Spike pairs", .min = 0},
      .series = {std::move(counts), std::move(fit), std::move(baseline)}};
}

/// The kinds take turns, so that each is shown.
std::vector<const Connection*> clearest(std::span<const Connection> calls) {
  std::vector<const Connection*> all;
  all.reserve(calls.size());
  for (const Connection& call : calls) all.push_back(&call);
  std::ranges::stable_sort(all, {}, [](const Connection* call) { return -call->mark.z; });
  std::map<Connection::Kind, int> turns;
  std::multimap<int, const Connection*> by_turn;
  for (const Connection* const call : all) {
    by_turn.emplace(turns[call->kind] += call->kind == Connection::Kind::excitatory ? 1 : 3, call);
  }
  all.clear();
  for (const auto& entry : by_turn) all.push_back(entry.second);
  all.resize(std::min(all.size(), kMostCorrelograms));
  std::ranges::stable_sort(all, {}, &Connection::kind);
  return all;
}

}  // namespace

Table connection_rows(const Network& network, const Selection& selection) {
  using Kind = Column::Kind;
  const std::span<const Connection> calls = network.connections();
  const std::size_t epochs = selection.epochs.size();
  Table table{{{"pre", Kind::text, "", true},
               {"post", Kind::text, "", true},
               {"epoch", Kind::text, "", true},
               {"kind", Kind::text},
               {"latency_ms", Kind::number, "ms"},
               {"transmission"},
               {"transmission_sem"},
               {"q"},
               {"pre_spikes", Kind::count},
               {"post_spikes", Kind::count}}};
  constexpr std::size_t kTexts = 4;
  for (Column& column : table.columns) {
    column.kind == Kind::text ? column.texts.resize(calls.size() * epochs)
                              : column.numbers.resize(calls.size() * epochs);
  }
  parallel_for(table.rows(), [&](std::size_t row) {
    const Connection& call = calls[row / epochs];
    const Epoch& epoch = selection.epochs[row % epochs];
    const Transmission measured = network.transmission(call, epoch.intervals);
    const std::array<std::string_view, kTexts> texts{call.pair.pre->id, call.pair.post->id,
                                                     epoch.label, name_of(call.kind)};
    const std::array numbers{call.latency_ms(),   measured.probability, measured.sem, call.q,
                             measured.pre_spikes, measured.post_spikes};
    for (std::size_t k = 0; k < kTexts; ++k) table.columns[k].texts[row] = texts[k];
    for (std::size_t k = 0; k < numbers.size(); ++k)
      table.columns[kTexts + k].numbers[row] = numbers[k];
  });
  if (!selection.has_epochs) table.columns.erase(table.columns.begin() + 2);
  return table;
}

std::vector<std::string> connections_by_region(const Network& network) {
  std::map<std::string, std::array<int, 3>> counts;
  for (const Connection& call : network.connections()) {
    ++counts[regions_of(call.pair)][static_cast<std::size_t>(call.kind)];
  }
  counts.erase("");
  std::vector<std::string> lines;
  lines.reserve(counts.size());
  for (const auto& [regions, count] : counts) {
    lines.push_back(fmt::format("Connections {}: {} excitatory, {} inhibitory, {} shared.", regions,
                                count[0], count[1], count[2]));
  }
  return lines;
}

Figure correlogram_sheet(const Network& network, const Selection& selection) {
  const std::vector<const Connection*> shown = clearest(network.connections());
  Figure figure{.columns = static_cast<int>(std::clamp<std::size_t>(shown.size(), 1, 4)),
                .sheet = shown.size() > 2};
  for (const Connection* const call : shown) {
    figure.panels.push_back(
        correlogram_panel(*call, network.transmission(*call, selection.time())));
  }
  if (!shown.empty()) figure.title = "Baseline in black, fit in colour";
  if (shown.size() < network.connections().size()) {
    figure.title +=
        fmt::format(". The clearest {} of {} calls", shown.size(), network.connections().size());
  }
  if (shown.empty()) {
    figure.panels.push_back({.title = "No connection is called",
                             .x = {.label = "Lag (ms)", .min = -kShownLagMs, .max = kShownLagMs},
                             .y = {.label = "Spike pairs", .min = 0, .max = 1}});
  }
  return figure;
}

}  // namespace hebbline
