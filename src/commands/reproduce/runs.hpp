#pragma once

#include <span>
#include <string>

#include "commands/reproduce/paper.hpp"

namespace hebbline::reproduce {

/// Fills each figure's results with the runs that its claims need, and its panels too if the
/// session draws. An experiment that several figures share is run once.
void run_figures(std::span<Paper> papers, Session& session);

/// The table of one of a figure's runs.
Table run_one(FigureFile& figure, const std::string& name, Session& session);

/// A sentence on the dendritic tree that the figure's runs use; empty if they use none.
std::string tree_in_use(const FigureFile& figure, const Session& session);

}  // namespace hebbline::reproduce
