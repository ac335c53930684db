#include <algorithm>

#include "commands/learning.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "inference/forecast/ranking.hpp"
#include "inference/least_squares/cross_validation.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kCompareExamples =
    R"(  Which theory published measurements favour, if any:
    hebbline compare --data sjostrom2001_vc5 --posterior
  Rank every rule by least squares:
    hebbline compare --data sjostrom2001_vc5 --plot ranking.png
  Two rules on your data, and how each fit carries over to another set:
    hebbline compare --rule pair --rule triplet --data mine.csv --data wang2005_hc
  Score earlier fits on new data, without fitting again:
    hebbline compare --rule a.toml --rule b.toml --data new.csv --free none)";

template <class Ranking>
void rank_in_parts(Ranking ranking, Output& output) {
  output.make_parts(
      ranking.parts(), [&](std::size_t part) { return ranking.make(part); },
      [&](const Table& part) {
        if (const std::optional<Table> rows = ranking.take(part)) output.add_rows(*rows);
      });
  if (output.draws()) output.set_figure(ranking.figure(output.table()));
}

void compare_posteriors(Session& session) {
  refuse_options(session.options, {"folds"},
                 "with --posterior, which leaves out every row in one run");
  Theories theories = that_apply(choose_theories(session), session);
  if (!theories.stored.empty()) {
    fail("{} is a posterior already. Name its rule, and compare fits it to the data.",
         quote(theories.stored[0].posterior.space.rule.label));
  }
  std::vector<ChosenRule>& rules = theories.rules;
  if (std::none_of(rules.begin(), rules.end(), is_no_rule)) rules.push_back(no_rule());
  std::vector<SearchSpace> spaces = spaces_to_sample(session, rules, session.experiment.settings);
  const ChangeLimits limits = change_limits_of(session.options);
  rank_in_parts(PosteriorRanking(conditions_of(session), std::move(spaces),
                                 choose_data(session, Inference::posterior), limits,
                                 session.options.flag("residuals")),
                session.output);
}

void run_compare(Session& session) {
  if (session.options.flag("posterior")) return compare_posteriors(session);
  refuse_options(session.options, {"residuals", "min_change", "max_change"}, "without --posterior");
  std::vector<SearchSpace> spaces = choose_search_spaces(session, "all");
  rank_in_parts(CrossValidation(conditions_of(session), std::move(spaces), choose_data(session),
                                session.options.number("folds")),
                session.output);
}

}  // namespace

Command compare_command() {
  return {
      .name = "compare",
      .summary = "Rank rules by how well they predict measurements left out of their fit",
      .examples = kCompareExamples,
      .takes = {.rules = true, .settings = true},
      .options = with_change_limits(with_search_options(with_data_options(
          {{"posterior", Option::Kind::flag, "",
            "Rank posteriors by the density that they give to left-out rows"},
           {"residuals", Option::Kind::flag, "",
            "With --posterior: a row for each left-out measurement"},
           {"folds", Option::Kind::count, "N",
            "Leave out every Nth row at once; by default one row at a time", "", Range{2, 1e6}}}))),
      .run = run_compare,
      .is_divisible = true};
}

}  // namespace hebbline
