#pragma once

#include <span>
#include <string>

#include "commands/reproduce/paper.hpp"

namespace hebbline::reproduce {

/// What the figures' runs are wanted for.
struct Needs {
  bool claims, panels;
  /// With published points.
  bool comparisons;
};

/// Fills each figure's results, and scores its claims if they are needed. An experiment that
/// several figures or both readings share is run once.
void run_figures(std::span<Paper> papers, const Needs& needs, Session& session);

/// The table of one of a figure's runs.
Table run_one(FigureFile& figure, const std::string& name, Session& session);

/// A sentence on the dendritic tree that the figure's runs use; empty if they use none.
std::string tree_in_use(const FigureFile& figure, const Session& session);

}  // namespace hebbline::reproduce
