#pragma once

#include <map>
#include <string>
#include <vector>

#include "commands/reproduce/claim.hpp"
#include "commands/reproduce/panel_plan.hpp"
#include "commands/reproduce/variant.hpp"

namespace hebbline::reproduce {

/// An experiment file that also describes a figure: variants of the experiment, panels and claims.
struct FigureFile {
  /// `settings` join those at the top of the file.
  FigureFile(const Node& table, std::span<const Setting> settings);

  /// The figure, from results that hold every run of its panels.
  [[nodiscard]] Figure draw() const;
  /// How far each curve lies from its published points, given the runs of those curves.
  [[nodiscard]] std::vector<Comparison> compare() const;

  /// As the file was named, such as "papers/lee2009/fig2.toml".
  std::string path;
  /// The paper's name for it, such as "Figure 2".
  std::string name;
  std::string title;
  std::string caption;
  /// Where its published points are: a built-in paper or a table. Empty if it has none.
  std::string points;
  /// Under both readings.
  std::map<std::string, Variant> runs;
  std::vector<PanelPlan> panels;
  std::vector<Claim> claims;

  Digitised digitised;
  Results results;

 private:
  void add_runs(const Node& table, std::span<const Setting> settings);
  void add_panels(const Node& own, const Node& figure);

  Figure layout_;
};

}  // namespace hebbline::reproduce
