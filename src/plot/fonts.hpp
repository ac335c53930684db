#pragma once

#include <cairo.h>

#include <string>
#include <vector>

namespace hebbline::plot {

/// Characters in a row that one font has.
struct Run {
  cairo_font_face_t* face;
  std::string text;
};

/// Throws Error, naming a package to install, if the machine has no font for our labels.
void require_font();
/// Each character in the best font that has it. One that none has is spelt out, as in "\u4E2D".
std::vector<Run> runs_of(const std::string& text);

}  // namespace hebbline::plot
