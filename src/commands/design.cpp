#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "inference/design/motif_search.hpp"
#include "inference/report.hpp"
#include "inference/statistics.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kDesignExamples = R"(  The experiments that best tell two theories apart:
    hebbline design --rule cd:hc --rule triplet:hc -o next.csv --plot next.png
  With your own fits, and within what your rig can do:
    hebbline design --rule a.toml --rule b.toml --spikes 2 --min-interval-ms 10 --repeat-hz 0.2)";

DesignLimits limits_of(const Session& session) {
  DesignLimits limits{.spikes_per_side = static_cast<std::size_t>(session.options.number("spikes")),
                      .shortest_ms = session.options.number("min_interval_ms"),
                      .longest_ms = session.options.number("max_length_ms"),
                      .repeats = session.options.number("repeats"),
                      .repeat_hz = session.options.number("repeat_hz"),
                      .jitter_ms = session.options.number("jitter_ms"),
                      .lowest_change = session.options.number("min_change"),
                      .highest_change = session.options.number("max_change")};
  if (limits.longest_ms < limits.shortest_ms) {
    fail("--max-length-ms={} is below --min-interval-ms={}, so no two spikes fit. Raise it.",
         limits.longest_ms, limits.shortest_ms);
  }
  // The shortest interval also holds from one repeat to the next.
  limits.longest_ms = std::min(limits.longest_ms, 1000 / limits.repeat_hz - limits.shortest_ms);
  if (limits.longest_ms < limits.shortest_ms) {
    fail("--repeat-hz={} leaves no room for two spikes {} ms apart. Lower it or --min-interval-ms.",
         limits.repeat_hz, limits.shortest_ms);
  }
  if (limits.lowest_change >= limits.highest_change) {
    fail("--min-change={} is not below --max-change={}. Give fractions, as in -0.6 and 2.",
         limits.lowest_change, limits.highest_change);
  }
  return limits;
}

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

[[noreturn]] void refuse_limits(const Design& design, std::span<const ChosenRule> rules) {
  const auto worst = std::max_element(design.share_outside.begin(), design.share_outside.end());
  if (*worst > 0.5) {
    fail(
        "no motif keeps every rule between --min-change and --max-change; {} is outside on "
        "{:.0f} % of those tried. Widen that range, lower --repeats, or fit the rule first.",
        rules[worst - design.share_outside.begin()].shown(), 100 * *worst);
  }
  fail(
      "no motif within these limits tells the rules apart and survives the jitter. Allow more "
      "--spikes or a longer motif, or lower --jitter-ms.");
}

Table proposals_of(const Design& design, std::span<const ChosenRule> rules,
                   const Session& session) {
  RowBuilder table;
  std::size_t number = 0;
  for (const Proposal& proposal : design.proposals) {
    table.next_row();
    table.key("id", fmt::format("motif{}", ++number));
    table.text("pre_ms", format_times(proposal.motif.pre_ms));
    table.text("post_ms", format_times(proposal.motif.post_ms));
    table.count("repeats", proposal.motif.repeats);
    table.number("repeat_hz", session.options.number("repeat_hz"), "Hz");
    for (std::size_t k = 0; k < rules.size(); ++k) table.number(rules[k].label, proposal.dw[k]);
    table.number("gap", proposal.gap);
    table.number("jittered_gap", proposal.jittered_gap);
    table.count("cells", static_cast<std::size_t>(
                             sample_size(proposal.gap / session.options.number("spread"))));
    table.number("change", kMissing);
    table.number("sem", kMissing);
  }
  return std::move(table).finish();
}

Figure figure_of(const Design& design, std::span<const ChosenRule> rules, const Table& table) {
  const std::vector<std::string>& ids = table["id"].texts;
  Panel changes{.x = {.categories = ids}, .y = {"Predicted change (fraction)"}};
  std::vector<double> positions(ids.size());
  for (std::size_t k = 0; k < ids.size(); ++k) positions[k] = static_cast<double>(k);
  for (const ChosenRule& rule : rules) {
    changes.series.push_back(
        {rule.shown(), Series::Style::bars, positions, table[rule.label].numbers});
  }
  Series pre{.label = "pre", .style = Series::Style::points, .colour = 6};
  Series post{.label = "post", .style = Series::Style::points, .colour = 3};
  for (std::size_t k = 0; k < ids.size(); ++k) {
    const Motif& motif = design.proposals[k].motif;
    pre.y.insert(pre.y.end(), motif.pre_ms.begin(), motif.pre_ms.end());
    pre.x.resize(pre.y.size(), positions[k]);
    post.y.insert(post.y.end(), motif.post_ms.begin(), motif.post_ms.end());
    post.x.resize(post.y.size(), positions[k]);
  }
  Panel spikes{.x = changes.x, .y = {"Spike time (ms)"}, .series = {pre, post}};
  return {.panels = {std::move(changes), std::move(spikes)}, .shared_x = true};
}

void run_design(Session& session) {
  const std::vector<ChosenRule> rules = rivals_of(session);
  std::vector<RuleSetup> setups;
  setups.reserve(rules.size());
  for (const ChosenRule& chosen : rules) setups.emplace_back(*chosen.rule, chosen.values);
  const auto count = static_cast<std::size_t>(session.options.number("count"));
  const Design design = design_motifs(session, setups, limits_of(session), count);
  if (design.proposals.empty()) refuse_limits(design, rules);
  if (design.proposals.size() < count) {
    session.progress.warn(
        fmt::format("only {} unlike motifs within these limits tell the rules apart.",
                    design.proposals.size()));
  }
  session.progress.note(fmt::format(
      "'cells' give 80 % power at p < 0.05 if the change has an SD of {} between cells (--spread). "
      "Fill in change and sem, and give the table to 'hebbline compare'.",
      session.options.number("spread")));
  session.output.add_rows(proposals_of(design, rules, session));
  if (session.output.draws())
    session.output.set_figure(figure_of(design, rules, session.output.table()));
}

}  // namespace

Command design_command() {
  using Kind = Option::Kind;
  return {
      .name = "design",
      .summary = "Propose the experiments that best tell rules apart",
      .examples = kDesignExamples,
      .takes = {.rules = true, .settings = true},
      .options =
          {{"count", Kind::count, "N", "How many motifs to propose", "5", {1, 100}},
           {"spikes", Kind::count, "N", "Most spikes on each side", "3", {1, 20}},
           {"min_interval_ms", Kind::number, "MS", "Least time between spikes", "5", {0.01, 1e6}},
           {"max_length_ms", Kind::number, "MS", "Longest motif", "150", {0.01, 1e6}},
           {"repeats", Kind::count, "N", "How often the motif is given", "60", {1, 1e5}},
           {"repeat_hz", Kind::number, "HZ", "At what rate", "1", {1e-4, 1e4}},
           {"jitter_ms",
            Kind::number,
            "MS",
            "Error in each spike's time to survive",
            "1",
            {0, 1e3}},
           {"min_change", Kind::number, "FRACTION", "Lowest change a synapse can show", "-0.6"},
           {"max_change", Kind::number, "FRACTION", "Highest change a synapse can show", "2"},
           {"spread", Kind::number, "SD", "Of the change between cells", "0.25", {0, 10, true}}},
      .run = run_design};
}

}  // namespace hebbline
