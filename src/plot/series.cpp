#include <algorithm>
#include <cmath>

#include "plot/panel.hpp"

namespace hebbline::plot {
namespace {

using Style = Series::Style;

/// A panel with more marks than this is painted as pixels, which bounds the size of the file.
constexpr std::size_t kMostMarks = 8000;
constexpr double kRasterHalfHeight = 0.4;

constexpr double kBandOpacity = 0.22;

bool is_sideways(const Series& series) {
  return series.horizontal && series.style == Style::points;
}

/// The smallest distance between neighbouring bars, in positions on the x axis.
double bar_spacing(const Panel& panel, const Series& like) {
  double spacing = kInfinity;
  for (const Series& series : panel.series) {
    // Each histogram has its own bins.
    const bool counts = like.style == Style::bars ? series.style == Style::bars : &series == &like;
    for (std::size_t index = 1; counts && index < series.x.size(); ++index) {
      const double gap = std::abs(position_on(panel.x, series.x[index]) -
                                  position_on(panel.x, series.x[index - 1]));
      if (gap > 0) spacing = std::min(spacing, gap);
    }
  }
  return std::isinf(spacing) || !panel.x.categories.empty() ? 1 : spacing;
}

/// Of the points within one pixel's width, only the first, lowest, highest and last can be seen.
std::vector<Point> thinned(const std::vector<Point>& points) {
  const auto column = [](Point point) { return std::floor(point.x * kPixelsPerPoint); };
  const auto is_lower = [](Point a, Point b) { return a.y < b.y; };
  std::vector<Point> kept;
  for (auto first = points.begin(); first != points.end();) {
    const auto end = std::find_if(first + 1, points.end(),
                                  [&](Point point) { return column(point) != column(*first); });
    const auto lowest = std::min_element(first, end, is_lower);
    const auto highest = std::max_element(first, end, is_lower);
    for (auto point = first; point != end; ++point) {
      if (point == first || point == lowest || point == highest || point + 1 == end) {
        kept.push_back(*point);
      }
    }
    first = end;
  }
  return kept;
}

/// A stretch of a curve without gaps.
struct Stretch {
  std::vector<Point> middle, lower, upper;
  bool has_band = false;

  /// The value at `index`, but at `x` on the page.
  void add(const Series& series, std::size_t index, double x, const Frame& frame) {
    const auto [low, high] = interval_ends(series, index, frame);
    middle.push_back({x, frame.place(1, series.y[index]).y});
    lower.push_back({x, low.y});
    upper.push_back({x, high.y});
    has_band = has_band || low.y != high.y;
  }

  void draw_band(Canvas& canvas, Colour colour) const {
    if (!has_band) return;
    std::vector<Point> outline = thinned(lower);
    const std::vector<Point> back = thinned(upper);
    outline.insert(outline.end(), back.rbegin(), back.rend());
    canvas.area(std::move(outline), colour, kBandOpacity);
    if (middle.size() == 1) canvas.line({lower[0], upper[0]}, {colour});
  }
};

Pen curve_pen(Pen pen, std::size_t points) {
  pen.width = pen.width < 1 ? 0.8 : points > 2000 ? 1 : 1.6;
  return pen;
}

void draw_curve(Canvas& canvas, const Series& series, const Frame& frame, const Pen& pen) {
  std::vector<Point> line;
  std::vector<Point> lone;
  Stretch stretch;
  for (std::size_t index = 0; index <= series.x.size(); ++index) {
    const Point point = index < series.x.size() ? frame.place(series.x[index], series.y[index])
                                                : Point{kMissing, kMissing};
    if (point.is_placed()) {
      if (series.style == Style::steps && !stretch.middle.empty()) {
        stretch.add(series, index - 1, point.x, frame);
      }
      stretch.add(series, index, point.x, frame);
    } else if (!stretch.middle.empty()) {
      stretch.draw_band(canvas, pen.colour);
      if (stretch.middle.size() == 1) lone.push_back(stretch.middle.front());
      for (const Point& kept : thinned(stretch.middle)) line.push_back(kept);
      line.push_back(point);
      stretch = {};
    }
  }
  canvas.line(std::move(line), curve_pen(pen, series.x.size()));
  canvas.markers(thinned(lone), pen);
}

void draw_errors(Canvas& canvas, const Series& series, const Frame& frame, Colour colour,
                 double shift) {
  const Point cap = is_sideways(series) ? Point{0, 2} : Point{2, 0};
  std::vector<Point> ends;
  for (std::size_t index = 0; index < series.x.size(); ++index) {
    auto [low, high] = interval_ends(series, index, frame);
    if (!high.is_placed() || (low.x == high.x && low.y == high.y)) continue;
    low.x += shift;
    high.x += shift;
    ends.insert(ends.end(), {low, high});
    for (const auto& [x, y] : {low, high}) {
      ends.insert(ends.end(), {{x - cap.x, y - cap.y}, {x + cap.x, y + cap.y}});
    }
  }
  canvas.strokes(ends, {colour});
}

void fill_bars(Canvas& canvas, std::vector<Point> outline, Style style, const Pen& pen) {
  if (pen.is_open) return canvas.line(std::move(outline), {pen.colour, 1, 0, pen.is_dashed});
  // Bars cannot be dashed, so a second round of the palette is paler.
  canvas.area(std::move(outline), pen.colour,
              (style == Style::histogram ? 0.55 : 1) * (pen.pattern % 2 == 0 ? 1 : 0.5));
}

void draw_bars(Canvas& canvas, const Panel& panel, std::size_t which, const Frame& frame) {
  const Series& series = panel.series[which];
  double width = bar_spacing(panel, series) / frame.x.range().span() * frame.box.width();
  double shift = 0;
  if (series.style == Style::bars) {
    const auto bars_before = [&](const Series* end) {
      const auto is_bars = [](const Series& other) { return other.style == Style::bars; };
      return static_cast<double>(std::count_if(panel.series.data(), end, is_bars));
    };
    const double count = bars_before(&panel.series.back() + 1);
    // Gaps between very narrow bars would only shimmer.
    width = (width < 8 ? width : std::min(0.75 * width, 45 * count)) / count;
    shift = (bars_before(&series) - (count - 1) / 2) * width;
  }
  width = std::min(width, 2 * frame.box.width());
  const double base = std::fmax(frame.place(1, 0).y, frame.box.bottom);
  std::vector<Point> outline;
  for (std::size_t index = 0; index < series.x.size(); ++index) {
    const Point end = frame.place(series.x[index], series.y[index]);
    const double left = end.x + shift - width / 2;
    if (!end.is_placed() || left + width < frame.box.left || left > frame.box.right) continue;
    // Bars that touch share one outline, or seams would show between them.
    if (!outline.empty() && std::abs(outline.back().x - left) < 0.05) {
      outline.pop_back();
    } else {
      outline.insert(outline.end(), {{kMissing, kMissing}, {left, base}});
    }
    outline.insert(outline.end(), {{left, end.y}, {left + width, end.y}, {left + width, base}});
  }
  fill_bars(canvas, std::move(outline), series.style, pen_of(panel, which));
  draw_errors(canvas, series, frame, kInk, shift);
}

double raster_half_height(const Frame& frame) {
  return std::max(0.25, kRasterHalfHeight / frame.y.range().span() * frame.box.height());
}

void draw_marks(Canvas& canvas, const Series& series, const Frame& frame, Pen pen) {
  const double half = raster_half_height(frame);
  std::vector<Point> points;
  for (std::size_t index = 0; index < series.x.size(); ++index) {
    const Point point = frame.place(series.x[index], series.y[index]);
    if (!frame.box.holds(point)) continue;
    if (series.style == Style::points) {
      points.push_back(point);
    } else {
      points.insert(points.end(), {{point.x, point.y - half}, {point.x, point.y + half}});
    }
  }
  if (series.style == Style::raster) return canvas.strokes(points, {pen.colour});
  draw_errors(canvas, series, frame, pen.colour, 0);
  if (points.size() > 200) pen.width /= 2;
  canvas.markers(std::move(points), pen);
}

bool is_marks(const Series& series) {
  return series.style == Style::points || series.style == Style::raster;
}

/// The more marks fall on a pixel the darker it is, so that rates still show in a dense raster.
void paint_marks(Canvas& canvas, const Panel& panel, const Frame& frame) {
  const Box& box = frame.box;
  Image image{static_cast<std::size_t>(box.width() * kPixelsPerPoint),
              static_cast<std::size_t>(box.height() * kPixelsPerPoint),
              {}};
  image.pixels.assign(image.columns * image.rows, kPaper);
  std::vector<double> hits(image.pixels.size());
  const auto pixel = [](double offset, std::size_t count) {
    return std::min(static_cast<std::size_t>(std::max(0.0, offset * kPixelsPerPoint)), count - 1);
  };
  for (std::size_t which = 0; which < panel.series.size(); ++which) {
    const Series& series = panel.series[which];
    const Colour colour = pen_of(panel, which).colour;
    const double half = series.style == Style::raster ? raster_half_height(frame) - 0.25 : 0.5;
    for (std::size_t index = 0; is_marks(series) && index < series.x.size(); ++index) {
      const Point point = frame.place(series.x[index], series.y[index]);
      if (!box.holds(point)) continue;
      const std::size_t column = pixel(point.x - box.left, image.columns);
      const std::size_t last = pixel(point.y + half - box.bottom, image.rows);
      for (std::size_t row = pixel(point.y - half - box.bottom, image.rows); row <= last; ++row) {
        hits[row * image.columns + column] += 1;
        image.pixels[row * image.columns + column] = colour;
      }
    }
  }
  std::vector<double> marked = hits;
  std::erase(marked, 0);
  if (marked.empty()) return;
  const auto darkest = marked.begin() + static_cast<std::ptrdiff_t>(marked.size() * 9 / 10);
  std::nth_element(marked.begin(), darkest, marked.end());
  for (std::size_t index = 0; index < hits.size(); ++index) {
    const double share = std::min(1.0, hits[index] / *darkest);
    image.pixels[index] = mix(kPaper, image.pixels[index], 0.15 + 0.85 * share);
  }
  canvas.image(std::move(image), box);
}

void add_margin(Extent& extent, double share, bool keeps_zero) {
  if (extent.is_empty()) return;
  const double margin = share * extent.span();
  if (!keeps_zero || extent.low != 0) extent.low -= margin;
  if (!keeps_zero || extent.high != 0) extent.high += margin;
}

}  // namespace

Pen pen_of(const Panel& panel, std::size_t series) {
  const Series& drawn = panel.series[series];
  const int index = std::abs(drawn.colour.value_or(static_cast<int>(series)));
  return {mix(palette_colour(index), kPaper, drawn.faint ? 0.55 : 0), drawn.faint ? 0.7 : 1,
          index / static_cast<int>(kPalette.size()), drawn.dashed, drawn.open};
}

Extent interval_of(const Series& series, std::size_t index) {
  const double value = (is_sideways(series) ? series.x : series.y)[index];
  const double error = series.error.empty() ? 0 : series.error[index];
  const double low = series.low.empty() ? value - error : series.low[index];
  const double high = series.high.empty() ? value + error : series.high[index];
  return {std::isfinite(low) ? low : value, std::isfinite(high) ? high : value};
}

std::array<Point, 2> interval_ends(const Series& series, std::size_t index, const Frame& frame) {
  const auto end_at = [&](double value) {
    Point end = is_sideways(series) ? frame.place(value, series.y[index])
                                    : frame.place(series.x[index], value);
    // On a logarithmic axis, what is not positive lies beyond the edge.
    double& along = is_sideways(series) ? end.x : end.y;
    if (std::isnan(along)) along = (is_sideways(series) ? frame.box.left : frame.box.bottom) - 5;
    return end;
  };
  const Extent interval = interval_of(series, index);
  return {end_at(interval.low), end_at(interval.high)};
}

void draw_sample(Canvas& canvas, Style style, const Pen& pen, bool has_band, const Box& box) {
  const auto [x, y] = box.centre();
  if (style == Style::points) return canvas.markers({{x, y}}, pen);
  if (style == Style::raster) return canvas.line({{x, box.bottom}, {x, box.top}}, {pen.colour});
  if (style == Style::bars || style == Style::histogram) {
    std::vector<Point> outline = corners({x - 6, box.bottom, x + 6, box.top});
    outline.push_back(outline.front());
    return fill_bars(canvas, std::move(outline), style, pen);
  }
  if (has_band) canvas.area(corners(box), pen.colour, kBandOpacity);
  canvas.line({{box.left, y}, {box.right, y}}, curve_pen(pen, 2));
}

Extents series_extents(const Panel& panel) {
  const Scale shown(panel.x, {-1e300, 1e300});
  Extents all;
  double x_margin = 0;
  for (const Series& series : panel.series) {
    if (is_marks(series))
      x_margin = std::max(x_margin, series.style == Style::points ? 0.04 : 0.01);
    const double half_bar = is_filled(series) ? bar_spacing(panel, series) / 2 : 0;
    const double half_stroke = series.style == Style::raster ? kRasterHalfHeight : 0;
    for (std::size_t index = 0; index < series.x.size(); ++index) {
      const double x = position_on(panel.x, series.x[index]);
      if (!(x >= shown.range().low && x <= shown.range().high)) continue;
      all.x.include({x - half_bar, x + half_bar});
      for (const double side : {-half_stroke, half_stroke}) {
        all.y.include(position_on(panel.y, series.y[index] + side));
      }
      const auto [low, high] = interval_of(series, index);
      for (const double end : {low, high}) {
        is_sideways(series) ? all.x.include(position_on(panel.x, end))
                            : all.y.include(position_on(panel.y, end));
      }
    }
  }
  const bool has_bars = std::ranges::any_of(panel.series, is_filled);
  if (has_bars) all.y.include(position_on(panel.y, 0));
  if (!panel.map) {
    add_margin(all.x, x_margin, false);
    add_margin(all.y, 0.05, has_bars);
  }
  return all;
}

void draw_series(Canvas& canvas, const Panel& panel, const Frame& frame) {
  std::size_t marks = 0;
  for (const Series& series : panel.series) marks += is_marks(series) ? series.x.size() : 0;
  const bool is_dense = marks > kMostMarks && !panel.map;
  if (is_dense) paint_marks(canvas, panel, frame);

  draw_spans(canvas, panel, frame);

  const auto has_level = [](const Series& series) { return series.style != Style::raster; };
  const Box& box = frame.box;
  const Point zero = frame.place(0, 0);
  if (std::ranges::any_of(panel.series, is_sideways)) {
    canvas.line({{zero.x, box.bottom}, {zero.x, box.top}}, {kGrey, 0.6});
  } else if (zero.y > box.bottom && zero.y < box.top && panel.y.categories.empty() && !panel.map &&
             !panel.segments && std::ranges::any_of(panel.series, has_level)) {
    canvas.line({{box.left, zero.y}, {box.right, zero.y}}, {kGrey, 0.6});
  }
  for (std::size_t which = 0; which < panel.series.size(); ++which) {
    const Series& series = panel.series[which];
    if (is_filled(series)) {
      draw_bars(canvas, panel, which, frame);
    } else if (is_curve(series)) {
      draw_curve(canvas, series, frame, pen_of(panel, which));
    } else if (!is_dense) {
      draw_marks(canvas, series, frame, pen_of(panel, which));
    }
  }
}

}  // namespace hebbline::plot
