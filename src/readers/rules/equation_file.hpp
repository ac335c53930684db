#pragma once

// The TOML file in which a user writes a rule as equations.

#include <string>

#include "rules/equations/rule.hpp"

namespace hebbline {

/// `bytes` may be in any encoding that decode_text knows. The rule is called after the file's name.
/// Throws InputError with the place of any mistake.
EquationRule equation_rule(const std::string& bytes, const std::string& name);

}  // namespace hebbline
