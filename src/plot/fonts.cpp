#include "plot/fonts.hpp"

#include <cairo-ft.h>
#include <fmt/format.h>
#include <fontconfig/fontconfig.h>

#include <algorithm>
#include <mutex>

#include "core/fail.hpp"
#include "plot/render.hpp"

namespace hebbline::plot {
namespace {

std::string spare_font;

const FcChar8* unsigned_text(const char* text) { return reinterpret_cast<const FcChar8*>(text); }

struct Font {
  FcPattern* pattern = nullptr;
  FcCharSet* letters = nullptr;
  cairo_font_face_t* face = nullptr;

  [[nodiscard]] bool has(FcChar32 letter) const { return FcCharSetHasChar(letters, letter) != 0; }
};

/// The machine's outline fonts, those with the widths of text_width() first.
std::vector<Font> find_fonts() {
  // Not the default configuration, which complains on standard error if its file is missing.
  static FcConfig* const config = FcConfigCreate();
  FcConfigParseAndLoad(config, nullptr, FcFalse);
  FcConfigBuildFonts(config);
  if (!spare_font.empty()) FcConfigAppFontAddFile(config, unsigned_text(spare_font.c_str()));
  FcPattern* const wanted = FcNameParse(
      unsigned_text("Liberation Sans,Arial,Helvetica,DejaVu Sans,sans\\-serif:lang=en"));
  FcConfigSubstitute(config, wanted, FcMatchPattern);
  FcDefaultSubstitute(wanted);
  FcResult ignored = FcResultMatch;
  static const FcFontSet* const sorted = FcFontSort(config, wanted, FcFalse, nullptr, &ignored);
  FcPatternDestroy(wanted);
  std::vector<Font> found;
  for (int index = 0; sorted != nullptr && index < sorted->nfont; ++index) {
    Font font{sorted->fonts[index]};
    FcBool is_outline = FcFalse;
    FcPatternGetBool(font.pattern, FC_OUTLINE, 0, &is_outline);
    FcPatternGetCharSet(font.pattern, FC_CHARSET, 0, &font.letters);
    if (is_outline != FcFalse && font.letters != nullptr) found.push_back(font);
  }
  return found;
}

/// Null if no font has the letter. Fonts stay open until the process ends.
cairo_font_face_t* face_for(FcChar32 letter) {
  static auto& fonts = *new std::vector<Font>(find_fonts());
  static std::mutex opening;
  const std::lock_guard lock(opening);
  for (Font& font : fonts) {
    if (!font.has(letter)) continue;
    if (font.face == nullptr) font.face = cairo_ft_font_face_create_for_pattern(font.pattern);
    return font.face;
  }
  return nullptr;
}

}  // namespace

void require_font() {
  const std::u32string_view needed = U"0aΔµ−°";
  if (std::all_of(needed.begin(), needed.end(), face_for)) return;
  fail<Error>(
      "PNG and PDF figures need a font with Latin and Greek letters, and this machine has none. "
      "Install one (Debian or Ubuntu: fonts-liberation; conda: fonts-conda-forge), or draw to an "
      ".svg file, which needs none.");
}

std::vector<Run> runs_of(const std::string& text) {
  std::vector<Run> runs;
  for (std::size_t at = 0, size = 0; at < text.size(); at += size) {
    FcChar32 letter = 0;
    const auto left = static_cast<int>(text.size() - at);
    size = static_cast<std::size_t>(
        std::max(1, FcUtf8ToUcs4(unsigned_text(text.c_str() + at), &letter, left)));
    Run run{face_for(std::max<FcChar32>(letter, ' ')), text.substr(at, size)};
    if (run.face == nullptr) run = {face_for('u'), fmt::format("\\u{:04X}", letter)};
    if (runs.empty() || runs.back().face != run.face) runs.push_back({run.face, ""});
    runs.back().text += run.text;
  }
  return runs;
}

}  // namespace hebbline::plot

void hebbline::set_spare_font(std::string path) { plot::spare_font = std::move(path); }
