#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "hebbline/figure.hpp"

namespace hebbline {

/// Throws now if the name is not that of an .svg, .png or .pdf that can be written, or if its
/// format needs a font and there is none.
void check_figure_path(const std::string& path);
/// The bytes of an ".svg", ".png" or ".pdf" file.
std::string render(const Figure& figure, std::string_view extension);
/// An <svg> element, to stand in a page. It is rearranged, as far as it can be, to a width in
/// points.
std::string figure_svg(const Figure& figure, std::optional<double> room = {});
/// A font file to use where the machine has no better. Name it before anything is drawn.
void set_spare_font(std::string path);

}  // namespace hebbline
