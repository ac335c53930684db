#include "inference/design/rivals.hpp"

#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "inference/numerics/statistics.hpp"
#include "inference/report.hpp"

namespace hebbline {
namespace {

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

Table proposals_of(const Design& design, std::span<const ChosenRule> rules, double repeat_hz,
                   double spread) {
  RowBuilder table;
  std::size_t number = 0;
  for (const Proposal& proposal : design.proposals) {
    table.next_row();
    table.key("id", fmt::format("motif{}", ++number));
    table.text("pre_ms", format_times(proposal.motif.pre_ms));
    table.text("post_ms", format_times(proposal.motif.post_ms));
    table.count("repeats", proposal.motif.repeats);
    table.number("repeat_hz", repeat_hz, "Hz");
    for (std::size_t k = 0; k < rules.size(); ++k) table.number(rules[k].label, proposal.dw[k]);
    table.number("gap", proposal.gap);
    table.number("jittered_gap", proposal.jittered_gap);
    table.count("cells", static_cast<std::size_t>(sample_size(proposal.gap / spread)));
    table.number("change", kMissing);
    table.number("sem", kMissing);
  }
  return std::move(table).finish();
}

std::vector<double> times_in(std::string_view text) {
  std::vector<double> times_ms;
  for (const std::string_view word : words(text))
    times_ms.push_back(parse_number(word).value_or(0));
  return times_ms;
}

}  // namespace

Table design_for_rivals(const Conditions& conditions, std::span<const ChosenRule> rules,
                        const DesignLimits& limits, std::size_t count, double spread) {
  std::vector<RuleSetup> setups;
  setups.reserve(rules.size());
  for (const ChosenRule& chosen : rules) setups.emplace_back(*chosen.rule, chosen.values);
  const Design design = design_motifs(conditions, setups, limits, count);
  if (design.proposals.empty()) refuse_limits(design, rules);
  if (design.proposals.size() < count) {
    conditions.progress.warn(
        fmt::format("only {} unlike motifs within these limits tell the rules apart.",
                    design.proposals.size()));
  }
  conditions.progress.note(fmt::format(
      "'cells' give 80 % power at p < 0.05 if the change has an SD of {} between cells (--spread). "
      "Fill in change and sem, and give the table to 'hebbline compare'.",
      spread));
  return proposals_of(design, rules, limits.repeat_hz, spread);
}

Figure rivals_figure(const Table& proposals, std::span<const ChosenRule> rules) {
  const std::vector<std::string>& ids = proposals["id"].texts;
  Panel changes{.x = {.categories = ids}, .y = {"Predicted change (fraction)"}};
  std::vector<double> positions(ids.size());
  for (std::size_t k = 0; k < ids.size(); ++k) positions[k] = static_cast<double>(k);
  for (const ChosenRule& rule : rules) {
    changes.series.push_back(
        {rule.legend(), Series::Style::bars, positions, proposals[rule.label].numbers});
  }
  for (std::size_t k = 0; k < ids.size(); ++k) {
    changes.x.diagrams.push_back(
        {times_in(proposals["pre_ms"].texts[k]), times_in(proposals["post_ms"].texts[k])});
  }
  return {.panels = {std::move(changes)}};
}

}  // namespace hebbline
