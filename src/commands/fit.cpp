#include "inference/least_squares/fit.hpp"

#include "commands/learning.hpp"
#include "core/fail.hpp"
#include "core/parallel.hpp"
#include "inference/figures/figures.hpp"
#include "inference/forecast/estimates.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kFitExamples = R"(  Fit a rule to published measurements, and keep it:
    hebbline fit --rule cd:hc --data wang2005_hc -o fitted.toml --plot fit.png
  All the values that the data allow, to be kept for predict:
    hebbline fit --rule cd:hc --data wang2005_hc --posterior -o posterior.toml --plot posterior.png
  Only score the published parameters:
    hebbline fit --rule triplet:vc5 --data sjostrom2001_vc5 --free none
  Two parameters on your own data:
    hebbline fit --rule pair --data mine.csv --free c_w,tau_pre --search tau_pre=5:50)";

void fit_posteriors(Session& session) {
  if (session.experiment.rules.empty()) {
    fail("no rule is given. Add --rule NAME; 'hebbline list rules' has the names.");
  }
  const std::vector<FittedModel> models =
      learn(session, choose_theories(session), session.experiment.settings);
  const auto report = session.options.flag("residuals") ? posterior_residuals : posterior_table;
  session.output.add_rows(report(models, session.progress));
  if (models.size() == 1) {
    session.output.set_document(
        format_posterior(models[0].posterior(), models[0].likelihood(), session.experiment.seed));
  }
  if (session.output.draws())
    session.output.set_figure(posterior_figure(conditions_of(session), models));
}

void run_fit(Session& session) {
  if (session.options.flag("posterior")) return fit_posteriors(session);
  refuse_options(session.options, {"min_change", "max_change"}, "without --posterior");
  const Conditions conditions = conditions_of(session);
  const std::vector<SearchSpace> spaces = choose_search_spaces(session);
  const std::vector<DataSet> sets = choose_data(session);
  const Observations observations(sets);
  for (const DataSet& data : sets) suggest_presets(session.progress, spaces, data);
  std::vector<Fit> fits(spaces.size());
  session.progress.expect(1.5 * static_cast<double>(fits.size()));
  parallel_for(fits.size(),
               [&](std::size_t k) { fits[k] = fit_rule(conditions, spaces[k], observations); });

  for (const Fit& each : fits) summarise(each, observations, session.progress);
  session.output.add_rows(session.options.flag("residuals")
                              ? residual_table(fits, sets)
                              : fit_table(fits, pool(sets).name, observations));
  if (fits.size() == 1) {
    session.output.set_document(rule_file_of(fits[0], sets, observations, session.experiment.seed));
  }
  if (session.output.draws()) session.output.set_figure(fit_figure(conditions, fits, sets));
}

}  // namespace

Command fit_command() {
  return {
      .name = "fit",
      .summary = "Fit a rule to measured changes in strength",
      .examples = kFitExamples,
      .takes = {.rules = true, .settings = true},
      .options = with_change_limits(with_search_options(with_data_options(
          {{"posterior", Option::Kind::flag, "", "Sample the posterior, in place of least squares"},
           {"residuals", Option::Kind::flag, "",
            "A row for each measurement, in place of the parameters"}}))),
      .run = run_fit,
      .document = ".toml"};
}

}  // namespace hebbline
