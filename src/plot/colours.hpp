#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdlib>

namespace hebbline::plot {

/// 0xRRGGBB.
using Colour = std::uint32_t;

inline constexpr Colour kInk = 0x222222;
inline constexpr Colour kPaper = 0xFFFFFF;
inline constexpr Colour kPencil = 0x666666;
inline constexpr Colour kGrey = 0xBBBBBB;

/// Seven of Okabe and Ito's colours and Tol's wine, which colour-blind readers can tell apart.
/// Further series repeat them with dashes and other markers.
inline constexpr std::array<Colour, 8> kPalette{0x0072B2, 0xD55E00, 0x009E73, 0xCC79A7,
                                                0xE69F00, 0x56B4E9, kInk,     0x882255};

inline Colour palette_colour(int index) {
  return kPalette[static_cast<std::size_t>(std::abs(index)) % kPalette.size()];
}

inline Colour mix(Colour from, Colour to, double share) {
  Colour mixed = 0;
  for (const unsigned shift : {16U, 8U, 0U}) {
    const double level = ((from >> shift) & 0xFFU) * (1 - share) + ((to >> shift) & 0xFFU) * share;
    mixed |= static_cast<Colour>(std::lround(level)) << shift;
  }
  return mixed;
}

/// Blue at -1, white at 0 and red at 1 (Brewer's RdBu); grey for NaN.
inline Colour diverging(double value) {
  constexpr std::array<Colour, 9> kStops{0x2166AC, 0x4393C3, 0x92C5DE, 0xD1E5F0, 0xF7F7F7,
                                         0xFDDBC7, 0xF4A582, 0xD6604D, 0xB2182B};
  if (std::isnan(value)) return kGrey;
  const double position = (std::clamp(value, -1.0, 1.0) + 1) / 2 * (kStops.size() - 1);
  const auto below = std::min(static_cast<std::size_t>(position), kStops.size() - 2);
  return mix(kStops[below], kStops[below + 1], position - static_cast<double>(below));
}

}  // namespace hebbline::plot
