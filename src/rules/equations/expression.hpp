#pragma once

#include <functional>

#include "rules/equations/graph.hpp"
#include "rules/equations/tokens.hpp"

namespace hebbline::equations {

/// What the names of an expression mean.
struct Scope {
  const Source& source;
  Graph& graph;
  /// Refuses a name that it does not know. `depth` is to be passed on to any further parsing.
  std::function<Term(const Token& name, int depth)> look_up;
  /// Gives a new random number, for rand() or randn().
  std::function<Term(const Token& name, bool is_normal)> draw;
};

/// Reads all the tokens up to the end token, with the precedence of Python.
Term parse_expression(const Scope& scope, std::span<const Token> tokens, int depth = 0);

}  // namespace hebbline::equations
