#include "commands/learning.hpp"
#include "inference/least_squares/cross_validation.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kCompareExamples = R"(  Rank every rule on published measurements:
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

void run_compare(Session& session) {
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
      .options = with_search_options(with_data_options(
          {{"folds", Option::Kind::count, "N",
            "Leave out every Nth row at once; by default one row at a time", "", Range{2, 1e6}}})),
      .run = run_compare,
      .is_divisible = true};
}

}  // namespace hebbline
