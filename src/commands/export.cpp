#include "core/fail.hpp"
#include "core/text.hpp"
#include "engine/session.hpp"
#include "export/targets.hpp"

namespace hebbline {
namespace {

constexpr std::string_view kExportExamples = R"(  The triplet rule as a module for Brian2:
    hebbline export --rule triplet:pg_vc --to brian2 -o triplet_synapse.py
  Calcium thresholds as a mechanism for NEURON:
    hebbline export --rule calcium:sc5 --set w0=0.3 --to nmodl -o calcium.mod
  A built-in rule as the start of one of your own:
    hebbline export --rule cd:hc --to equations -o my_cd.toml)";

using Printer = std::string (*)(const exporting::Listing&);

Printer printer_for(const std::string& target) {
  if (target == "brian2") return exporting::to_brian2;
  if (target == "nmodl") return exporting::to_nmodl;
  if (target == "equations") return exporting::to_equations;
  fail("{}. Write --to brian2, --to nmodl (for NEURON) or --to equations (a rule file).",
       target.empty() ? "no target is given" : "unknown target " + quote(target));
}

void export_rule(Session& session) {
  const std::string target = session.options.text("to");
  const Printer print = printer_for(target);
  std::vector<ChosenRule> rules = choose_rules(session);
  if (rules.size() != 1) fail("a file holds one rule. Export each by itself.");
  apply_settings(session.experiment.settings, owners_of(rules));
  const ChosenRule& chosen = rules.front();
  const bool reads_target = session.options.flag("target_voltage");
  if (reads_target && !chosen.rule->reads_voltage) {
    fail("{} reads no voltage. Leave out --target-voltage.", chosen.label);
  }
  if (chosen.rule->places.reward_ms && !chosen.values.times("reward_ms").empty()) {
    session.progress.warn("reward_ms is not exported: rewards come from the simulator's events.");
  }
  const exporting::Listing listing = exporting::listing_of(chosen, reads_target);
  for (const std::string& warning : listing.warnings) session.progress.warn(warning);
  const auto column = [](std::string name, std::string text) {
    return Column{.name = std::move(name), .kind = Column::Kind::text, .texts = {std::move(text)}};
  };
  session.output.add_rows(
      {{column("rule", chosen.label), column("to", target), column("code", print(listing))}});
}

}  // namespace

Command export_command() {
  using Kind = Option::Kind;
  return {.name = "export",
          .summary = "Write a rule as code for Brian2 or NEURON",
          .examples = kExportExamples,
          .takes = {.rules = true, .settings = true},
          .options = {{"to", Kind::text, "TARGET", "brian2, nmodl, or equations for a rule file"},
                      {"target_voltage", Kind::flag, "",
                       "Read the neuron's voltage in place of the rule's own spike"}},
          .run = export_rule,
          .writes_code = true};
}

}  // namespace hebbline
