#include "engine/simulate.hpp"
#include "engine/weight_warnings.hpp"
#include "plot/table_figure.hpp"
#include "plot/tree_figure.hpp"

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

void run_results(const Plan& plan, Session& session) {
  simulate_results(plan, session, [&](const Table& rows) {
    warn_of_impossible_weights(rows, plan.rules(), session.progress);
  });
  if (!session.output.draws()) return;
  const Table shown = with_shown_names(session.output.table(), plan.rules());
  const Model& model = plan.model(0);
  const std::size_t parts = std::max<std::size_t>(model.layout().parts.size(), 1);
  const Point drawn = plan.point(0, row_to_draw(shown) / parts % plan.points());
  const auto dendrites =
      model.dendrites({&drawn, plan.key(0)}, {[&](double) { session.progress.advance(0); }});
  session.output.set_figure(dendrites ? tree_figure(*dendrites, shown)
                                      : sweep_figure(shown, model.measure_to_draw(shown)));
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
  return {
      .name = "run",
      .summary = "Predict what a protocol, a recording or a cell's activity does to a synapse",
      .examples = kRunExamples,
      .takes = {.rules = true, .source = true, .settings = true, .sweeps = true},
      .options =
          with_reading_options({{"pre", Kind::path, "FILE[:UNIT]", "Recorded presynaptic spikes"},
                                {"post", Kind::path, "FILE[:UNIT]", "Recorded postsynaptic spikes"},
                                {"morphology", Kind::path, "FILE", "An SWC file for --cell ca1"},
                                {"trace", Kind::flag, "", "Time courses in place of end results"}}),
      .run =
          [](Session& session) {
            const Plan plan(session);
            session.options.flag("trace") ? run_traces(plan, session) : run_results(plan, session);
          },
      .is_divisible = true};
}

}  // namespace hebbline
