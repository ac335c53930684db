#pragma once

#include <string>
#include <vector>

#include "hebbline/figure.hpp"
#include "plot/canvas.hpp"

namespace hebbline::plot {

inline constexpr double kDiagramWidth = 44;
inline constexpr double kDiagramHeight = 32;

/// A spike diagram that is ready to draw.
struct Diagram {
  /// Places from -0.5 to 0.5.
  SpikeDiagram spikes = {};
  /// The intervals between the spikes in ms, if they are few.
  std::string caption = {};

  [[nodiscard]] bool is_empty() const { return spikes.pre.empty() && spikes.post.empty(); }
};

/// On one scale, which is that of the square root of each interval, so that the order of close
/// spikes shows beside long pauses.
std::vector<Diagram> diagrams_of(const Axis& axis);
void draw_diagram(Canvas& canvas, const Diagram& diagram, Point centre, double width);
/// Names the lines of the diagrams that stand level with `end`.
void draw_diagram_key(Canvas& canvas, Point end);

}  // namespace hebbline::plot
