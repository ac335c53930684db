// What each rule would do to a synapse between any two units of a recording.

#include <algorithm>

#include "analysis/connections/plasticity.hpp"
#include "analysis/pairs/figures.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kPairsExamples = R"(  Every pair of a recording, as a matrix:
    hebbline pairs session.nwb --rule triplet --set bounds=soft --plot matrix.png
  What fine timing adds to the rates, in each epoch:
    hebbline pairs kilosort4/ --rule cd --set bounds=soft --pre good --post 10-20 \
      --epochs epochs.csv --surrogates 999 --plot timing.png
  Whether connections changed between epochs as the rules predict:
    hebbline pairs session.nwb --rule pair --rule triplet --set bounds=soft --connected \
      --epochs epochs.csv --plot scatter.png
  One pair over time:
    hebbline pairs session.nwb --rule pair --set bounds=soft --pre 3 --post 7 --bin 60 \
      --plot pair.png
  Without --connected, this predicts what a synapse would do if there is one.)";

void run_pairs(Session& session) {
  const Options& options = session.options;
  std::vector<ChosenRule> rules = choose_rules(session);
  apply_settings(session.experiment.settings, owners_of(rules));
  PairStudy study{.rules = std::move(rules),
                  .selection = {options, session.inputs, session.progress},
                  .surrogates = static_cast<std::uint64_t>(options.number("surrogates")),
                  .jitter_ms = options.number("jitter_ms"),
                  .seed = session.experiment.seed};
  study.selection.lay_bins(options, session.progress);
  if (options.has("jitter_ms") && study.surrogates == 0) {
    fail("--jitter-ms only shapes surrogates. Add --surrogates N, such as 999.");
  }
  if (options.has("fdr") && !options.flag("connected")) {
    fail("--fdr only applies to the search for connections. Add --connected.");
  }
  for (const ChosenRule& chosen : study.rules) {
    RuleSetup setup(*chosen.rule, chosen.values);
    if (setup.ends_with_stimulus) {
      fail(
          "window=stimulus needs a protocol, since recorded trains have no set end. Leave it out.");
    }
    study.changes.emplace_back(std::move(setup), session.experiment, session.progress);
  }
  Output& output = session.output;
  output.rank_rows(study.surrogates > 0 ? "z" : "dw");
  if (options.flag("connected")) {
    ConnectedPairs connected(study, options.number("fdr"), session.progress);
    predict_pairs(study, output, session.progress,
                  [&](Table& rows) { connected.add_columns(rows, session.progress); });
    if (connected.compares()) output.rank_rows("measured_change");
    if (output.draws() && connected.compares()) return output.set_figure(connected.scatter());
  } else {
    study.is_silent = study.selection.silent_units(options);
    predict_pairs(study, output, session.progress);
  }
  if (output.draws()) output.set_figure(pairs_figure(study, output.table()));
}

}  // namespace

Command pairs_command() {
  using Kind = Option::Kind;
  constexpr Range kBinS{1e-6, limits::kTimeMs / 1000};
  constexpr Range kCopies{0, limits::kTrials};
  constexpr Range kWindowMs{1e-3, limits::kTimeMs};
  return {.name = "pairs",
          .summary = "Predict the weight change for every pair of units in a recording",
          .examples = kPairsExamples,
          .takes = {.rules = true, .settings = true},
          .options = with_selection_options(
              {{"bin", Kind::number, "SECONDS", "The time course, in bins this wide", "", kBinS},
               {"surrogates", Kind::count, "N", "Test fine timing against N jittered copies", "0",
                kCopies},
               {"jitter_ms", Kind::number, "MS",
                "Width of the windows in which spikes are jittered", "25", kWindowMs},
               {"connected", Kind::flag, "", "Keep the pairs with an excitatory connection"},
               false_discovery_option()}),
          .run = run_pairs,
          .is_divisible = true};
}

}  // namespace hebbline
