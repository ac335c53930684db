#include <algorithm>

#include "commands/learning.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "inference/design/rivals.hpp"
#include "inference/figures/figures.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kDesignExamples = R"(  The experiments that teach most, given those done:
    hebbline design --data mine.csv -o next.csv --plot next.png
  The experiments that best tell two theories apart:
    hebbline design --rule cd:hc --rule triplet:hc -o next.csv --plot next.png
  With your own fits, and within what your rig can do:
    hebbline design --rule a.toml --rule b.toml --spikes 2 --min-interval-ms 10 --repeat-hz 0.2)";

std::vector<ChosenRule> rivals_of(Session& session) {
  std::vector<ChosenRule> rules = choose_rules(session);
  if (rules.size() < 2) fail("design tells rules apart. Give --rule at least twice, or --data.");
  for (auto rule = rules.begin(); rule != rules.end(); ++rule) {
    if (std::any_of(rules.begin(), rule, [&](auto& other) { return other.label == rule->label; })) {
      fail("the rule {} is given twice. Give it once.", quote(rule->label));
    }
  }
  apply_settings(session.experiment.settings, owners_of(rules));
  return rules;
}

void design_from_rules(Session& session) {
  const Options& options = session.options;
  refuse_options(options, {"aim", "at", "sem", "where", "free", "search", "effort"},
                 "without --data");
  const std::vector<ChosenRule> rules = rivals_of(session);
  session.output.add_rows(design_for_rivals(conditions_of(session), rules, limits_of(options),
                                            static_cast<std::size_t>(options.number("count")),
                                            options.number("spread")));
  if (session.output.draws())
    session.output.set_figure(rivals_figure(session.output.table(), rules));
}

void design_from_data(Session& session, Theories theories) {
  const Options& options = session.options;
  const bool has_table = options.has("at");
  if (has_table) {
    refuse_options(
        options,
        {"spikes", "min_interval_ms", "max_length_ms", "repeats", "repeat_hz", "jitter_ms"},
        "with --at, which gives the candidates");
  }
  DataSet candidates = has_table ? read_protocols(options.text("at"), session.inputs,
                                                  session.experiment, session.progress)
                                 : candidates_within(limits_of(options), session.experiment.seed);
  const DesignBrief brief{parse_aim(options.text("aim")),
                          static_cast<std::size_t>(options.number("count")), options.number("sem"),
                          has_table ? 0 : options.number("jitter_ms")};
  const std::vector<FittedModel> models =
      learn(session, std::move(theories), session.experiment.settings);
  for (const FittedModel& model : models) check_sampling(model, session.progress);
  const NextExperiments next =
      most_informative(conditions_of(session), models, std::move(candidates), brief);
  session.progress.note(fmt::format(
      "'sem' is the planned one, which that many 'cells' reach if the change has an SD of {} "
      "between "
      "cells (--spread). Fill in the change and the real sem, and add the table to --data.",
      options.number("spread")));
  session.output.add_rows(next.table(options.number("spread")));
  if (session.output.draws()) session.output.set_figure(next_experiments_figure(next));
}

void run_design(Session& session) {
  const std::vector<std::string>& names = session.experiment.rules;
  if (session.options.has("data") || std::any_of(names.begin(), names.end(), names_rule_file)) {
    Theories theories = choose_theories(session);
    if (session.options.has("data") || !theories.stored.empty())
      return design_from_data(session, that_apply(std::move(theories), session));
  }
  design_from_rules(session);
}

}  // namespace

Command design_command() {
  using Kind = Option::Kind;
  return {
      .name = "design",
      .summary = "Propose the experiments that teach most, or that tell rules apart",
      .examples = kDesignExamples,
      .takes = {.rules = true, .settings = true},
      .options = with_search_options(with_design_limits(with_data_options(
          {{"aim", Kind::text, "forecast|rules",
            "With --data: to narrow forecasts, or to find the right rule", "forecast"},
           {"at", Kind::path, "TABLE", "With --data: choose among these protocols"},
           {"sem",
            Kind::number,
            "FRACTION",
            "With --data: of each planned result; by default the data's median",
            "",
            {0, 10}},
           {"count", Kind::count, "N", "How many motifs to propose", "5", {1, 100}},
           {"spread", Kind::number, "SD", "Of the change between cells", "0.25", {0, 10, true}}}))),
      .run = run_design};
}

}  // namespace hebbline
