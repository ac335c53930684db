#pragma once

#include <memory>
#include <string>
#include <vector>

#include "rules/equations/definition.hpp"
#include "rules/rule.hpp"

namespace hebbline {

struct EquationRule {
  /// Owns all its text and code.
  std::shared_ptr<const Rule> rule;
  std::vector<std::string> warnings;
};

/// Throws InputError, with the place in the source, if the definition makes no sense.
EquationRule compile_rule(equations::Definition definition);

namespace equations {

/// Every slot of a frame, once what is fixed has been worked out from these parameters.
std::vector<double> evaluate(const Frame& frame, std::span<const double> parameters);

}  // namespace equations
}  // namespace hebbline
