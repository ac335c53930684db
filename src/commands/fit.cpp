#include "inference/least_squares/fit.hpp"

#include "commands/learning.hpp"
#include "core/parallel.hpp"
#include "core/text.hpp"
#include "inference/report.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kFitExamples = R"(  Fit a rule to published measurements, and keep it:
    hebbline fit --rule cd:hc --data wang2005_hc -o fitted.toml --plot fit.png
  Only score the published parameters:
    hebbline fit --rule triplet:vc5 --data sjostrom2001_vc5 --free none
  Two parameters on your own data:
    hebbline fit --rule pair --data mine.csv --free c_w,tau_pre --search tau_pre=5:50)";

void run_fit(Session& session) {
  const Conditions conditions = conditions_of(session);
  const std::vector<SearchSpace> spaces = choose_search_spaces(session);
  const std::vector<DataSet> sets = choose_data(session);
  const Observations observations(sets);
  std::vector<std::string> names;
  for (const DataSet& data : sets) {
    names.push_back(data.name);
    suggest_presets(session.progress, spaces, data);
  }
  std::vector<Fit> fits(spaces.size());
  session.progress.expect(1.5 * static_cast<double>(fits.size()));
  parallel_for(fits.size(),
               [&](std::size_t k) { fits[k] = fit_rule(conditions, spaces[k], observations); });

  for (const Fit& each : fits) summarise(each, observations, session.progress);
  session.output.add_rows(fit_table(fits, join(names, "+"), observations));
  if (fits.size() == 1) {
    session.output.set_document(
        rule_file_of(fits[0], names, observations, session.experiment.seed));
  }
  if (!session.output.draws()) return;
  Figure figure;
  for (const DataSet& data : sets) figure.panels.push_back(panel_of(data, fits, conditions));
  session.output.set_figure(std::move(figure));
}

}  // namespace

Command fit_command() {
  return {.name = "fit",
          .summary = "Fit a rule to measured changes in strength",
          .examples = kFitExamples,
          .takes = {.rules = true, .settings = true},
          .options = with_search_options(with_data_options({})),
          .run = run_fit,
          .document = ".toml"};
}

}  // namespace hebbline
