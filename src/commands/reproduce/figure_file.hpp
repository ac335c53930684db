#pragma once

#include <map>
#include <string>
#include <vector>

#include "commands/reproduce/claim.hpp"
#include "commands/reproduce/panel_plan.hpp"

namespace hebbline::reproduce {

/// An experiment file that also describes a figure: variants of the experiment, panels and claims.
struct FigureFile {
  /// `settings` join those at the top of the file.
  FigureFile(const Node& table, std::span<const Setting> settings);

  /// The figure, from results that hold every run of its panels.
  [[nodiscard]] Figure draw() const;

  /// As the file was named, such as "papers/lee2009/fig2.toml".
  std::string path;
  /// The paper's name for it, such as "Figure 2".
  std::string name;
  std::string title;
  std::string caption;
  std::map<std::string, Experiment> runs;
  std::vector<PanelPlan> panels;
  std::vector<Claim> claims;

  Results results;

 private:
  Figure layout_;
};

}  // namespace hebbline::reproduce
