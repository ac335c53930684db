#pragma once

// Any rule as equations. A built-in rule's are in src/rules/forms/, without their parameters.

#include "engine/choices.hpp"
#include "rules/equations/definition.hpp"

namespace hebbline::exporting {

struct Form {
  /// Its parameters hold the chosen values. A choice `bounds` is there as constants such as
  /// `bounds_soft`, which are 1 or 0.
  equations::Definition definition;
  bool is_built_in = false;
  std::vector<std::string> warnings = {};
};

/// With any front end written into on_pre. Throws InputError, with the reason, if there is none.
Form form_of(const ChosenRule& chosen);

}  // namespace hebbline::exporting
