#include "readers/rules/rule_file.hpp"

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/rules/equation_file.hpp"
#include "readers/rules/fitted_rule.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace {

ChosenRule written_rule(const std::string& bytes, const std::string& name, Progress& progress) {
  const EquationRule made = equation_rule(bytes, name);
  for (const std::string& warning : made.warnings) progress.warn(warning);
  return {name, made.rule, Values(*made.rule), {}, decode_text(bytes, name)};
}

}  // namespace

ChosenRule read_rule(const std::string& bytes, const std::string& name, Progress& progress) {
  const std::optional<FittedRule> fitted = parse_fitted_rule(bytes, name);
  if (!fitted) return written_rule(bytes, name, progress);
  std::string where = quote(name) + (fitted->equations.empty() ? "" : ", in its equations");
  try {
    ChosenRule chosen = fitted->equations.empty() ? built_in_rule(fitted->base)
                                                  : written_rule(fitted->equations, name, progress);
    chosen.label = name;
    for (const Node& value : fitted->values.children) {
      where = value.where();
      chosen.values.set(value.key, value.value);
    }
    return chosen;
  } catch (const InputError& error) {
    fail("{}: {}", where, error.what());
  }
}

}  // namespace hebbline
