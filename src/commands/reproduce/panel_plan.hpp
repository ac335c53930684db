#pragma once

#include <optional>
#include <string>
#include <vector>

#include "commands/reproduce/selection.hpp"

namespace hebbline::reproduce {

/// A panel as a figure file describes it, to be filled from the results of its runs.
class PanelPlan {
 public:
  /// `defaults` is the [figure] table, which may hold any key of a panel.
  PanelPlan(const Node& own, const Node& defaults);
  static std::vector<std::string> keys();

  [[nodiscard]] std::vector<std::string> runs() const;
  /// The run whose own figure supplies the panel; empty if it is made from tables.
  [[nodiscard]] std::string drawn_run() const;
  [[nodiscard]] Panel operator()(const Results& results) const;

 private:
  /// Curves from a run, or without a selection the points that the file lists.
  struct Layer {
    Node table;
    Series blank;
    std::optional<Selection> selection;
  };

  void add_curves(Panel& panel, const Layer& layer, const Results& results) const;
  void add_map(Panel& panel, const Layer& layer, const Results& results) const;
  [[nodiscard]] Panel borrowed(const Results& results) const;

  Node table_;
  std::string style_;
  /// 100 for a panel in per cent.
  double scale_;
  Panel blank_;
  std::vector<Layer> layers_;
};

}  // namespace hebbline::reproduce
