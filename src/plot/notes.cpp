// What is written inside a panel: shaded spans with their labels, and the note.

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "core/text.hpp"
#include "plot/panel.hpp"

namespace hebbline::plot {
namespace {

constexpr double kNoteLine = 11;
constexpr double kNoteIndent = 4;

std::vector<std::string> note_lines(const Panel& panel, const Box& box) {
  std::vector<std::string> lines;
  for (const std::string_view given : split(panel.note, '\n')) {
    for (std::string& line : wrap(given, box.width() - 2 * kNoteIndent, 3, kSmallFontSize)) {
      lines.push_back(std::move(line));
    }
  }
  return lines;
}

double span_label_height(const Panel& panel) {
  const auto is_named = [](const Panel::Span& span) { return !span.label.empty(); };
  return std::any_of(panel.spans.begin(), panel.spans.end(), is_named) ? kNoteLine + 1 : 0;
}

/// How much of the data lies in a box, counted in samples along its lines, intervals and bars.
std::size_t crowding(const Panel& panel, const Frame& frame, const Box& box) {
  constexpr int kSamples = 12;
  std::size_t count = 0;
  const auto sample = [&](Point from, Point to) {
    for (int step = 0; step <= kSamples; ++step) {
      const double share = static_cast<double>(step) / kSamples;
      const Point at{std::lerp(from.x, to.x, share), std::lerp(from.y, to.y, share)};
      count += box.holds(at) ? 1 : 0;
    }
  };
  for (const Series& series : panel.series) {
    for (std::size_t index = 0; index < series.x.size(); ++index) {
      const Point point = frame.place(series.x[index], series.y[index]);
      const auto [low, high] = interval_ends(series, index, frame);
      sample(low, high);
      if (is_filled(series)) sample(point, {point.x, frame.place(1, 0).y});
      if (is_curve(series) && index > 0) {
        sample(point, frame.place(series.x[index - 1], series.y[index - 1]));
      }
    }
  }
  return count;
}

struct Corner {
  Box box;
  std::size_t crowding;
};

Corner emptiest_corner(const Panel& panel, const Frame& frame) {
  double width = 0;
  double height = kNoteIndent;
  for (const std::string& line : note_lines(panel, frame.box)) {
    width = std::max(width, text_width(line, kSmallFontSize) + 2 * kNoteIndent);
    height += kNoteLine;
  }
  Corner best{{}, std::string::npos};
  for (const double bottom :
       {frame.box.top - span_label_height(panel) - height, frame.box.bottom}) {
    for (const double left : {frame.box.right - width, frame.box.left}) {
      const Box box{left, bottom, left + width, bottom + height};
      const std::size_t count = crowding(panel, frame, box);
      if (count < best.crowding) best = {box, count};
    }
  }
  return best;
}

}  // namespace

double headroom(const Panel& panel, const Frame& frame) {
  if (panel.note.empty()) return span_label_height(panel);
  const Corner corner = emptiest_corner(panel, frame);
  return span_label_height(panel) + (corner.crowding > 0 ? corner.box.height() : 0);
}

void draw_spans(Canvas& canvas, const Panel& panel, const Frame& frame) {
  const Box& box = frame.box;
  const auto along = [&](double value) {
    const double x = frame.place(value, 1).x;
    return !std::isnan(x) ? x : value > 0 ? box.right + 1 : box.left - 1;
  };
  std::set<std::string> written;
  std::vector<Extent> taken;
  for (const Panel::Span& span : panel.spans) {
    const double left = std::max(along(std::min(span.from, span.to)), box.left);
    const double right = std::min(along(std::max(span.from, span.to)), box.right);
    if (left > right || std::isnan(span.from) || std::isnan(span.to)) continue;
    const Colour colour = span.colour ? palette_colour(*span.colour) : kPencil;
    if (right - left < 1) {
      canvas.line({{left, box.bottom}, {left, box.top - span_label_height(panel)}},
                  {.colour = mix(colour, kPaper, 0.3), .is_dashed = span.from == span.to});
    } else {
      canvas.area(corners({left, box.bottom, right, box.top}), colour, 0.13);
    }
    const std::vector<std::string> label = wrap(span.label, box.width() - 10, 1, kSmallFontSize);
    if (label.empty() || !written.insert(span.label).second) continue;
    const double width = text_width(label[0], kSmallFontSize) + kNoteIndent;
    double start = std::max(box.left, std::min((left + right - width) / 2, box.right - width));
    for (const Extent& other : taken) {
      if (start < other.high && start + width > other.low) start = other.high;
    }
    taken.push_back({start, start + width});
    canvas.text(label[0], {start + width / 2, box.top - kNoteLine / 2},
                {.size = kSmallFontSize, .colour = colour});
  }
}

void draw_note(Canvas& canvas, const Panel& panel, const Frame& frame) {
  if (panel.note.empty()) return;
  const auto [box, count] = emptiest_corner(panel, frame);
  if (count > 0 || panel.map) canvas.area(corners(box), kPaper, 0.75);
  const bool is_left = box.left == frame.box.left;
  Point at{is_left ? box.left + kNoteIndent : box.right - kNoteIndent,
           box.top - (kNoteIndent + kNoteLine) / 2};
  for (const std::string& line : note_lines(panel, frame.box)) {
    canvas.text(line, at,
                {is_left ? Lettering::Anchor::start : Lettering::Anchor::end, 0, kSmallFontSize});
    at.y -= kNoteLine;
  }
}

}  // namespace hebbline::plot
