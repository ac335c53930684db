#include "commands/learning.hpp"
#include "engine/simulate.hpp"
#include "engine/weight_warnings.hpp"
#include "inference/forecast/familiarity.hpp"
#include "plot/table_figure.hpp"
#include "plot/tree_figure.hpp"
#include "plot/weights_figure.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kRunExamples = R"(  The spike-timing window under every rule:
    hebbline run --rule all --protocol pairing --sweep lag_ms=-80:80:2 --plot window.png
  The preferred frequency of Kumar & Mehta:
    hebbline run --rule kumar --protocol pairing --set pairs=50 --set lag_ms=1 \
      --set window=stimulus --sweep rate_hz=5:150:5
  Your own spikes:
    hebbline run --rule cd:hc --pre pre.txt --post post.txt --time-unit ms
  Calcium and weight over time:
    hebbline run --rule shouval --protocol tbs --trace --plot tbs.svg)";

/// A histogram of the first trial's weights for each of a few rows; none if the cell has no such.
std::vector<Panel> weight_panels(const Plan& plan, const Poll& poll) {
  constexpr std::uint64_t kMostPanels = 6;
  std::vector<Panel> panels;
  if (plan.rules().size() * plan.points() > kMostPanels) return panels;
  for (std::size_t rule = 0; rule < plan.rules().size(); ++rule) {
    for (std::uint64_t index = 0; index < plan.points(); ++index) {
      const Point point = plan.point(rule, index);
      const std::vector<double> weights =
          plan.model(rule).final_weights({&point, plan.key(0)}, poll);
      if (!weights.empty()) panels.push_back(weights_panel(weights, plan.name_of(rule, index)));
    }
  }
  return panels;
}

Figure results_figure(const Plan& plan, const Table& table, const Poll& poll) {
  if (std::vector<Panel> panels = weight_panels(plan, poll); !panels.empty()) {
    const int columns = panels.size() == 4 ? 2 : std::min(static_cast<int>(panels.size()), 3);
    return {.panels = std::move(panels), .columns = columns};
  }
  const Model& model = plan.model(0);
  const std::size_t parts = std::max<std::size_t>(model.layout().parts.size(), 1);
  const Point drawn = plan.point(0, row_to_draw(table) / parts % plan.points());
  const std::optional<Dendrites> dendrites = model.dendrites({&drawn, plan.key(0)}, poll);
  return dendrites ? tree_figure(*dendrites, table)
                   : sweep_figure(table, model.measure_to_draw(table));
}

void run_results(const Plan& plan, Session& session) {
  simulate_results(plan, session, [&](const Table& rows) {
    warn_of_impossible_weights(rows, plan.rules(), session.progress);
  });
  if (!session.output.draws()) return;
  const Table shown = with_shown_names(session.output.table(), plan.rules());
  session.output.set_figure(
      results_figure(plan, shown, {[&](double) { session.progress.advance(0); }}));
}

void run_traces(const Plan& plan, Session& session) {
  const std::vector<Unit> spikes = simulate_traces(plan, session);
  if (!session.output.draws()) return;
  session.output.set_figure(
      trace_figure(with_shown_names(session.output.table(), plan.rules()), spikes));
}

}  // namespace

Command run_command() {
  using Kind = Option::Kind;
  return {.name = "run",
          .summary = "Predict what a protocol, a recording or a cell's activity does to a synapse",
          .examples = kRunExamples,
          .takes = {.rules = true, .source = true, .settings = true, .sweeps = true},
          .options = with_reading_options(
              {{"pre", Kind::path, "FILE[:UNIT]", "Recorded presynaptic spikes"},
               {"post", Kind::path, "FILE[:UNIT]", "Recorded postsynaptic spikes"},
               {"voltage", Kind::path, "FILE",
                "A recorded voltage, as time_ms and v_mv, for rules that read one"},
               {"morphology", Kind::path, "FILE", "An SWC file for --cell ca1"},
               {"trace", Kind::flag, "", "Time courses in place of end results"}}),
          .run =
              [](Session& session) {
                const Plan plan(session);
                warn_of_unfamiliar_spikes(plan, session.experiment, conditions_of(session));
                session.options.flag("trace") ? run_traces(plan, session)
                                              : run_results(plan, session);
              },
          .is_divisible = true};
}

}  // namespace hebbline
