#include <algorithm>

#include "commands/learning.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "inference/design/rivals.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kDesignExamples = R"(  The experiments that best tell two theories apart:
    hebbline design --rule cd:hc --rule triplet:hc -o next.csv --plot next.png
  With your own fits, and within what your rig can do:
    hebbline design --rule a.toml --rule b.toml --spikes 2 --min-interval-ms 10 --repeat-hz 0.2)";

std::vector<ChosenRule> rivals_of(Session& session) {
  std::vector<ChosenRule> rules = choose_rules(session);
  if (rules.size() < 2) fail("design tells rules apart. Give --rule at least twice.");
  for (auto rule = rules.begin(); rule != rules.end(); ++rule) {
    if (std::any_of(rules.begin(), rule, [&](auto& other) { return other.label == rule->label; })) {
      fail("the rule {} is given twice. Give it once.", quote(rule->label));
    }
  }
  apply_settings(session.experiment.settings, owners_of(rules));
  return rules;
}

void run_design(Session& session) {
  const std::vector<ChosenRule> rules = rivals_of(session);
  const Options& options = session.options;
  session.output.add_rows(design_for_rivals(conditions_of(session), rules, limits_of(options),
                                            static_cast<std::size_t>(options.number("count")),
                                            options.number("spread")));
  if (session.output.draws())
    session.output.set_figure(rivals_figure(session.output.table(), rules));
}

}  // namespace

Command design_command() {
  using Kind = Option::Kind;
  return {
      .name = "design",
      .summary = "Propose the experiments that best tell rules apart",
      .examples = kDesignExamples,
      .takes = {.rules = true, .settings = true},
      .options = with_design_limits(
          {{"count", Kind::count, "N", "How many motifs to propose", "5", {1, 100}},
           {"spread", Kind::number, "SD", "Of the change between cells", "0.25", {0, 10, true}}}),
      .run = run_design};
}

}  // namespace hebbline
