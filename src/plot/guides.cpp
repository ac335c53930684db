#include "plot/guides.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace hebbline::plot {
namespace {

using Anchor = Lettering::Anchor;

constexpr double kTickLength = 3.5;
constexpr double kGap = 3;
constexpr double kSlant = 0.7071;
constexpr double kSampleWidth = 20;
constexpr double kLegendIndent = 12;
constexpr double kKeyWidth = 18;
constexpr double kBarIndent = 8;
constexpr double kBarWidth = 9;

std::size_t legend_rows(double height) {
  return std::max<std::size_t>(1, static_cast<std::size_t>(height / kLineHeight + 1e-9));
}

Ruler colour_ruler(const Panel& panel, double height) {
  const auto [low, high] = colour_limits(panel);
  const Axis axis;
  std::vector<Tick> ticks = Scale(axis, {low, high}).ticks(height, true);
  if (low != -high) {
    // Each sign has half of the bar.
    ticks = Scale(axis, {low, 0}).ticks(height / 2, true);
    ticks.pop_back();
    for (const Tick& tick : Scale(axis, {0, high}).ticks(height / 2, true)) {
      ticks.push_back({1 + tick.share, tick.label});
    }
    for (Tick& tick : ticks) tick.share /= 2;
  }
  return {std::move(ticks), Ruler::Side::right, height, colour_scale_of(panel)->label, true};
}

}  // namespace

Ruler::Ruler(std::vector<Tick> ticks, Side side, double length, const std::string& label,
             bool is_numbered)
    : side_(side),
      ticks_(std::move(ticks)),
      label_(wrap(label, length + 10, 3)),
      is_numbered_(is_numbered) {
  if (!is_numbered) return;
  double widest = 0;
  for (const Tick& tick : ticks_) widest = std::max(widest, text_width(tick.label));
  if (side == Side::bottom && labels_collide(ticks_, length)) {
    degrees_ = kSlant * length / static_cast<double>(ticks_.size()) < kFontSize ? 90 : 45;
  }
  const bool is_across = side != Side::bottom || degrees_ == 90;
  numbers_depth_ = is_across ? widest : degrees_ == 45 ? kSlant * widest + 8 : kFontSize;
  for (const Tick& tick : ticks_) {
    const double reach = (degrees_ == 90   ? 0
                          : degrees_ == 45 ? kSlant
                                           : 0.5) *
                         text_width(tick.label);
    overhang_ = std::max(overhang_, reach - tick.share * length);
  }
  if (std::ranges::all_of(ticks_, &Diagram::is_empty, &Tick::diagram)) return;
  const double slot =
      side == Side::bottom ? length / static_cast<double>(ticks_.size()) : kInfinity;
  diagram_width_ = std::min(slot, 1.5 * kDiagramWidth);
  numbers_depth_ = std::max(
      numbers_depth_, side == Side::bottom ? kDiagramHeight - kGap : diagram_width_ + kKeyWidth);
  overhang_ = std::max(overhang_, kKeyWidth);
}

double Ruler::depth() const {
  return kTickLength + 3 * kGap + numbers_depth_ + kLineHeight * static_cast<double>(label_.size());
}

Point Ruler::at(const Box& box, double share, double out) const {
  if (side_ == Side::bottom) return {box.left + share * box.width(), box.bottom - out};
  return {side_ == Side::left ? box.left - out : box.right + out,
          box.bottom + share * box.height()};
}

void Ruler::draw(Canvas& canvas, const Box& box, double depth) const {
  Lettering numbers{side_ == Side::right ? Anchor::start : Anchor::end, degrees_};
  if (side_ == Side::bottom && degrees_ == 0) numbers.anchor = Anchor::middle;
  const double out = kTickLength + kGap +
                     (numbers.anchor == Anchor::middle ? 5
                      : degrees_ == 45                 ? 2
                                                       : 0);
  bool has_key = false;
  std::vector<Point> ends{at(box, 0, 0), at(box, 1, 0)};
  for (const Tick& tick : ticks_) {
    ends.push_back(at(box, tick.share, 0));
    ends.push_back(at(box, tick.share, tick.label.empty() ? kTickLength / 2 : kTickLength));
    if (!is_numbered_) continue;
    canvas.text(tick.label, at(box, tick.share, out), numbers);
    if (tick.diagram.is_empty()) continue;
    const double size = side_ == Side::bottom ? kDiagramHeight : diagram_width_;
    const Point centre = at(box, tick.share, kTickLength + size / 2 + 1);
    draw_diagram(canvas, tick.diagram, centre, diagram_width_);
    if (std::exchange(has_key, true)) continue;
    draw_diagram_key(canvas, {std::min(box.left, centre.x - diagram_width_ / 2), centre.y});
  }
  canvas.strokes(ends, {});
  for (std::size_t line = 0; line < label_.size(); ++line) {
    const auto from_outside =
        static_cast<double>(side_ == Side::left ? line : label_.size() - 1 - line);
    canvas.text(label_[line], at(box, 0.5, depth - kLineHeight * (from_outside + 0.5)),
                {.degrees = side_ == Side::bottom ? 0 : 90});
  }
}

bool Legend::add(const Panel& panel) {
  constexpr double kWidestLabel = 240;
  bool is_clear = true;
  bool has_labels = false;
  bool has_curves = false;
  for (std::size_t which = 0; which < panel.series.size(); ++which) {
    const Series& series = panel.series[which];
    // An unnamed curve in colour could be taken for one that another panel names.
    has_curves =
        has_curves || (series.style != Series::Style::raster && series.colour != Series::kBlack);
    const std::vector<std::string> label = wrap(series.label, kWidestLabel, 1);
    if (label.empty()) continue;
    has_labels = true;
    const Entry added{label.front(), series.style, pen_of(panel, which), !series.low.empty()};
    bool is_known = false;
    for (const Entry& entry : entries_) {
      const bool looks_alike = entry.style == added.style && entry.pen == added.pen;
      is_known = is_known || (looks_alike && entry.label == added.label);
      is_clear = is_clear && looks_alike == (entry.label == added.label);
    }
    if (!is_known) entries_.push_back(added);
  }
  return is_clear && (has_labels || !has_curves);
}

double Legend::column_width() const {
  double widest = 0;
  for (const Entry& entry : entries_) widest = std::max(widest, text_width(entry.label));
  return kLegendIndent + kSampleWidth + 2 * kGap + widest;
}

double Legend::width(double height) const {
  const std::size_t columns = (entries_.size() + legend_rows(height) - 1) / legend_rows(height);
  return static_cast<double>(columns) * column_width();
}

double Legend::height(double width) const {
  const double columns = std::max(1.0, std::floor(width / column_width()));
  return kLineHeight * std::ceil(static_cast<double>(entries_.size()) / columns);
}

void Legend::draw(Canvas& canvas, const Box& box) const {
  const std::size_t rows = legend_rows(box.height());
  const double pitch = column_width();
  for (std::size_t index = 0; index < entries_.size(); ++index) {
    const auto& [label, style, pen, has_band] = entries_[index];
    const std::size_t column = index / rows;
    const double left = box.left + kLegendIndent + static_cast<double>(column) * pitch;
    const double y = box.top - (static_cast<double>(index % rows) + 0.5) * kLineHeight;
    draw_sample(canvas, style, pen, has_band, {left, y - 4, left + kSampleWidth, y + 4});
    canvas.text(label, {left + kSampleWidth + 2 * kGap, y}, {Anchor::start});
  }
}

double colour_bar_width(const Panel& panel, double height) {
  if (colour_scale_of(panel) == nullptr) return 0;
  return kBarIndent + kBarWidth + colour_ruler(panel, height).depth();
}

void draw_colour_bar(Canvas& canvas, const Panel& panel, const Box& beside) {
  constexpr std::size_t kShades = 201;
  if (colour_scale_of(panel) == nullptr) return;
  const double left = beside.right + kBarIndent;
  const Box bar{left, beside.bottom, left + kBarWidth, beside.top};
  Image image{2, kShades, {}};
  for (std::size_t shade = 0; shade < kShades; ++shade) {
    const Colour colour = diverging(2 * static_cast<double>(shade) / (kShades - 1) - 1);
    image.pixels.insert(image.pixels.end(), image.columns, colour);
  }
  canvas.image(std::move(image), bar);
  // A pointed end says that values lie beyond it.
  const auto point = [&](double y, double sign) {
    canvas.area({{bar.left, y}, {bar.centre().x, y + 5 * sign}, {bar.right, y}}, diverging(sign));
  };
  const Extent values = colour_values(panel);
  const Extent limits = colour_limits(panel);
  if (values.high > limits.high) point(bar.top, 1);
  if (values.low < limits.low) point(bar.bottom, -1);
  const Ruler ruler = colour_ruler(panel, bar.height());
  ruler.draw(canvas, bar, ruler.depth());
}

}  // namespace hebbline::plot
