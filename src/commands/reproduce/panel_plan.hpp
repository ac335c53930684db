#pragma once

#include <string>
#include <vector>

#include "commands/reproduce/layer.hpp"

namespace hebbline::reproduce {

/// A panel as a figure file describes it, to be filled from the results of its runs.
class PanelPlan {
 public:
  /// The table must hold any defaults of the [figure], which are among `keys()`.
  explicit PanelPlan(Node table);
  static std::vector<std::string> keys();

  [[nodiscard]] std::span<const Layer> layers() const { return layers_; }
  [[nodiscard]] std::vector<std::string> runs() const;
  /// The run whose own figure supplies the panel; empty if it is made from tables.
  [[nodiscard]] std::string drawn_run() const;
  /// Its title in the overview of the paper; empty if it is not shown there.
  [[nodiscard]] std::string overview_title() const { return text_of(table_, "overview"); }
  /// Maps of a figure that have the same name share their colours.
  [[nodiscard]] std::string scale_name() const { return text_of(table_, "scale"); }
  [[nodiscard]] Panel operator()(const Results& results, const Digitised& digitised) const;

 private:
  [[nodiscard]] Panel borrowed(const Results& results) const;

  Node table_;
  Panel blank_;
  std::vector<Layer> layers_;
};

}  // namespace hebbline::reproduce
