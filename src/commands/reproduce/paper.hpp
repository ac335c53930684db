#pragma once

#include <string>
#include <vector>

#include "commands/reproduce/figure_file.hpp"

namespace hebbline {
class Session;
}

namespace hebbline::reproduce {

/// A folder of figure files. Its README.md has the title as its heading, then the citation, and
/// then a paragraph on what the reconstruction changes.
struct Paper {
  std::string name;
  std::string title = {};
  std::string citation = {};
  std::string reconstruction = {};
  std::vector<FigureFile> figures = {};
  bool is_built_in = false;

  /// In the order of their ids: C2 before C10.
  [[nodiscard]] std::vector<const Claim*> claims() const;
};

std::vector<std::string> built_in_papers();
Paper built_in_paper(const std::string& name, std::span<const Setting> settings = {});

/// The papers and figures that the session's options pick: built in, or a folder or file on disk.
std::vector<Paper> choose_papers(Session& session);

}  // namespace hebbline::reproduce
