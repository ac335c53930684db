#pragma once

#include <string>

#include "engine/choices.hpp"

namespace hebbline {

/// The rule in a file's text, whether it was written as equations or by `fit`.
ChosenRule read_rule(const std::string& bytes, const std::string& name, Progress& progress);

}  // namespace hebbline
