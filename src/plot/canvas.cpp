#include "plot/canvas.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cmath>

#include "core/text.hpp"
#include "core/utf8.hpp"
#include "system/text_encoding.hpp"

namespace hebbline::plot {
namespace {

/// A gnuplot string in which every sign is an octal escape, so that none can start a backquoted
/// command, a macro or another statement.
std::string literal(std::string_view text) {
  const std::string clean = valid_utf8(std::string(text));
  std::string quoted = "\"";
  for (std::size_t index = 0; index < clean.size(); ++index) {
    const auto code = static_cast<unsigned char>(clean[index]);
    if (code <= ' ' || code == 0x7F) {
      quoted += ' ';
    } else if (code >= 0x80 || std::isalnum(code) != 0) {
      quoted += clean[index];
    } else {
      quoted += fmt::format("\\0{:03o}", code);
    }
    // Gnuplot would pass these on as markup; an invisible joiner breaks them up.
    for (const std::string_view markup : {"&#x", "\\U+", "]]>"}) {
      if (std::string_view(clean).substr(index).starts_with(markup)) quoted += "\u2060";
    }
  }
  return quoted + '"';
}

std::string row_of(Point point) {
  if (std::isnan(point.x) || std::isnan(point.y)) return "\n";
  return fmt::format("{:.2f} {:.2f}\n", point.x, point.y);
}

std::string paint(Colour colour) { return fmt::format("lc rgb '#{:06x}'", colour); }

std::string line_style(const Pen& pen) {
  constexpr std::array kDashes{"solid", "(6,3)", "(1,3)", "(8,3,1,3)"};
  return fmt::format("with lines {} lw {:.2f} dt {}", paint(pen.colour), pen.width,
                     kDashes[pen.pattern % kDashes.size()]);
}

std::string terminal(std::string_view format, double width, double height) {
  if (format == "svg") {
    return fmt::format("svg size {},{} dynamic rounded font 'sans-serif,10'", width, height);
  }
  if (format == "pdf") {
    return fmt::format(
        "pdfcairo size {}in,{}in rounded font 'sans,10' fontscale 0.75 linewidth 2 dashlength 2",
        width / 72, height / 72);
  }
  // 216 dots per inch, unless the page is too large for that.
  const double zoom = std::min(3.0, 12'000 / std::max(width, height));
  return fmt::format(
      "pngcairo size {:.0f},{:.0f} rounded font 'sans,10' fontscale {} linewidth {} dashlength {}",
      zoom * width, zoom * height, 0.75 * zoom, zoom, zoom);
}

/// Gnuplot's marker sizes are in each format's own unit.
double marker_size(std::string_view format) {
  return format == "svg" ? 0.55 : format == "pdf" ? 0.55 : 2.2;
}

}  // namespace

Canvas::Canvas(double width, double height)
    : page_{0, 0, std::ceil(width), std::ceil(height)}, clip_(page_) {}

void Canvas::clip(const Box& box) {
  commands_ += pending_plot();
  layers_.clear();
  clip_ = box;
}

std::string Canvas::pending_plot() const {
  if (layers_.empty()) return {};
  return fmt::format(
      "set lmargin at screen {}\nset rmargin at screen {}\n"
      "set bmargin at screen {}\nset tmargin at screen {}\nplot [{}:{}][{}:{}] {}\n",
      clip_.left / page_.right, clip_.right / page_.right, clip_.bottom / page_.top,
      clip_.top / page_.top, clip_.left, clip_.right, clip_.bottom, clip_.top, join(layers_));
}

void Canvas::add_layer(const std::string& rows, std::string_view style) {
  if (trim(rows).empty()) return;
  commands_ += fmt::format("$layer{} << END\n{}END\n", layers_.size(), rows);
  layers_.push_back(fmt::format("$layer{} {}", layers_.size(), style));
}

void Canvas::text(std::string_view text, Point at, const Lettering& lettering) {
  constexpr std::array kAnchors{"left", "center", "right"};
  if (text.empty()) return;
  labels_ += fmt::format(
      "set label {} at screen {:.5f},{:.5f} {} rotate by {} font ',{}' tc rgb '#{:06x}' front\n",
      literal(text), at.x / page_.right, at.y / page_.top,
      kAnchors[static_cast<std::size_t>(lettering.anchor)], lettering.degrees, lettering.size,
      kInk);
}

void Canvas::line(std::span<const Point> points, const Pen& pen) {
  std::string rows;
  for (const Point& point : points) rows += row_of(point);
  add_layer(rows, line_style(pen));
}

void Canvas::strokes(std::span<const Point> ends, const Pen& pen) {
  std::string rows;
  for (std::size_t index = 0; index + 1 < ends.size(); index += 2) {
    rows += row_of(ends[index]) + row_of(ends[index + 1]) + '\n';
  }
  add_layer(rows, line_style(pen));
}

void Canvas::markers(std::span<const Point> points, const Pen& pen) {
  constexpr std::array kShapes{7, 5, 9, 13};
  std::string rows;
  for (const Point& point : points) rows += row_of(point);
  add_layer(rows, fmt::format("with points {} pt {} ps {}*marker lw 0.3", paint(pen.colour),
                              kShapes[pen.pattern % kShapes.size()], pen.width));
}

void Canvas::band(std::span<const Point> lower, std::span<const Point> upper, Colour colour) {
  // Gnuplot does not cut off filled areas reliably.
  const auto inside = [&](Point point) {
    return row_of({std::clamp(point.x, clip_.left, clip_.right),
                   std::clamp(point.y, clip_.bottom, clip_.top)});
  };
  std::string rows;
  for (const Point& point : lower) rows += inside(point);
  for (auto point = upper.rbegin(); point != upper.rend(); ++point) rows += inside(*point);
  add_layer(rows, "with filledcurves closed fs transparent solid 0.22 noborder " + paint(colour));
}

void Canvas::boxes(std::span<const Box> boxes, Colour colour) {
  std::string rows;
  for (const Box& box : boxes) {
    rows += fmt::format("{:.2f} {:.2f} {:.2f} {:.2f}\n", box.left, box.right, box.bottom, box.top);
  }
  add_layer(rows, "using (($1+$2)/2):(($3+$4)/2):1:2:3:4 with boxxyerror fs solid noborder " +
                      paint(colour));
}

void Canvas::image(const Image& image, const Box& box) {
  const double across = box.width() / static_cast<double>(image.columns);
  const double up = box.height() / static_cast<double>(image.rows);
  layers_.push_back(fmt::format(
      "'/dev/fd/{}' binary skip={} array=({},{}) format='%uchar%uchar%uchar' dx={} dy={} "
      "origin=({},{}) with rgbimage",
      kPixelDescriptor, pixels_.size(), image.columns, image.rows, across, up,
      box.left + across / 2, box.bottom + up / 2));
  for (const Colour colour : image.pixels) {
    for (const unsigned shift : {16U, 8U, 0U}) pixels_ += static_cast<char>(colour >> shift);
  }
}

std::string Canvas::script(std::string_view format) const {
  return fmt::format(
      "set encoding utf8\nset terminal {} noenhanced background '#ffffff'\nmarker = {}\n"
      "unset key\nunset tics\nunset border\nunset colorbox\nset clip two\nset multiplot\n"
      "{}{}{}plot [0:1][0:1] 2\nunset multiplot\n",
      terminal(format, page_.right, page_.top), marker_size(format), commands_, pending_plot(),
      labels_);
}

double text_width(std::string_view text, double size) {
  const auto narrow = std::count_if(text.begin(), text.end(), [](char letter) {
    return std::string_view(" .,:;()'fijlrt").find(letter) != std::string_view::npos;
  });
  return size *
         (0.66 * static_cast<double>(character_count(text)) - 0.3 * static_cast<double>(narrow));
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
    const std::size_t space = text.rfind(' ', line.size());
    if (is_cut && !is_last && space != std::string_view::npos) line = text.substr(0, space);
    lines.push_back(std::string(line) + (is_cut && is_last ? "…" : ""));
    text = trim(text.substr(line.size()));
  }
  return lines;
}

}  // namespace hebbline::plot
