#pragma once

#include <array>
#include <cstddef>

#include "hebbline/figure.hpp"
#include "plot/canvas.hpp"
#include "plot/scale.hpp"

namespace hebbline::plot {

/// The area of a panel that shows data.
struct Frame {
  Box box;
  Scale x;
  Scale y;

  [[nodiscard]] Point place(double at_x, double at_y) const {
    return {box.left + x.share(at_x) * box.width(), box.bottom + y.share(at_y) * box.height()};
  }
};

/// The positions that a panel needs on each axis.
struct Extents {
  Extent x;
  Extent y;
};

/// Pixels per point in what is too dense to draw piece by piece.
inline constexpr double kPixelsPerPoint = 2;

// series.cpp
inline bool is_curve(const Series& series) {
  return series.style == Series::Style::line || series.style == Series::Style::steps;
}
inline bool is_filled(const Series& series) {
  return series.style == Series::Style::bars || series.style == Series::Style::histogram;
}
Pen pen_of(const Panel& panel, std::size_t series);
/// From its error or its interval. An end that is missing is the value itself.
Extent interval_of(const Series& series, std::size_t index);
std::array<Point, 2> interval_ends(const Series& series, std::size_t index, const Frame& frame);
/// What stands for the series in a legend.
void draw_sample(Canvas& canvas, Series::Style style, const Pen& pen, bool has_band,
                 const Box& box);
Extents series_extents(const Panel& panel);
void draw_series(Canvas& canvas, const Panel& panel, const Frame& frame);

// shading.cpp
/// Null if nothing in the panel is coloured by value.
const ColourScale* colour_scale_of(const Panel& panel);
/// Of the values, and of the colours from full blue to full red.
Extent colour_values(const Panel& panel);
Extent colour_limits(const Panel& panel);
/// Of the heat map and the segments; the latter's have the proportions of `box`.
Extents shading_extents(const Panel& panel, const Box& box);
void draw_shading(Canvas& canvas, const Panel& panel, const Frame& frame);

// notes.cpp
/// The room that the panel's words need above its data.
double headroom(const Panel& panel, const Frame& frame);
void draw_spans(Canvas& canvas, const Panel& panel, const Frame& frame);
void draw_note(Canvas& canvas, const Panel& panel, const Frame& frame);

// layout.cpp
/// Throws InputError if the sizes of the figure's arrays do not match.
Canvas draw_figure(const Figure& figure);
/// For a screen of this width: with no more columns than fit, and the legend beneath.
Canvas draw_figure(Figure figure, double room);

}  // namespace hebbline::plot
