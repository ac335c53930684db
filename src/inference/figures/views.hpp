#pragma once

// How to lay out a data set: against lag or rate where rows vary in that alone, and otherwise under
// small diagrams of their spikes.

#include <span>
#include <string>
#include <vector>

#include "hebbline/figure.hpp"
#include "protocols/stimulus.hpp"
#include "readers/measurements/data_set.hpp"

namespace hebbline {

inline constexpr std::string_view kChangeLabel = "Change in strength (fraction)";

/// A panel for some of a set's rows.
struct DataView {
  enum class Kind { lags, rates, motifs };

  Kind kind;
  /// With its axes, and no series yet.
  Panel panel;
  Series measured = {};
  /// Where to draw a model: finely over lags, and otherwise at the rows' own protocols.
  std::vector<double> x = {};
  std::vector<Stimulus> motifs = {};
  /// The rows that it shows, in the order of `measured`.
  std::vector<std::size_t> rows = {};
};

/// Every row is in one at least.
std::vector<DataView> views_of(const DataSet& data);
/// These rows, with a place for each motif.
DataView motif_view(const DataSet& data, std::span<const std::size_t> rows);

/// Appends views' panels to a figure in whole rows: motifs across it, and others two abreast.
void arrange(Figure& figure, std::vector<DataView> views);
/// A figure of these views alone.
Figure figure_of_views(std::vector<DataView> views);

}  // namespace hebbline
