// What each rule would do to a synapse between any two units of a recording.

#include <algorithm>

#include "analysis/pairs/study.hpp"
#include "core/fail.hpp"
#include "core/limits.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kPairsExamples = R"(  Every pair of a recording, as a matrix:
    hebbline pairs session.nwb --rule triplet --set bounds=soft --plot matrix.png
  Running against rest, and whether fine timing is the reason:
    hebbline pairs kilosort4/ --rule cd --pre good --post 10-20 --epochs epochs.csv \
      --surrogates 999
  One pair over time:
    hebbline pairs session.nwb --rule pair --pre 3 --post 7 --bin 60 --plot pair.png
  This predicts what a synapse would do if there is one. It does not detect connections.)";

void warn_of_gaps(const PairStudy& study, Progress& progress) {
  const auto has_gaps = [](const Epoch& epoch) { return epoch.intervals.size() > 1; };
  const auto is_lost = [](const Unit* unit) {
    return unit->observed && unit->observed->size() > 1;
  };
  const Selection& selection = study.selection;
  if (std::ranges::none_of(selection.epochs, has_gaps) &&
      std::ranges::none_of(selection.pre, is_lost) &&
      std::ranges::none_of(selection.post, is_lost)) {
    return;
  }
  for (const ChosenRule& chosen : study.rules) {
    if (chosen.rule.get() != &find_rule("bcm") || chosen.values["sliding"] == 0) continue;
    progress.warn(fmt::format(
        "{} takes the time between the stretches of an epoch for silence, in which its threshold "
        "falls and potentiation soars. Give each stretch its own label, or --set sliding=0.",
        chosen.label));
  }
}

void run_pairs(Session& session) {
  const Options& options = session.options;
  std::vector<ChosenRule> rules = choose_rules(session);
  apply_settings(session.experiment.settings, owners_of(rules));
  PairStudy study{.rules = std::move(rules),
                  .selection = {options, session.inputs, session.progress},
                  .surrogates = static_cast<std::uint64_t>(options.number("surrogates")),
                  .jitter_ms = options.number("jitter_ms")};
  study.selection.lay_bins(options, session.progress);
  if (options.has("jitter_ms") && study.surrogates == 0) {
    fail("--jitter-ms only shapes surrogates. Add --surrogates N, such as 999.");
  }
  for (const ChosenRule& chosen : study.rules) {
    RuleSetup setup(*chosen.rule, chosen.values);
    if (setup.ends_with_stimulus) {
      fail(
          "window=stimulus needs a protocol, since recorded trains have no set end. Leave it out.");
    }
    study.changes.emplace_back(std::move(setup), session.experiment, session.progress);
  }
  warn_of_gaps(study, session.progress);
  predict_pairs(study, session.output, session.progress);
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
                "Width of the windows in which spikes are jittered", "25", kWindowMs}}),
          .run = run_pairs,
          .is_divisible = true};
}

}  // namespace hebbline
