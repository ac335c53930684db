#pragma once

// Turns the names and keys of an experiment into the things that they mean.

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "engine/session.hpp"
#include "hebbline/error.hpp"
#include "rules/rule.hpp"

namespace hebbline {

struct ChosenRule {
  /// For the `rule` column: as the user named it.
  std::string label;
  std::shared_ptr<const Rule> rule;
  Values values;
  /// What the rule is made from: a built-in "NAME" or "NAME:PRESET", or else a file's equations.
  std::string base = {};
  std::string equations = {};
  /// Came with "all" as a newcomer, so that a key without prefix means its elders if it can.
  bool yields = false;

  /// For messages: the label with any caveat.
  [[nodiscard]] std::string shown() const;
  /// For figures: that, with the preset which a bare name stands for.
  [[nodiscard]] std::string legend() const;
  /// Empty for a file, and for a rule that has none.
  [[nodiscard]] std::string_view preset() const;
};

/// Whether a rule's name is that of a file.
bool names_rule_file(const std::string& name);
/// "NAME" or "NAME:PRESET".
ChosenRule built_in_rule(const std::string& name);
/// One built-in rule or rule file, as "NAME", "NAME:PRESET" or "FILE.toml".
ChosenRule choose_rule(Session& session, const std::string& name);
/// The experiment's rules with "all" and "all:PRESET" spelled out, or `fallback` if it names none.
/// Its settings are not yet applied.
std::vector<ChosenRule> choose_rules(Session& session, std::string_view fallback = {});
/// A copy of the table whose `rule` column has the names to show in a figure.
Table with_shown_names(Table table, std::span<const ChosenRule> rules);

/// Something with parameters, and the prefixes by which a key may single it out.
struct Owner {
  Values* values;
  std::vector<std::string> prefixes;
  /// A key without a prefix never means one of its parameters.
  bool needs_prefix = false;
  /// As ChosenRule::yields.
  bool yields = false;
};

std::vector<Owner> owners_of(std::span<ChosenRule> rules);

/// One parameter of one owner, by their indices.
struct Target {
  std::size_t owner;
  std::size_t parameter;

  bool operator==(const Target&) const = default;
};

/// No owner has the key.
struct UnknownKey : InputError {
  UnknownKey(std::string_view unknown, const std::string& message)
      : InputError(message), key(unknown) {}

  std::string key;
};

/// Every parameter that a key such as "c_pre" or "cd.c_pre" means. Throws InputError if there is
/// none, or if the key means different things to different owners.
std::vector<Target> resolve_key(std::string_view key, std::span<const Owner> owners);
/// Returns the parameters that were set.
std::vector<Target> apply_settings(std::span<const Setting> settings,
                                   std::span<const Owner> owners);

}  // namespace hebbline
