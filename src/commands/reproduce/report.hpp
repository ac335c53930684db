#pragma once

#include <span>
#include <string>

#include "commands/reproduce/paper.hpp"

namespace hebbline::reproduce {

/// One HTML page that needs no other file: the scorecard, then each figure with its claims. The
/// papers must have been run with their panels, and scored.
std::string make_report(std::span<const Paper> papers, Session& session);

}  // namespace hebbline::reproduce
