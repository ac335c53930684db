#include "engine/choices.hpp"

#include <algorithm>
#include <filesystem>

#include "core/fail.hpp"
#include "core/text.hpp"

namespace hebbline {
namespace {

const Parameter& parameter_of(const Target& target, std::span<const Owner> owners) {
  return owners[target.owner].values->description().parameters[target.parameter];
}

[[noreturn]] void refuse_unknown_key(std::string_view key, std::span<const Owner> owners) {
  const bool has_prefix = key.find('.') != std::string_view::npos;
  std::vector<std::string> known;
  for (const Owner& owner : owners) {
    for (const std::string& name : owner.values->description().keys()) {
      const std::string spelled =
          has_prefix || owner.needs_prefix ? owner.prefixes.front() + "." + name : name;
      if (std::find(known.begin(), known.end(), spelled) == known.end()) known.push_back(spelled);
    }
  }
  throw UnknownKey(
      key,
      fmt::format(
          "unknown key {}. {} 'hebbline show NAME' lists the keys of a rule, protocol or cell.",
          quote(key), suggest(key, known)));
}

void refuse_clash(std::string_view key, std::span<const Target> targets,
                  std::span<const Owner> owners) {
  std::vector<std::string> spellings;
  bool all_common = true;
  for (const Target& target : targets) {
    const Parameter& parameter = parameter_of(target, owners);
    all_common = all_common && parameter.is_common;
    const std::string spelled =
        fmt::format("{}.{}", owners[target.owner].prefixes[0], parameter.name);
    if (std::find(spellings.begin(), spellings.end(), spelled) == spellings.end()) {
      spellings.push_back(spelled);
    }
  }
  if (spellings.size() > 1 && !all_common) {
    fail("the key {} is ambiguous. Write {}.", quote(key), join(spellings, " or "));
  }
}

std::vector<std::string> members_of_all(std::string_view preset) {
  std::vector<std::string> members, presets;
  for (const Rule& rule : rules()) {
    if (!rule.stands_apart.empty()) continue;
    if (preset.empty()) members.emplace_back(rule.name);
    for (const Preset& own : rule.presets) {
      if (own.name == preset) members.push_back(fmt::format("{}:{}", rule.name, preset));
      if (std::count(presets.begin(), presets.end(), own.name) == 0) presets.emplace_back(own.name);
    }
  }
  if (members.empty())
    fail("no rule of 'all' has the preset {}. {}", quote(preset), suggest(preset, presets));
  return members;
}

/// A rule that joined "all" later may not change what a key meant before.
void give_way(std::vector<Target>& targets, std::span<const Owner> owners) {
  const auto yields = [&](const Target& target) { return owners[target.owner].yields; };
  const auto elder = std::find_if_not(targets.begin(), targets.end(), yields);
  if (elder == targets.end()) return;
  const bool is_shared = parameter_of(*elder, owners).is_common;
  std::erase_if(targets, [&](const Target& target) {
    return yields(target) && !(is_shared && parameter_of(target, owners).is_common);
  });
}

}  // namespace

std::string ChosenRule::shown() const {
  const bool says_so = label.find(rule->caveat) != std::string::npos;
  return says_so ? label : fmt::format("{} ({})", label, rule->caveat);
}

std::string ChosenRule::legend() const {
  if (label != rule->name || rule->presets.size() < 2) return shown();
  return shown().insert(label.size(), fmt::format(":{}", preset()));
}

std::string_view ChosenRule::preset() const {
  if (label != base || rule->presets.empty()) return {};
  const std::string_view named = split_preset(base).second;
  return named.empty() ? rule->presets.front().name : named;
}

bool names_rule_file(const std::string& name) { return extension_of(name) == ".toml"; }

ChosenRule built_in_rule(const std::string& name) {
  const auto [rule_name, preset] = split_preset(name);
  const Rule& rule = find_rule(rule_name);
  // Built-in rules last for ever, so the pointer owns nothing.
  return {name, {std::shared_ptr<void>(), &rule}, Values(rule, preset), name};
}

ChosenRule choose_rule(Session& session, const std::string& name) {
  ChosenRule chosen = names_rule_file(name) ? session.inputs.rule(name) : built_in_rule(name);
  session.output.name_preset(chosen.label, std::string(chosen.preset()));
  if (!chosen.rule->caveat.empty()) {
    session.progress.note(
        fmt::format("{0} is a {1}, not the published model; see 'hebbline show {0}'.",
                    chosen.rule->name, chosen.rule->caveat));
  }
  return chosen;
}

std::vector<ChosenRule> choose_rules(Session& session, std::string_view fallback) {
  std::vector<std::string> names = session.experiment.rules;
  if (names.empty() && !fallback.empty()) names.emplace_back(fallback);
  if (names.empty()) {
    fail("no rule is given. Add --rule NAME or --rule all; 'hebbline list rules' has the names.");
  }
  std::vector<ChosenRule> chosen;
  for (const std::string& name : names) {
    const auto [rule, preset] = split_preset(name);
    if (rule != "all") {
      chosen.push_back(choose_rule(session, name));
      continue;
    }
    for (const std::string& member : members_of_all(preset)) {
      chosen.push_back(choose_rule(session, member));
      chosen.back().yields = chosen.back().rule->is_newcomer;
      if (chosen.back().yields && session.output.is_of_first_release()) chosen.pop_back();
    }
  }
  return chosen;
}

Table with_shown_names(Table table, std::span<const ChosenRule> rules) {
  std::vector<std::string>& labels = table["rule"].texts;
  for (const ChosenRule& chosen : rules) {
    std::replace(labels.begin(), labels.end(), chosen.label, chosen.legend());
  }
  return table;
}

std::vector<Owner> owners_of(std::span<ChosenRule> rules) {
  std::vector<Owner> owners;
  for (ChosenRule& chosen : rules) {
    std::vector<std::string> prefixes{std::string(chosen.rule->name), chosen.label, "rule"};
    const bool has_namesake = std::any_of(rules.begin(), rules.end(), [&](const ChosenRule& other) {
      return other.rule != chosen.rule && other.rule->name == chosen.rule->name;
    });
    if (has_namesake && chosen.base.empty()) {
      prefixes.erase(prefixes.begin());
    } else if (names_rule_file(chosen.label)) {
      prefixes.push_back(std::filesystem::path(chosen.label).stem().string());
    }
    owners.push_back({&chosen.values, std::move(prefixes), false, chosen.yields});
  }
  return owners;
}

std::vector<Target> resolve_key(std::string_view key, std::span<const Owner> owners) {
  const std::size_t dot = key.rfind('.');
  const bool has_prefix = dot != std::string_view::npos;
  std::vector<Target> targets;
  for (std::size_t owner = 0; owner < owners.size(); ++owner) {
    const std::vector<std::string>& prefixes = owners[owner].prefixes;
    const bool is_meant = has_prefix
                              ? std::count(prefixes.begin(), prefixes.end(), key.substr(0, dot)) > 0
                              : !owners[owner].needs_prefix;
    if (!is_meant) continue;
    if (const auto index =
            owners[owner].values->description().find(key.substr(has_prefix ? dot + 1 : 0))) {
      targets.push_back({owner, *index});
    }
  }
  if (targets.empty()) refuse_unknown_key(key, owners);
  give_way(targets, owners);
  refuse_clash(key, targets, owners);
  return targets;
}

std::vector<Target> apply_settings(std::span<const Setting> settings,
                                   std::span<const Owner> owners) {
  std::vector<Target> set;
  for (const auto& [key, text] : settings) {
    for (const Target& target : resolve_key(key, owners)) {
      owners[target.owner].values->set(target.parameter,
                                       parse_value(parameter_of(target, owners), text));
      set.push_back(target);
    }
  }
  return set;
}

}  // namespace hebbline
