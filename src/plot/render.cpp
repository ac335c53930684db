#include "plot/render.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "plot/fonts.hpp"
#include "plot/panel.hpp"
#include "system/output_file.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace {

std::string format_of(const std::string& path) {
  std::string extension = extension_of(path);
  if (extension != ".svg" && extension != ".png" && extension != ".pdf") {
    fail("cannot tell the format of {}. End its name in .svg, .png or .pdf.", quote(path));
  }
  return extension;
}

/// With the characters that no font has spelt out, so that the layout leaves room for that.
Figure legible(Figure figure) {
  plot::require_font();
  const auto spell = [](std::string& text) {
    const std::vector<plot::Run> runs = plot::runs_of(valid_utf8(std::exchange(text, {})));
    for (const plot::Run& run : runs) text += run.text;
  };
  spell(figure.title);
  for (Panel& panel : figure.panels) {
    for (std::string* text : {&panel.title, &panel.note, &panel.x.label, &panel.y.label})
      spell(*text);
    for (Axis* axis : {&panel.x, &panel.y}) std::ranges::for_each(axis->categories, spell);
    for (Series& series : panel.series) spell(series.label);
  }
  return figure;
}

}  // namespace

void check_figure_path(const std::string& path) {
  const std::string extension = format_of(path);
  check_writable(path);
  if (extension != ".svg") plot::require_font();
}

std::string figure_svg(const Figure& figure, std::optional<double> room) {
  return to_svg(room && std::isfinite(*room) ? plot::draw_figure(figure, *room)
                                             : plot::draw_figure(figure));
}

std::string render(const Figure& figure, std::string_view extension) {
  if (extension == ".png") return to_png(plot::draw_figure(legible(figure)));
  if (extension == ".pdf") return to_pdf(plot::draw_figure(legible(figure)));
  return "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n" + figure_svg(figure);
}

void save_figure(const Figure& figure, const std::string& path) {
  write_file(path, render(figure, format_of(path)));
}

}  // namespace hebbline
