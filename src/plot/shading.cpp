#include <algorithm>
#include <cmath>
#include <map>

#include "plot/panel.hpp"

namespace hebbline::plot {
namespace {

constexpr std::size_t kMostPixels = 1200;

double shade_of(double value, const Extent& limits) {
  return value / (value < 0 ? -limits.low : limits.high);
}

/// A row or column of a heat map. It reaches half way to each neighbour.
struct Cell {
  double centre;
  std::size_t index;
  Extent reach = {};
};

std::vector<Cell> cells_along(const Axis& axis, const std::vector<double>& values) {
  std::vector<Cell> cells;
  for (std::size_t index = 0; index < values.size(); ++index) {
    const double centre = position_on(axis, values[index]);
    if (!std::isnan(centre)) cells.push_back({centre, index});
  }
  std::sort(cells.begin(), cells.end(), [](auto& a, auto& b) { return a.centre < b.centre; });
  for (std::size_t index = 0; index < cells.size(); ++index) {
    const auto gap = [&](std::size_t after) {
      after = std::min(std::max<std::size_t>(after, 1), cells.size() - 1);
      return after == 0 ? 1 : cells[after].centre - cells[after - 1].centre;
    };
    cells[index].reach = {cells[index].centre - gap(index) / 2,
                          cells[index].centre + gap(index + 1) / 2};
  }
  return cells;
}

/// The rows or columns that each pixel shows: one, or several where they are finer than pixels.
std::vector<std::vector<std::size_t>> cells_by_pixel(const std::vector<Cell>& cells,
                                                     const Scale& scale, double length) {
  // A whole number of pixels for each cell keeps an even grid even.
  const auto wanted = static_cast<std::size_t>(length * kPixelsPerPoint);
  const std::size_t count = std::min((wanted / cells.size() + 1) * cells.size(), kMostPixels);
  const auto pixel = [&](double position, double offset) {
    const auto pixels = static_cast<double>(count);
    return static_cast<std::size_t>(
        std::clamp(scale.share_at(position) * pixels + offset, 0.0, pixels));
  };
  std::vector<std::vector<std::size_t>> shown(count);
  for (const Cell& cell : cells) {
    if (cell.reach.high <= scale.range().low) continue;
    const std::size_t first = std::min(pixel(cell.reach.low, 0.5), pixel(cell.centre, 0));
    const std::size_t end = std::max(pixel(cell.reach.high, 0.5), pixel(cell.centre, 1));
    for (std::size_t index = first; index < end; ++index) shown[index].push_back(cell.index);
  }
  return shown;
}

/// As pixels, so that uneven grids and huge matrices cost no more than others.
void draw_map(Canvas& canvas, const Panel& panel, const HeatMap& map, const Frame& frame) {
  const std::vector<Cell> across = cells_along(panel.x, map.x);
  const std::vector<Cell> up = cells_along(panel.y, map.y);
  if (across.empty() || up.empty()) return;
  const auto columns = cells_by_pixel(across, frame.x, frame.box.width());
  const auto rows = cells_by_pixel(up, frame.y, frame.box.height());
  const Extent limits = colour_limits(panel);
  Image image{columns.size(), rows.size(), {}};
  for (const auto& pixel_rows : rows) {
    for (const auto& pixel_columns : columns) {
      // The strongest value, since a mean would hide a single strong connection.
      double strongest = kMissing;
      for (const std::size_t row : pixel_rows) {
        for (const std::size_t column : pixel_columns) {
          const double value = shade_of(map.z[row * map.x.size() + column], limits);
          if (std::isnan(strongest) || std::abs(value) > std::abs(strongest)) strongest = value;
        }
      }
      const bool is_outside = pixel_rows.empty() || pixel_columns.empty();
      image.pixels.push_back(is_outside ? kPaper : diverging(strongest));
    }
  }
  canvas.image(std::move(image), frame.box);
}

void draw_segments(Canvas& canvas, const Segments& segments, Extent limits, const Frame& frame) {
  constexpr double kShades = 24;
  const double points_per_unit = frame.box.width() / frame.x.range().span();
  // Rounded, so that few pens draw them all.
  std::map<std::pair<double, Colour>, std::vector<Point>> by_pen;
  for (const Segments::Piece& piece : segments.pieces) {
    const double width = std::fmin(std::fmax(std::round(piece.width * points_per_unit), 1.2), 20);
    const Colour colour = diverging(std::round(shade_of(piece.value, limits) * kShades) / kShades);
    for (const Point end : {frame.place(piece.x0, piece.y0), frame.place(piece.x1, piece.y1)}) {
      by_pen[{width, colour}].push_back(end);
    }
  }
  // An outline, or pieces whose value is near zero would vanish into the paper.
  for (const auto& [pen, ends] : by_pen) canvas.strokes(ends, {kGrey, pen.first + 0.7});
  for (const auto& [pen, ends] : by_pen) canvas.strokes(ends, {pen.second, pen.first});
}

Extents segment_extents(const Segments& segments, const Box& box) {
  Extents all;
  for (const Segments::Piece& piece : segments.pieces) {
    for (const double x : {piece.x0, piece.x1}) all.x.include(position_on({}, x));
    for (const double y : {piece.y0, piece.y1}) all.y.include(position_on({}, y));
  }
  if (all.x.is_empty() || all.y.is_empty()) return {};
  const double units_per_point =
      1.06 * std::max(all.x.span() / box.width(), all.y.span() / box.height());
  const auto around = [&](const Extent& extent, double length) {
    const double middle = (extent.low + extent.high) / 2;
    return Extent{middle - units_per_point * length / 2, middle + units_per_point * length / 2};
  };
  return {around(all.x, box.width()), around(all.y, box.height())};
}

}  // namespace

const ColourScale* colour_scale_of(const Panel& panel) {
  if (panel.map) return &panel.map->scale;
  return panel.segments ? &panel.segments->scale : nullptr;
}

Extent colour_values(const Panel& panel) {
  Extent values;
  if (panel.map) {
    for (const double value : panel.map->z) values.include(position_on({}, value));
  } else if (panel.segments) {
    for (const auto& piece : panel.segments->pieces) values.include(position_on({}, piece.value));
  }
  return values;
}

Extent colour_limits(const Panel& panel) {
  const auto usable = [](double limit, double otherwise) {
    return limit > 0 && std::isfinite(limit) ? limit : otherwise;
  };
  const ColourScale& scale = *colour_scale_of(panel);
  const Extent values = colour_values(panel);
  const double below = usable(scale.negative_limit.value_or(0), 0);
  const double largest = below > 0 ? values.high : std::max(values.high, -values.low);
  const double above = usable(scale.limit.value_or(0), usable(largest, usable(below, 1)));
  return {-usable(below, above), above};
}

Extents shading_extents(const Panel& panel, const Box& box) {
  Extents all = panel.segments ? segment_extents(*panel.segments, box) : Extents{};
  if (panel.map) {
    for (const Cell& cell : cells_along(panel.x, panel.map->x)) all.x.include(cell.reach);
    for (const Cell& cell : cells_along(panel.y, panel.map->y)) all.y.include(cell.reach);
  }
  return all;
}

void draw_shading(Canvas& canvas, const Panel& panel, const Frame& frame) {
  if (panel.map) draw_map(canvas, panel, *panel.map, frame);
  if (panel.segments) draw_segments(canvas, *panel.segments, colour_limits(panel), frame);
}

}  // namespace hebbline::plot
