// The response of a rule to oscillating rates (Albers, Schmiedt & Pawelzik 2013).

#include <algorithm>

#include "analysis/susceptibility/exact_mean.hpp"
#include "analysis/susceptibility/tuning.hpp"
#include "engine/simulate.hpp"
#include "engine/weight_warnings.hpp"
#include "playback/player.hpp"
#include "plot/table_figure.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kSusceptibilityExamples = R"(  The theta peak of balanced STDP:
    hebbline susceptibility --rule pair:vc23 --plot pair.png
  How the firing rate moves the best phase:
    hebbline susceptibility --rule cd:sc23 --sweep rate_hz=5,20,40 --plot cd.png
  One frequency, to check the exact mean against simulation:
    hebbline susceptibility --rule triplet --set mod_hz=6 --simulate --trials 2000)";

/// The paper's, which is enough for all but the slowest traces.
constexpr double kTransientMs = 2000;
constexpr std::uint64_t kDefaultTrials = 200;

/// Gives dw and dw_per_s, exactly where it can. Otherwise it plays each trial twice, in full and
/// only through the transient: the same trial has the same first spikes.
class Response final : public Model {
 public:
  Response(bool always_simulates, bool has_duration)
      : always_simulates_(always_simulates), has_duration_(has_duration) {}

  [[nodiscard]] Layout layout() const override {
    return {.measures = {{"dw"}, {"dw_per_s", "1/s"}}, .measures_with_error = 2};
  }

  [[nodiscard]] bool gives_mean(const Point& point) const override {
    const Timing& timing = point.rule.timing;
    if (always_simulates_ || timing.pre_delay_ms != 0 || timing.post_delay_ms != 0) return false;
    const std::optional<TraceProducts> products = products_of(point);
    return products && is_tractable(*products, trains_of(point));
  }

  [[nodiscard]] double cost_ns(const Point& point) const override {
    return gives_mean(point) ? 5e4 : hebbline::cost_ns(point.rule, trains_of(point));
  }

  void simulate(std::span<const Trial> trials, std::span<double> results,
                const Poll& poll) const override {
    std::map<const Point*, std::optional<Runs>> runs_of;
    std::vector<std::size_t> simulated;
    std::vector<Job> whole;
    std::vector<Job> transient;
    for (std::size_t index = 0; index < trials.size(); ++index) {
      const auto& [point, key] = trials[index];
      const auto [entry, is_new] = runs_of.try_emplace(point);
      if (is_new && !gives_mean(*point)) entry->second = runs(*point);
      if (const std::optional<Runs>& own = entry->second) {
        simulated.push_back(index);
        whole.push_back({&point->rule, &own->whole, key});
        transient.push_back({&point->rule, &own->transient, key});
        continue;
      }
      const MeanChange mean = exact_mean(products_of(*point).value_or(TraceProducts{}),
                                         trains_of(*point), !point->rule.ends_with_stimulus);
      results[2 * index] = mean.dw;
      results[2 * index + 1] = mean.dw_per_s;
      poll();
    }

    std::vector<double> late(whole.size());
    std::vector<double> early(whole.size());
    Player player;
    player.play(whole, late, {poll});
    player.play(transient, early, {poll});
    for (std::size_t job = 0; job < whole.size(); ++job) {
      const double between_ms =
          stimulus_end_ms(*whole[job].stimulus, {}) - stimulus_end_ms(*transient[job].stimulus, {});
      results[2 * simulated[job]] = late[job];
      results[2 * simulated[job] + 1] = 1000 * (late[job] - early[job]) / between_ms;
    }
  }

  [[nodiscard]] std::vector<double> sample_times_ms(const Trial& /*trial*/) const override {
    return {};
  }
  void trace(std::span<const Trial> /*trials*/, std::span<const double> /*times_ms*/,
             std::span<double> /*results*/, std::vector<Unit>* /*spikes*/,
             const Poll& /*poll*/) const override {}

 private:
  struct Runs {
    Stimulus whole, transient;
  };

  static std::optional<TraceProducts> products_of(const Point& point) {
    const Rule& rule = *point.rule.rule;
    return rule.trace_products ? rule.trace_products(point.rule.values) : std::nullopt;
  }

  [[nodiscard]] PoissonTrains trains_of(const Point& point) const {
    auto trains = std::get<PoissonTrains>(point.stimulus.value_or(PoissonTrains{}));
    const double usual_s = point.rule.rule->judged_after_s;
    if (!has_duration_ && usual_s > 0) trains.duration_ms = 1000 * usual_s;
    return trains;
  }

  [[nodiscard]] Runs runs(const Point& point) const {
    const PoissonTrains whole = trains_of(point);
    const std::optional<TraceProducts> products = products_of(point);
    const double needed_ms = std::max(kTransientMs, products ? 5 * memory_ms(*products, whole) : 0);
    PoissonTrains transient = whole;
    transient.duration_ms = std::min(needed_ms, whole.duration_ms / 2);
    return {whole, transient};
  }

  bool always_simulates_;
  bool has_duration_;
};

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
  Cell stand_in{{.name = "susceptibility", .title = {}}, [&](const CellInputs& /*inputs*/) {
                  return std::make_unique<Response>(session.options.flag("simulate"), has_duration);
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
