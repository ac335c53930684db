#include "plot/canvas.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/parameter.hpp"
#include "core/text.hpp"
#include "core/utf8.hpp"
#include "system/text_encoding.hpp"

namespace hebbline::plot {
namespace {

/// In font sizes. `letter` is the first byte of a character.
double letter_width(char letter) {
  constexpr auto kWidths = std::to_array<std::pair<std::string_view, double>>({
      {" !,./:;I[\\]ft'ijl|", 0.27},
      {"()-`r{}\"*", 0.34},
      {"&ABCDEFGHKNOPQRSTUVXYZw", 0.71},
      {"Mm%W@", 0.88},
  });
  // From U+3000 on lie the square characters of East Asia.
  const auto code = static_cast<unsigned char>(letter);
  if (code >= 0x80) return code >= 0xE3 ? 1 : 0.68;
  for (const auto& [letters, width] : kWidths) {
    if (letters.find(letter) != std::string_view::npos) return width;
  }
  return 0.56;
}

}  // namespace

std::vector<Point> corners(const Box& box) {
  return {
      {box.left, box.bottom}, {box.left, box.top}, {box.right, box.top}, {box.right, box.bottom}};
}

std::vector<double> Pen::dashes() const {
  const std::array<std::vector<double>, 4> patterns{{{}, {4, 3.5}, {0.1, 3}, {7, 3, 0.1, 3}}};
  return patterns[is_dashed && pattern == 0 ? 1 : pattern % patterns.size()];
}

void Canvas::add(Shape shape, const std::optional<Box>& clip) {
  if (std::ranges::any_of(shape.points, &Point::is_placed))
    marks_.push_back({std::move(shape), clip});
}

void Canvas::text(std::string_view text, Point at, const Lettering& lettering) {
  std::string clean = valid_utf8(std::string(text));
  // None of these may stand in XML.
  std::ranges::replace_if(
      clean, [](unsigned char code) { return code < ' ' || code == 0x7F; }, ' ');
  for (const std::string_view forbidden : {"\xEF\xBF\xBE", "\xEF\xBF\xBF"}) {
    for (std::size_t found = 0; (found = clean.find(forbidden)) != std::string::npos;) {
      clean.replace(found, forbidden.size(), "\uFFFD");
    }
  }
  if (!trim(clean).empty()) marks_.push_back({Text{std::move(clean), at, lettering}});
}

void Canvas::line(std::vector<Point> points, const Pen& pen) {
  add({std::move(points), pen}, clip_);
}

void Canvas::strokes(std::span<const Point> ends, const Pen& pen) {
  std::vector<Point> points;
  for (std::size_t index = 0; index + 1 < ends.size(); index += 2) {
    points.insert(points.end(), {ends[index], ends[index + 1], {kMissing, kMissing}});
  }
  line(std::move(points), pen);
}

void Canvas::markers(std::vector<Point> points, const Pen& pen) {
  const std::array<std::vector<Point>, 4> outlines{{
      {},
      {{-0.9, -0.9}, {-0.9, 0.9}, {0.9, 0.9}, {0.9, -0.9}, {-0.9, -0.9}},
      {{-1.1, -0.8}, {0, 1.2}, {1.1, -0.8}, {-1.1, -0.8}},
      {{-1.2, 0}, {0, 1.2}, {1.2, 0}, {0, -1.2}, {-1.2, 0}},
  }};
  const std::vector<Point>& outline = outlines[pen.pattern % outlines.size()];
  const double size = 2.2 * pen.width;
  std::erase_if(points, [&](Point point) { return !clip_.value_or(page_).holds(point); });
  Shape shape{{}, Pen{pen.colour, 0.9 * pen.width}, pen.is_open ? kPaper : pen.colour};
  for (const Point& point : points) {
    for (const auto& [x, y] : outline)
      shape.points.push_back({point.x + size * x, point.y + size * y});
    shape.points.push_back({kMissing, kMissing});
  }
  if (outline.empty()) shape = {std::move(points), shape.pen, shape.fill, 1, size};
  // One on the edge is drawn whole.
  add(std::move(shape), {});
}

void Canvas::area(std::vector<Point> outline, Colour colour, double opacity) {
  add({std::move(outline), {}, colour, opacity}, clip_);
}

double text_width(std::string_view text, double size) {
  double width = 0;
  for (const char byte : text) width += continues_character(byte) ? 0 : letter_width(byte);
  return 1.05 * size * width;
}

std::vector<std::string> wrap(std::string_view text, double width, std::size_t most_lines,
                              double size) {
  std::vector<std::string> lines;
  for (text = trim(text); !text.empty() && lines.size() < most_lines;) {
    std::string_view line = first_characters(text, 1);
    for (std::size_t count = 2; line.size() < text.size(); ++count) {
      if (text_width(first_characters(text, count), size) > width) break;
      line = first_characters(text, count);
    }
    const bool is_cut = line.size() < text.size();
    const bool is_last = lines.size() + 1 == most_lines;
    if (is_cut && !is_last) {
      const std::size_t space = text.rfind(' ', line.size());
      const std::size_t joint = space != std::string_view::npos ? space : line.rfind('_');
      if (joint != std::string_view::npos) line = trim(text.substr(0, joint + 1));
    }
    lines.push_back(std::string(line) + (is_cut && is_last ? "…" : ""));
    text = trim(text.substr(line.size()));
  }
  return lines;
}

}  // namespace hebbline::plot
