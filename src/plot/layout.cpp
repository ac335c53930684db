#include <algorithm>
#include <cmath>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "plot/guides.hpp"

namespace hebbline::plot {
namespace {

constexpr double kMargin = 8;
constexpr double kTitleSize = 12;
constexpr double kTitleHeight = 16;

void check_sizes(const Figure& figure) {
  if (figure.panels.empty()) fail("the figure has no panels, so there is nothing to draw.");
  for (const Panel& panel : figure.panels) {
    for (const Series& series : panel.series) {
      const auto fits = [&](const std::vector<double>& values) {
        return values.empty() || values.size() == series.x.size();
      };
      if (series.y.size() != series.x.size() || !fits(series.error) || !fits(series.low) ||
          !fits(series.high)) {
        fail("the series {} needs as many y values and errors as x values.", quote(series.label));
      }
    }
    if (panel.map && panel.map->z.size() != panel.map->x.size() * panel.map->y.size()) {
      fail("the heat map {} needs a z value for each x and y.", quote(panel.title));
    }
  }
}

/// The room that the panels of one row or column take, along the page's x or y.
struct Track {
  double before = 0;
  double data = 0;
  double after = 0;
  double start = 0;
};

/// Puts the tracks end to end, and returns where they stop.
double line_up(auto first, auto end, double position) {
  for (; first != end; ++first) {
    first->start = position + first->before;
    position = first->start + first->data + first->after;
  }
  return position;
}

/// Where a panel stands in the grid.
struct Slot {
  std::size_t row, column, span;
};

std::vector<Slot> slots_of(const Figure& figure) {
  const int columns = std::max(figure.columns, 1);
  std::vector<Slot> slots;
  Slot next{};
  for (const Panel& panel : figure.panels) {
    next.span = static_cast<std::size_t>(std::clamp(panel.width, 1, columns));
    if (next.column + next.span > static_cast<std::size_t>(columns))
      next = {next.row + 1, 0, next.span};
    slots.push_back(next);
    next.column += next.span;
  }
  return slots;
}

struct Placed {
  Frame frame;
  Ruler x_ruler;
  Ruler y_ruler;
  std::vector<std::string> title;
  Legend legend;
};

class Layout {
 public:
  /// Given a width for the data of each column, it puts the legend beneath.
  explicit Layout(const Figure& figure, std::optional<double> column_width = {})
      : figure_(figure),
        column_width_(column_width),
        panels_(figure.panels),
        slots_(slots_of(figure)),
        rows_(slots_.back().row + 1) {
    for (const Slot& slot : slots_)
      columns_.resize(std::max(columns_.size(), slot.column + slot.span));
    size_data_areas();
    if (figure.sheet) {
      x_label_ = common_label(&Panel::x);
      y_label_ = common_label(&Panel::y);
    }
    for (const Panel& panel : panels_) shares_legend_ = legend_.add(panel) && shares_legend_;
    if (!shares_legend_) legend_ = {};
    std::vector<Extents> extents;
    extents.reserve(panels_.size());
    for (std::size_t index = 0; index < panels_.size(); ++index)
      extents.push_back(extents_of(index));
    for (std::size_t index = 0; index < panels_.size(); ++index) place(index, extents);
  }

  /// The width for each column's data with which the whole would be this wide.
  [[nodiscard]] double column_width_for(double room) const {
    room -= kMargin + (y_label_.empty() ? 0 : kLineHeight);
    for (const Track& column : columns_) room -= column.before + column.after;
    return std::floor(room / static_cast<double>(columns_.size()));
  }

  Canvas draw() {
    const auto margin = [](const std::string& label) {
      return kMargin + (label.empty() ? 0 : kLineHeight);
    };
    const double right = line_up(columns_.begin(), columns_.end(), margin(y_label_));
    const double beneath = column_width_ ? legend_.height(right - columns_[0].start) : 0;
    const double top = line_up(rows_.rbegin(), rows_.rend(), beneath + margin(x_label_));
    const Box beside{right - spacing(), rows_.back().start, right, rows_[0].start + rows_[0].data};
    const double width = right + (column_width_ ? 0 : legend_.width(beside.height()));
    const auto title = wrap(figure_.title, width - 2 * kMargin, 3, kTitleSize);
    const double height = top + kTitleHeight * static_cast<double>(title.size()) + kMargin;

    Canvas canvas(width, height);
    for (std::size_t line = 0; line < title.size(); ++line) {
      const double y = height - kMargin - kTitleHeight * (static_cast<double>(line) + 0.4);
      canvas.text(title[line], {width / 2, y}, {.size = kTitleSize});
    }
    for (std::size_t index = 0; index < panels_.size(); ++index) draw_panel(canvas, index);
    legend_.draw(canvas,
                 column_width_ ? Box{columns_[0].start - 12, 4, right, 4 + beneath} : beside);
    const double edge = kMargin + kLineHeight / 2;
    canvas.text(x_label_, {(columns_[0].start + beside.left) / 2, beneath + edge});
    canvas.text(y_label_, {edge, beside.centre().y}, {.degrees = 90});
    return canvas;
  }

 private:
  [[nodiscard]] double spacing() const { return figure_.sheet ? 10 : 16; }
  [[nodiscard]] double title_size() const { return figure_.sheet ? kSmallFontSize : kFontSize; }

  [[nodiscard]] std::string common_label(Axis Panel::*axis) const {
    const std::string& label = (panels_[0].*axis).label;
    const auto agrees = [&](const Panel& panel) { return (panel.*axis).label == label; };
    return panels_.size() > columns_.size() && std::ranges::all_of(panels_, agrees) ? label : "";
  }

  Track& column_of(std::size_t index) { return columns_[slots_[index].column]; }
  Track& last_column_of(std::size_t index) { return (&column_of(index))[slots_[index].span - 1]; }
  Track& row_of(std::size_t index) { return rows_[slots_[index].row]; }

  /// Before the tracks are lined up, a wide panel's is narrower than it will be.
  Box box_of(std::size_t index) {
    const Track& row = row_of(index);
    const double left = column_of(index).start;
    double right = left;
    for (const Track& column : std::span(&column_of(index), slots_[index].span)) {
      right = std::max(right, column.start) + column.data;
    }
    return {left, row.start, right, row.start + row.data};
  }

  void size_data_areas() {
    const bool is_stack = figure_.shared_x && rows_.size() > 1 && !figure_.sheet;
    const double single = is_stack ? 440 : 340;
    double width = columns_.size() == 1 ? single : columns_.size() == 2 ? 240 : 180;
    if (figure_.sheet) width = columns_.size() <= 3 ? 130 : 100;
    width = column_width_.value_or(width);
    for (Track& column : columns_) column.data = width;
    // Beyond this, diagrams give way to names.
    const auto room_for = [](const Axis& axis, double each) {
      return axis.diagrams.size() > 40 ? 0 : each * static_cast<double>(axis.diagrams.size());
    };
    for (std::size_t index = 0; index < panels_.size(); ++index) {
      const Panel& panel = panels_[index];
      const bool is_square =
          panel.segments || (!panel.x.categories.empty() && !panel.y.categories.empty());
      double usual = is_square                ? width
                     : is_stack               ? 105
                     : slots_[index].span > 1 ? 170
                                              : 0.68 * width;
      // A screen is scarcer than paper.
      if (column_width_ && !is_square) {
        const bool is_alone = rows_.size() == 1 || slots_[index].span > 1;
        usual = std::min(usual, is_stack && rows_.size() > 3 ? 60.0 : is_alone ? 170.0 : 120.0);
      }
      const double height = usual * std::fmin(std::fmax(panel.height, 0.2), 10);
      row_of(index).data =
          std::max({row_of(index).data, std::round(height), room_for(panel.y, kDiagramHeight + 4)});
      const double each =
          room_for(panel.x, kDiagramWidth) / static_cast<double>(slots_[index].span);
      for (Track& column : std::span(&column_of(index), slots_[index].span)) {
        column.data = std::max(column.data, each);
      }
    }
  }

  Extents extents_of(std::size_t index) {
    const Panel& panel = panels_[index];
    const Box box = box_of(index);
    Extents extents = series_extents(panel);
    const Extents shaded = shading_extents(panel, box);
    extents.x.include(shaded.x);
    extents.y.include(shaded.y);
    if (colour_scale_of(panel) == nullptr && !extents.y.is_empty()) {
      const Frame frame{box, {panel.x, extents.x}, {panel.y, extents.y}};
      const double share = std::min(0.4, headroom(panel, frame) / box.height());
      extents.y.high += frame.y.range().span() * share / (1 - share);
    }
    return extents;
  }

  void place(std::size_t index, const std::vector<Extents>& extents) {
    const Panel& panel = panels_[index];
    const Slot& slot = slots_[index];
    Extents extent = extents[index];
    // Stacked panels use the axis of the lowest.
    const Axis* x_axis = &panel.x;
    const Panel* below = nullptr;
    for (std::size_t other = 0; other < panels_.size(); ++other) {
      const Panel& peer = panels_[other];
      if (slots_[other].column == slot.column && slots_[other].span == slot.span) {
        if (other > index && below == nullptr) below = &peer;
        if (figure_.shared_x) extent.x.include(extents[other].x);
        if (figure_.shared_x) x_axis = &peer.x;
      }
      const bool is_alike = peer.y.label == panel.y.label && peer.y.log == panel.y.log;
      if (figure_.shared_y && slots_[other].row == slot.row && is_alike)
        extent.y.include(extents[other].y);
    }
    const Frame frame{box_of(index), {*x_axis, extent.x}, {panel.y, extent.y}};

    // A label that its neighbour repeats is written once, on the outside.
    const bool numbers_x = below == nullptr || !figure_.shared_x;
    const bool names_x =
        x_label_.empty() && numbers_x && (below == nullptr || below->x.label != panel.x.label);
    const bool repeats_y = slot.column > 0 && panels_[index - 1].y.label == panel.y.label;
    const bool numbers_y =
        !(figure_.shared_y && repeats_y && placed_.back().frame.y.range() == frame.y.range() &&
          panels_[index - 1].y.categories == panel.y.categories);
    const double width = frame.box.width();
    const double height = frame.box.height();
    Placed placed{frame,
                  {frame.x.ticks(width, false), Ruler::Side::bottom, width,
                   names_x ? panel.x.label : "", numbers_x},
                  {frame.y.ticks(height, true), Ruler::Side::left, height,
                   y_label_.empty() && !repeats_y ? panel.y.label : "", numbers_y},
                  wrap(panel.title, width + spacing(), 3, title_size()),
                  {}};
    if (!shares_legend_) placed.legend.add(panel);

    Track& column = column_of(index);
    Track& row = row_of(index);
    column.before = std::max({column.before, placed.y_ruler.depth(), placed.x_ruler.overhang()});
    double& after = last_column_of(index).after;
    const double beside = column_width_ ? 0 : placed.legend.width(row.data);
    const double beneath = column_width_ ? placed.legend.height(width) : 0;
    after = std::max(after, spacing() + colour_bar_width(panel, row.data) + beside);
    row.before =
        std::max(row.before, placed.x_ruler.depth() + beneath + (names_x && below ? 6 : 0));
    row.after =
        std::max(row.after, 6 + (kLineHeight + 2) * static_cast<double>(placed.title.size()));
    placed_.push_back(std::move(placed));
  }

  void draw_panel(Canvas& canvas, std::size_t index) {
    const Panel& panel = panels_[index];
    auto& [frame, x_ruler, y_ruler, title, legend] = placed_[index];
    const Box box = frame.box = box_of(index);
    canvas.clip(box);
    draw_shading(canvas, panel, frame);
    draw_series(canvas, panel, frame);
    draw_note(canvas, panel, frame);
    canvas.clip({});
    x_ruler.draw(canvas, box, x_ruler.depth());
    y_ruler.draw(canvas, box, column_of(index).before);
    draw_colour_bar(canvas, panel, box);
    const double under = box.bottom - x_ruler.depth();
    legend.draw(canvas, column_width_
                            ? Box{box.left - 12, under - legend.height(box.width()), 0, under}
                            : Box{box.right + colour_bar_width(panel, box.height()), box.bottom, 0,
                                  box.top});
    for (std::size_t line = 0; line < title.size(); ++line) {
      const double y = box.top + kLineHeight * static_cast<double>(title.size() - line) - 4;
      canvas.text(title[line], {box.centre().x, y}, {.size = title_size()});
    }
  }

  const Figure& figure_;
  std::optional<double> column_width_;
  const std::vector<Panel>& panels_;
  std::vector<Slot> slots_;
  std::vector<Track> columns_;
  std::vector<Track> rows_;
  std::vector<Placed> placed_;
  /// One for the whole figure, if that is true of every panel.
  Legend legend_;
  bool shares_legend_ = true;
  /// Written once for a whole sheet.
  std::string x_label_;
  std::string y_label_;
};

}  // namespace

Canvas draw_figure(const Figure& figure) {
  check_sizes(figure);
  return Layout(figure).draw();
}

Canvas draw_figure(Figure figure, double room) {
  check_sizes(figure);
  room = std::clamp(room, 200.0, 2000.0);
  const double narrowest = figure.sheet ? 80 : 110;
  const auto column_width = [&] { return Layout(figure, narrowest).column_width_for(room); };
  while (figure.columns > 1 && column_width() < narrowest) --figure.columns;
  return Layout(figure, std::max(narrowest, column_width())).draw();
}

}  // namespace hebbline::plot
