#include "cells/ca1/drawn_tree.hpp"

#include <cmath>
#include <numbers>

namespace hebbline::ca1 {

std::vector<Site> drawn_sites(const Compartments& compartments) {
  std::vector<Site> sites;
  for (std::size_t index = 0; index < compartments.all.size(); ++index) {
    const Compartment& compartment = compartments.all[index];
    const bool is_axon = compartment.region >= Region::axon;
    if (compartment.area_um2 > 0 && !is_axon) sites.push_back({index, index});
  }
  return sites;
}

Segments coloured_tree(const Morphology& morphology, const Compartments& compartments,
                       std::span<const double> dw) {
  const auto [x, y] = morphology.soma;
  const double soma_um = std::sqrt(morphology.soma_area_um2 / std::numbers::pi);
  Segments tree{{{x, y - soma_um / 4, x, y + soma_um / 4, soma_um, dw.front()}}};
  const std::vector<Site> sites = drawn_sites(compartments);
  for (std::size_t k = 1; k < sites.size(); ++k) {
    for (const Frustum& part : compartments.all[sites[k].near].frusta) {
      // Twice as thick as they are, or the colour of most dendrites would not show.
      const double width_um = 2 * (part.r0 + part.r1);
      tree.pieces.push_back({part.from.x, part.from.y, part.to.x, part.to.y, width_um, dw[k]});
    }
  }
  return tree;
}

}  // namespace hebbline::ca1
