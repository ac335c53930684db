// A canvas as PNG or PDF, through Cairo.

#include <cairo-pdf.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "core/fail.hpp"
#include "plot/canvas.hpp"
#include "plot/fonts.hpp"

namespace hebbline::plot {
namespace {

constexpr double kDotsPerInch = 300;
constexpr double kLongestSide = 8000;

using Surface = std::unique_ptr<cairo_surface_t, void (*)(cairo_surface_t*)>;

Surface owned(cairo_surface_t* surface) { return {surface, cairo_surface_destroy}; }

void check_painted(cairo_status_t status) {
  if (status != CAIRO_STATUS_SUCCESS) {
    fail<Error>("cannot draw the figure: {}.", cairo_status_to_string(status));
  }
}

cairo_status_t append_bytes(void* to, const unsigned char* bytes, unsigned count) noexcept try {
  static_cast<std::string*>(to)->append(reinterpret_cast<const char*>(bytes), count);
  return CAIRO_STATUS_SUCCESS;
} catch (const std::exception&) {
  return CAIRO_STATUS_NO_MEMORY;
}

Surface blank_surface(double columns, double rows) {
  Surface surface = owned(cairo_image_surface_create(CAIRO_FORMAT_RGB24, static_cast<int>(columns),
                                                     static_cast<int>(rows)));
  check_painted(cairo_surface_status(surface.get()));
  return surface;
}

Surface surface_of(const Image& image) {
  Surface surface =
      blank_surface(static_cast<double>(image.columns), static_cast<double>(image.rows));
  // At four bytes a pixel, rows need no padding.
  auto* to = reinterpret_cast<Colour*>(cairo_image_surface_get_data(surface.get()));
  for (std::size_t row = image.rows; row-- > 0;) {
    to = std::copy_n(&image.pixels[row * image.columns], image.columns, to);
  }
  cairo_surface_mark_dirty(surface.get());
  return surface;
}

std::string png_of(const Surface& surface) {
  std::string bytes;
  check_painted(cairo_surface_write_to_png_stream(surface.get(), append_bytes, &bytes));
  return bytes;
}

void set_colour(cairo_t* brush, Colour colour, double opacity = 1) {
  const auto level = [&](unsigned shift) { return ((colour >> shift) & 0xFFU) / 255.0; };
  cairo_set_source_rgba(brush, level(16), level(8), level(0), opacity);
}

void paint_mark(cairo_t* brush, const Shape& shape) {
  for (const Point& point : shape.points) {
    if (!point.is_placed() || shape.radius > 0) cairo_new_sub_path(brush);
    if (shape.radius > 0) {
      cairo_arc(brush, point.x, point.y, shape.radius, 0, 2 * std::numbers::pi);
    } else if (point.is_placed()) {
      cairo_line_to(brush, point.x, point.y);
    }
  }
  if (shape.fill) {
    set_colour(brush, *shape.fill, shape.opacity);
    cairo_fill_preserve(brush);
  }
  if (shape.pen) {
    const std::vector<double> dashes = shape.pen->dashes();
    set_colour(brush, shape.pen->colour);
    cairo_set_line_width(brush, shape.pen->width);
    cairo_set_dash(brush, dashes.data(), static_cast<int>(dashes.size()), 0);
    cairo_stroke(brush);
  }
  cairo_new_path(brush);
}

double advance(cairo_t* brush, const std::vector<Run>& runs) {
  double width = 0;
  for (const Run& run : runs) {
    cairo_text_extents_t extents{};
    cairo_set_font_face(brush, run.face);
    cairo_text_extents(brush, run.text.c_str(), &extents);
    width += extents.x_advance;
  }
  return width;
}

void paint_mark(cairo_t* brush, const Text& text) {
  const Lettering& lettering = text.lettering;
  cairo_translate(brush, text.at.x, text.at.y);
  cairo_rotate(brush, lettering.degrees * std::numbers::pi / 180);
  cairo_scale(brush, 1, -1);
  // A font wider than the layout allows for is set smaller, and a text still too long is condensed.
  const std::string sample = "Weight change, 0.25";
  cairo_set_font_size(brush, lettering.size);
  const double fit = text_width(sample, lettering.size) / advance(brush, runs_of(sample));
  cairo_set_font_size(brush, lettering.size * std::min(1.0, fit));
  const std::vector<Run> runs = runs_of(text.text);
  const double width = advance(brush, runs);
  cairo_scale(brush, std::min(1.0, text_width(text.text, lettering.size) / width), 1);
  cairo_move_to(brush, -width * static_cast<int>(lettering.anchor) / 2, lettering.drop());
  set_colour(brush, lettering.colour);
  for (const Run& run : runs) {
    cairo_set_font_face(brush, run.face);
    cairo_show_text(brush, run.text.c_str());
  }
  cairo_new_path(brush);
}

void paint_mark(cairo_t* brush, const Picture& picture) {
  const auto columns = static_cast<double>(picture.image.columns);
  const auto rows = static_cast<double>(picture.image.rows);
  cairo_translate(brush, picture.box.left, picture.box.top);
  cairo_scale(brush, picture.box.width() / columns, -picture.box.height() / rows);
  cairo_set_source_surface(brush, surface_of(picture.image).get(), 0, 0);
  cairo_pattern_set_filter(cairo_get_source(brush), CAIRO_FILTER_NEAREST);
  cairo_paint(brush);
}

void paint(const Canvas& canvas, const Surface& surface, double zoom) {
  const std::unique_ptr<cairo_t, void (*)(cairo_t*)> owner(cairo_create(surface.get()),
                                                           cairo_destroy);
  cairo_t* const brush = owner.get();
  // Unhinted, so that text has the same widths in every format and whatever the desktop prefers.
  cairo_font_options_t* const options = cairo_font_options_create();
  cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
  cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_set_font_options(brush, options);
  cairo_font_options_destroy(options);
  set_colour(brush, kPaper);
  cairo_paint(brush);
  cairo_set_line_cap(brush, CAIRO_LINE_CAP_ROUND);
  cairo_set_line_join(brush, CAIRO_LINE_JOIN_ROUND);
  cairo_scale(brush, zoom, -zoom);
  cairo_translate(brush, 0, -canvas.page().top);
  for (const Mark& mark : canvas.marks()) {
    cairo_save(brush);
    if (const auto& clip = mark.clip) {
      cairo_rectangle(brush, clip->left, clip->bottom, clip->width(), clip->height());
      cairo_clip(brush);
    }
    std::visit([&](const auto& what) { paint_mark(brush, what); }, mark.what);
    cairo_restore(brush);
  }
  check_painted(cairo_status(brush));
}

}  // namespace

std::string to_png(const Image& image) { return png_of(surface_of(image)); }

std::string to_png(const Canvas& canvas) {
  const Box& page = canvas.page();
  const double zoom = std::min(kDotsPerInch / 72, kLongestSide / std::max(page.right, page.top));
  const Surface surface = blank_surface(std::ceil(zoom * page.right), std::ceil(zoom * page.top));
  paint(canvas, surface, zoom);
  return png_of(surface);
}

std::string to_pdf(const Canvas& canvas) {
  std::string bytes;
  const Surface surface = owned(cairo_pdf_surface_create_for_stream(
      append_bytes, &bytes, canvas.page().right, canvas.page().top));
  cairo_pdf_surface_restrict_to_version(surface.get(), CAIRO_PDF_VERSION_1_4);
  // Undated, so that the same figure gives the same bytes.
  cairo_pdf_surface_set_metadata(surface.get(), CAIRO_PDF_METADATA_CREATE_DATE, "");
  paint(canvas, surface, 1);
  cairo_surface_finish(surface.get());
  check_painted(cairo_surface_status(surface.get()));
  return bytes;
}

}  // namespace hebbline::plot
