#pragma once

#include <optional>
#include <string>
#include <vector>

namespace hebbline {

// A figure as plain data, for any plotting back end. All strings are literal text, never markup.

/// A few spikes on two time lines, in ms.
struct SpikeDiagram {
  std::vector<double> pre = {};
  std::vector<double> post = {};
};

struct Axis {
  /// With its unit, as in "Lag (ms)".
  std::string label = {};
  bool log = false;
  std::optional<double> min = {};
  std::optional<double> max = {};
  /// If not empty, the names of the positions 0, 1, 2, ...
  std::vector<std::string> categories = {};
  /// Empty, or one for each category, drawn in place of its name unless it has no spikes.
  std::vector<SpikeDiagram> diagrams = {};
};

struct Series {
  /// A histogram's x are the centres of its bins. Its bars touch, and overlay those of another.
  enum class Style { line, steps, points, bars, raster, histogram };
  /// The colour for measurements and guides.
  static constexpr int kBlack = 6;

  /// Shown in the legend unless empty.
  std::string label = {};
  Style style = Style::line;
  std::vector<double> x = {};
  std::vector<double> y = {};
  /// Empty, or a half-width for each y: a band around lines, error bars on points and bars.
  std::vector<double> error = {};
  /// An index into the palette; by default the series' position in its panel.
  std::optional<int> colour = {};
  /// In place of `error`: both empty, or the two ends of an interval for each y (NaN for none).
  std::vector<double> low = {};
  std::vector<double> high = {};
  bool dashed = false;
  /// Markers and bars are outlines.
  bool open = false;
  /// Thin and pale, as a background to other series. Black becomes grey.
  bool faint = false;
  /// For points: the errors or intervals are those of x, as in a ranking with names on the y axis.
  bool horizontal = false;
};

/// Colours for values that lie either side of zero.
struct ColourScale {
  std::string label = {};
  /// The scale runs from -limit to limit; by default to the largest magnitude.
  std::optional<double> limit = {};
  /// A magnitude. If given, the scale runs from -negative_limit instead, still white at zero.
  std::optional<double> negative_limit = {};
};

struct HeatMap {
  std::vector<double> x = {};
  std::vector<double> y = {};
  /// z[row * x.size() + column]; NaN is drawn grey.
  std::vector<double> z = {};
  ColourScale scale = {};
};

/// Straight pieces coloured by a value and drawn with equal scales on both axes, as for a dendrite.
struct Segments {
  struct Piece {
    double x0, y0, x1, y1;
    /// In the units of the axes.
    double width;
    /// NaN is drawn grey.
    double value;
  };
  std::vector<Piece> pieces = {};
  ColourScale scale = {};
};

struct Panel {
  /// A shaded stretch of the x axis, or a vertical mark if its ends are equal. It does not widen
  /// the axis, so an end may be infinite.
  struct Span {
    double from = 0;
    double to = 0;
    /// Written at its top, once for all the panel's spans that share it.
    std::string label = {};
    /// An index into the palette; grey by default.
    std::optional<int> colour = {};
  };

  std::string title = {};
  Axis x = {};
  Axis y = {};
  std::vector<Series> series = {};
  std::optional<HeatMap> map = {};
  std::optional<Segments> segments = {};
  /// Relative to the other rows of the figure.
  double height = 1;
  std::vector<Span> spans = {};
  /// A few words, such as "r = 0.82", in the emptiest corner. "\n" starts another line.
  std::string note = {};
  /// How many of the figure's columns it spans.
  int width = 1;
};

struct Figure {
  std::string title = {};
  /// Row by row.
  std::vector<Panel> panels = {};
  int columns = 1;
  /// Stacked panels with one x axis, labelled at the bottom.
  bool shared_x = false;
  /// The panels of a row that have the same y label have one y range.
  bool shared_y = false;
  /// Many small panels. An axis label that repeats its neighbour's is written at the edge only.
  bool sheet = false;
};

/// Draws to an .svg, .png or .pdf file, whole or not at all.
void save_figure(const Figure& figure, const std::string& path);

}  // namespace hebbline
