#pragma once

// What holds, as tables, words and a picture. The papers must have been run.

#include <span>
#include <string>

#include "commands/reproduce/paper.hpp"

namespace hebbline::reproduce {

/// The claims with that verdict, and if a kind is given, of that kind.
std::size_t count(std::span<const Paper> papers, Reading reading, Verdict verdict,
                  std::string_view kind = {});
std::string tally_in_words(std::span<const Paper> papers, Reading reading);

Table claim_rows(std::span<const Paper> papers);
Table check_rows(std::span<const Paper> papers);
/// A row for each curve that has published points.
Table error_rows(std::span<const Paper> papers);

/// Those that the paper's files mark for its overview.
std::vector<Panel> overview_panels(const Paper& paper);
/// Those panels, and a chart of the verdicts.
Figure overview(std::span<const Paper> papers);

}  // namespace hebbline::reproduce
