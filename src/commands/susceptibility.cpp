// The response of a rule to oscillating rates (Albers, Schmiedt & Pawelzik 2013).

#include <algorithm>

#include "analysis/susceptibility/response.hpp"
#include "analysis/susceptibility/tuning.hpp"
#include "engine/simulate.hpp"
#include "engine/weight_warnings.hpp"
#include "plot/table_figure.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kSusceptibilityExamples = R"(  The theta peak of balanced STDP:
    hebbline susceptibility --rule pair:vc23 --plot pair.png
  How the firing rate moves the best phase:
    hebbline susceptibility --rule cd:sc23 --sweep rate_hz=5,20,40 --plot cd.png
  One frequency, to check the exact mean against simulation:
    hebbline susceptibility --rule triplet --set mod_hz=6 --simulate --trials 2000)";

constexpr std::uint64_t kDefaultTrials = 200;

/// The last setting of one of the protocol's keys, however it is spelled; null if there is none.
template <class Settings>
auto* find_key(Settings& settings, const std::string& key) {
  const auto found = std::find_if(settings.rbegin(), settings.rend(), [&](const Setting& setting) {
    return setting.key == key || setting.key == "protocol." + key ||
           setting.key == "oscillation." + key;
  });
  return found == settings.rend() ? nullptr : &*found;
}

/// Frequency and phase are always swept, if only over a set value, so that they have columns.
Experiment with_defaults(Experiment experiment) {
  experiment.protocol = "oscillation";
  // Trials differ by far more than this, and finer steps would double the time.
  experiment.settings.insert(experiment.settings.begin(), {"accuracy", "1e-3"});
  for (const auto& [key, grid] :
       {Setting{"mod_hz", "1:80:1"}, Setting{"phase_deg", "-180:165:15"}}) {
    if (Setting* const swept = find_key(experiment.sweeps, key)) {
      swept->key = key;
      continue;
    }
    const Setting* const set = find_key(experiment.settings, key);
    const bool phase_is_last =
        !experiment.sweeps.empty() &&
        find_key(experiment.sweeps, "phase_deg") == &experiment.sweeps.back();
    experiment.sweeps.insert(experiment.sweeps.end() - (phase_is_last ? 1 : 0),
                             {key, set != nullptr ? set->value : grid});
  }
  return experiment;
}

void run_susceptibility(Session& session) {
  const Experiment experiment = with_defaults(session.experiment);
  const bool has_duration = find_key(experiment.settings, "duration_s") != nullptr ||
                            find_key(experiment.sweeps, "duration_s") != nullptr;
  Cell stand_in{{.name = "susceptibility", .title = {}}, [&](const CellInputs& inputs) {
                  return make_response(inputs, session.options.flag("simulate"), has_duration);
                }};
  stand_in.default_trials = kDefaultTrials;
  const Plan plan(session, experiment, stand_in);

  TuningSummary summary;
  simulate_results(plan, session, [&](const Table& rows) {
    warn_of_impossible_weights(rows, plan.rules(), session.progress);
    summary.add(rows, plan.rules());
  });
  for (const std::string& sentence : summary.sentences()) session.progress.note(sentence);

  if (!session.output.draws()) return;
  std::string measure = "dw_per_s";
  for (const ChosenRule& chosen : plan.rules()) {
    if (judged_measure(*chosen.rule) == "dw") measure = "dw";
  }
  session.output.set_figure(
      sweep_figure(with_shown_names(session.output.table(), plan.rules()), measure));
}

}  // namespace

Command susceptibility_command() {
  return {
      .name = "susceptibility",
      .summary = "Map the weight change over the frequency and phase of oscillating rates",
      .examples = kSusceptibilityExamples,
      .takes = {.rules = true, .settings = true, .sweeps = true},
      .options = {{"simulate", Option::Kind::flag, "", "Simulate even where the mean is exact"}},
      .run = run_susceptibility,
      .is_divisible = true};
}

}  // namespace hebbline
