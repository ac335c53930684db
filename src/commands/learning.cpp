#include "commands/learning.hpp"

namespace hebbline {

Conditions conditions_of(Session& session) {
  Conditions conditions{session.progress, session.experiment.seed};
  conditions.trials = session.experiment.trials.value_or(conditions.trials);
  if (session.options.has("effort")) conditions.effort = session.options.number("effort");
  return conditions;
}

std::vector<DataSet> choose_data(Session& session, Inference inference) {
  return read_data(session.options.all("data"), session.options.all("where"), inference,
                   session.inputs, session.experiment, session.progress);
}

std::vector<SearchSpace> choose_search_spaces(Session& session, std::string_view fallback) {
  return search_spaces(choose_rules(session, fallback), session.experiment.settings,
                       session.options, session.progress);
}

}  // namespace hebbline
