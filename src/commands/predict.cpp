#include <algorithm>
#include <array>

#include "commands/learning.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "inference/figures/figures.hpp"
#include "inference/forecast/literature.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kPredictExamples =
    R"(  What theta bursts would do in the preparation of a published study:
    hebbline predict --data wang2005_hc --protocol tbs
  The timing window, from your own results:
    hebbline predict --data mine.csv --protocol pairing --sweep lag_ms=-50:50:2 --plot window.png
  Planned experiments, from a posterior that 'fit --posterior' stored:
    hebbline predict --rule posterior.toml --at planned.csv
  Without data of your own:
    hebbline predict --synapse ca1 --protocol pairing --set pairs=100)";

Questions choose_questions(Session& session, const std::vector<ChosenRule>& rules) {
  const Options& options = session.options;
  const Experiment& experiment = session.experiment;
  const bool is_recorded = options.has("pre") || options.has("post");
  const std::array given{!experiment.protocol.empty(), options.has("at"), is_recorded};
  if (std::count(given.begin(), given.end(), true) != 1) {
    fail("say what to forecast in one way: --protocol NAME, --at TABLE, or --pre and --post.");
  }
  if (!experiment.cell.empty() || !experiment.schedule.empty()) {
    fail("predict takes imposed spikes, as the data have. Leave out the cell and its schedule.");
  }
  if (!given[1]) refuse_options(options, {"residuals"}, "without --at");
  const double sem = options.number("sem");
  if (given[0]) return ask_protocol(experiment, rules, sem);
  if (!experiment.sweeps.empty()) fail("only a --protocol can be swept. Leave out --sweep.");
  if (is_recorded && !(options.has("pre") && options.has("post"))) {
    fail("--pre and --post go together. Add --{} FILE.", options.has("pre") ? "post" : "pre");
  }
  Questions questions = is_recorded
                            ? ask_recording({session.inputs.unit(options.text("pre")).times_ms,
                                             session.inputs.unit(options.text("post")).times_ms},
                                            sem)
                            : ask_table(read_protocols(options.text("at"), session.inputs,
                                                       experiment, session.progress),
                                        sem, options.flag("residuals"));
  questions.rule_settings = experiment.settings;
  return questions;
}

void give_answers(Session& session, const Answers& answers) {
  answers.tell(session.progress);
  session.output.add_rows(answers.table());
  if (session.output.draws())
    session.output.set_figure(forecast_figure(conditions_of(session), answers));
}

void predict_from_literature(Session& session) {
  const Options& options = session.options;
  const std::string synapse = options.text("synapse");
  parse_value(choice("--synapse", "l5|l23|ca1|culture", ""), synapse);
  refuse_options(options, {"data", "where", "free", "search", "effort", "min_change", "max_change"},
                 "with --synapse, which learns from the literature alone");
  const Questions questions = choose_questions(session, {});
  if (!session.experiment.rules.empty() || !questions.rule_settings.empty()) {
    fail("--synapse uses no rule. Leave out --rule and its settings, or give --data instead.");
  }
  const std::vector<DataSet> named =
      options.has("corpus") ? read_data(options.all("corpus"), {}, Inference::posterior,
                                        session.inputs, session.experiment, session.progress)
                            : std::vector<DataSet>{};
  give_answers(session, {questions,
                         forecast_from_literature(
                             conditions_of(session), named.empty() ? built_in_data() : named,
                             synapse, questions.stimuli, questions.sems, questions.outcomes),
                         "the literature on " + synapse});
}

void run_predict(Session& session) {
  if (session.options.has("synapse")) return predict_from_literature(session);
  refuse_options(session.options, {"corpus"}, "without --synapse");
  Theories theories = that_apply(choose_theories(session), session);
  if (theories.stored.empty() && !session.options.has("data")) {
    fail(
        "a forecast needs something to learn from. Add --data NAME or FILE, --synapse CLASS, or as "
        "--rule a file that 'fit --posterior' wrote.");
  }
  const Questions questions = choose_questions(session, theories.rules);
  session.progress.expect(kForecastWork * static_cast<double>(questions.stimuli.size()));
  const std::vector<FittedModel> models =
      learn(session, std::move(theories), questions.rule_settings);
  for (const FittedModel& model : models) check_sampling(model, session.progress);
  give_answers(session, {questions,
                         forecast(conditions_of(session), models, questions.stimuli, questions.sems,
                                  questions.outcomes),
                         quote(models[0].likelihood().data.name), models});
}

}  // namespace

Command predict_command() {
  using Kind = Option::Kind;
  return {.name = "predict",
          .summary = "Forecast what a protocol will do, with an interval, from measurements",
          .examples = kPredictExamples,
          .takes = {.rules = true, .source = true, .settings = true, .sweeps = true},
          .options = with_reading_options(with_change_limits(with_search_options(with_data_options(
              {{"synapse", Kind::text, "l5|l23|ca1|culture",
                "Learn from the literature on a class, in place of --data"},
               {.name = "corpus",
                .kind = Kind::path,
                .placeholder = "NAME|FILE|all",
                .help = "That literature; by default every built-in set",
                .is_repeatable = true},
               {"at", Kind::path, "TABLE",
                "Forecast the protocols of a table, whatever their outcomes"},
               {"residuals", Kind::flag, "", "Score each forecast against that table's outcome"},
               {"pre", Kind::path, "FILE[:UNIT]", "Recorded presynaptic spikes"},
               {"post", Kind::path, "FILE[:UNIT]", "Recorded postsynaptic spikes"},
               {"sem",
                Kind::number,
                "FRACTION",
                "Of the planned experiment, which widens the interval",
                "0",
                {0, 10}}})))),
          .run = run_predict};
}

}  // namespace hebbline
