#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "plot/colours.hpp"

namespace hebbline::plot {

// Lengths are in points, from the bottom left corner of the page.

inline constexpr double kFontSize = 10;
inline constexpr double kSmallFontSize = 8.5;
inline constexpr double kLineHeight = 13;

/// A NaN coordinate breaks a line.
struct Point {
  double x, y;

  [[nodiscard]] bool is_placed() const { return !std::isnan(x) && !std::isnan(y); }
};

struct Box {
  double left, bottom, right, top;

  [[nodiscard]] double width() const { return right - left; }
  [[nodiscard]] double height() const { return top - bottom; }
  [[nodiscard]] Point centre() const { return {(left + right) / 2, (bottom + top) / 2}; }
  /// Generously, so that rounding loses no point on the edge.
  [[nodiscard]] bool holds(Point at) const {
    return at.x > left - 1e-6 && at.x < right + 1e-6 && at.y > bottom - 1e-6 && at.y < top + 1e-6;
  }
};

std::vector<Point> corners(const Box& box);

struct Pen {
  Colour colour = kInk;
  double width = 0.8;
  /// Picks the dashes of a line and the shape of a marker; 0 is solid and round.
  int pattern = 0;
  bool is_dashed = false;
  /// Markers and bars are outlines.
  bool is_open = false;

  /// The lengths that are drawn and left out in turn; empty for a solid line.
  [[nodiscard]] std::vector<double> dashes() const;
  bool operator==(const Pen&) const = default;
};

struct Lettering {
  enum class Anchor { start, middle, end };

  Anchor anchor = Anchor::middle;
  int degrees = 0;
  double size = kFontSize;
  Colour colour = kInk;

  /// From the middle of the line down to its baseline.
  [[nodiscard]] double drop() const { return 0.35 * size; }
};

/// Rows of pixels, from the bottom up.
struct Image {
  std::size_t columns;
  std::size_t rows;
  std::vector<Colour> pixels;
};

struct Shape {
  std::vector<Point> points;
  std::optional<Pen> pen = {};
  std::optional<Colour> fill = {};
  /// Of the fill.
  double opacity = 1;
  /// If positive, the shape is a circle around each point.
  double radius = 0;
};

struct Text {
  /// Valid UTF-8 without control characters.
  std::string text;
  Point at;
  Lettering lettering;
};

struct Picture {
  Image image;
  Box box;
};

struct Mark {
  std::variant<Shape, Text, Picture> what;
  std::optional<Box> clip = {};
};

/// A page to draw on. It keeps the marks, for each format to paint in its own way.
class Canvas {
 public:
  Canvas(double width, double height) : page_{0, 0, std::ceil(width), std::ceil(height)} {}

  /// The lines and areas drawn next are cut off at the edges of this box.
  void clip(std::optional<Box> box) { clip_ = box; }

  /// One line of literal text, centred in height on `at`.
  void text(std::string_view text, Point at, const Lettering& lettering = {});
  void line(std::vector<Point> points, const Pen& pen);
  /// A straight stroke between each pair of points.
  void strokes(std::span<const Point> ends, const Pen& pen);
  /// The pen's width sets their size, 1 being normal.
  void markers(std::vector<Point> points, const Pen& pen);
  void area(std::vector<Point> outline, Colour colour, double opacity = 1);
  void image(Image image, const Box& box) { marks_.push_back({Picture{std::move(image), box}}); }

  [[nodiscard]] const Box& page() const { return page_; }
  [[nodiscard]] const std::vector<Mark>& marks() const { return marks_; }

 private:
  void add(Shape shape, const std::optional<Box>& clip);

  Box page_;
  std::optional<Box> clip_;
  std::vector<Mark> marks_;
};

// svg.cpp
std::string to_svg(const Canvas& canvas);
// paint.cpp
std::string to_png(const Image& image);
std::string to_png(const Canvas& canvas);
std::string to_pdf(const Canvas& canvas);

/// A little more than in Arial. The layout asks no font, so it is the same on every machine.
double text_width(std::string_view text, double size = kFontSize);
/// At most `most_lines` lines, broken between words where possible; what is left becomes "…".
std::vector<std::string> wrap(std::string_view text, double width, std::size_t most_lines,
                              double size = kFontSize);

}  // namespace hebbline::plot
