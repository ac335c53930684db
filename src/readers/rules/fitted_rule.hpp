#pragma once

// The file that `fit` writes: a rule, all its values, and where they came from.

#include <optional>
#include <string>
#include <vector>

#include "formats/document/document.hpp"

namespace hebbline {

struct FittedRule {
  /// A built-in rule as "NAME" or "NAME:PRESET", or else the text of a file of equations.
  std::string base = {};
  std::string equations = {};
  /// A table with a member for each parameter.
  Node values = {.key = "values"};
  /// How it was fitted, and to what.
  Node fit = {.key = "fit"};
  /// Then `fit` holds draws of the free values.
  bool is_posterior = false;
};

/// Nothing if the file is TOML of another kind. Refuses a posterior, which is no one rule.
std::optional<FittedRule> parse_fitted_rule(const std::string& bytes, const std::string& name);
/// Nothing if the file is TOML of another kind.
std::optional<FittedRule> parse_posterior_file(const std::string& bytes, const std::string& name);
std::string format_fitted_rule(const FittedRule& rule);

/// A table's members as lines of TOML, with the tables in it last.
std::string format_members(const Node& table, const std::string& path);

}  // namespace hebbline
