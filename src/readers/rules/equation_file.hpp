#pragma once

// The TOML file in which a user writes a rule as equations.

#include <string>

#include "formats/document/document.hpp"
#include "rules/equations/rule.hpp"

namespace hebbline {

/// `bytes` may be in any encoding that decode_text knows. The rule is called after the file's name.
/// Throws InputError with the place of any mistake.
EquationRule equation_rule(const std::string& bytes, const std::string& name);
/// The same file before it is compiled. Mistakes that leave the rest readable are listed in it.
equations::Definition equation_definition(const std::string& bytes, const std::string& name);
equations::Definition equation_definition(const Node& root, equations::Source source);

}  // namespace hebbline
