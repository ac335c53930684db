// A canvas as SVG. Cairo's own would turn text into outlines.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <array>
#include <set>

#include "plot/canvas.hpp"

namespace hebbline::plot {
namespace {

std::string base64(std::string_view bytes) {
  constexpr std::string_view kDigits =
      "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::string_view three = bytes.substr(at, 3);
    unsigned bits = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      bits = bits << 8U | (k < three.size() ? static_cast<unsigned char>(three[k]) : 0U);
    }
    for (std::size_t k = 0; k < 4; ++k) {
      text += k <= three.size() ? kDigits[(bits >> (18 - 6 * k)) & 63U] : '=';
    }
  }
  return text;
}

// `top` is the page's, from which SVG counts downwards.

std::string place_of(const Box& box, double top) {
  return fmt::format(R"(x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}")", box.left,
                     top - box.top, box.width(), box.height());
}

std::string element_of(const Shape& shape, double top) {
  std::string path;
  std::string circles;
  char verb = 'M';
  for (const Point& point : shape.points) {
    if (shape.radius > 0) {
      circles += fmt::format(R"(<circle cx="{:.2f}" cy="{:.2f}" r="{:.2f}"/>)", point.x,
                             top - point.y, shape.radius);
    } else if (point.is_placed()) {
      path += fmt::format("{}{:.2f},{:.2f}", verb, point.x, top - point.y);
    }
    verb = point.is_placed() ? 'L' : 'M';
  }
  std::string style = shape.fill ? fmt::format(R"(fill="#{:06x}")", *shape.fill) : "fill=\"none\"";
  if (shape.opacity < 1) style += fmt::format(R"( fill-opacity="{}")", shape.opacity);
  if (const auto& pen = shape.pen) {
    style += fmt::format(R"( stroke="#{:06x}" stroke-width="{:.2f}")", pen->colour, pen->width);
    if (const std::vector<double> dashes = pen->dashes(); !dashes.empty()) {
      style += fmt::format(R"( stroke-dasharray="{}")", fmt::join(dashes, " "));
    }
  }
  return shape.radius > 0 ? fmt::format("<g {}>{}</g>\n", style, circles)
                          : fmt::format("<path {} d=\"{}\"/>\n", style, path);
}

std::string element_of(const Text& text, double top) {
  constexpr std::array kAnchors{"start", "middle", "end"};
  const Lettering& lettering = text.lettering;
  const double y = top - text.at.y;
  std::string element =
      fmt::format(R"(<text x="{:.2f}" y="{:.2f}" font-size="{}" text-anchor="{}" fill="#{:06x}")",
                  text.at.x, y + lettering.drop(), lettering.size,
                  kAnchors[static_cast<std::size_t>(lettering.anchor)], lettering.colour);
  if (lettering.degrees != 0) {
    element +=
        fmt::format(" transform=\"rotate({} {:.2f} {:.2f})\"", -lettering.degrees, text.at.x, y);
  }
  element += '>';
  for (const char letter : text.text) {
    element += letter == '<'   ? "&lt;"
               : letter == '>' ? "&gt;"
               : letter == '&' ? "&amp;"
                               : std::string(1, letter);
  }
  return element + "</text>\n";
}

std::string element_of(const Picture& picture, double top) {
  return fmt::format(
      R"(<image {} preserveAspectRatio="none" image-rendering="optimizeSpeed" )"
      "style=\"image-rendering:pixelated\" xlink:href=\"data:image/png;base64,{}\"/>\n",
      place_of(picture.box, top), base64(to_png(picture.image)));
}

}  // namespace

std::string to_svg(const Canvas& canvas) {
  const double top = canvas.page().top;
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" )"
      R"(width="{0}pt" height="{1}pt" viewBox="0 0 {0} {1}" stroke-linecap="round" )"
      R"(stroke-linejoin="round" font-family="Arial, Helvetica, 'Liberation Sans', sans-serif">)"
      "\n<rect width=\"{0}\" height=\"{1}\" fill=\"#ffffff\"/>\n",
      canvas.page().right, top);
  std::set<std::string> clips;
  for (const Mark& mark : canvas.marks()) {
    if (const auto& clip = mark.clip) {
      // Named by its place, so that figures can share a page.
      const std::string name = fmt::format("clip{:.0f}_{:.0f}_{:.0f}_{:.0f}", clip->left,
                                           top - clip->top, clip->width(), clip->height());
      if (clips.insert(name).second) {
        svg +=
            fmt::format("<clipPath id=\"{}\"><rect {}/></clipPath>\n", name, place_of(*clip, top));
      }
      svg += fmt::format("<g clip-path=\"url(#{})\">", name);
    }
    svg += std::visit([&](const auto& what) { return element_of(what, top); }, mark.what);
    if (mark.clip) svg += "</g>";
  }
  return svg + "</svg>\n";
}

}  // namespace hebbline::plot
