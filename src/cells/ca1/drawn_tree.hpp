#pragma once

#include <span>

#include "cells/ca1/compartments.hpp"
#include "hebbline/figure.hpp"

namespace hebbline::ca1 {

/// The soma and every dendritic compartment.
std::vector<Site> drawn_sites(const Compartments& compartments);
/// The tree, with the dw at each of drawn_sites().
Segments coloured_tree(const Morphology& morphology, const Compartments& compartments,
                       std::span<const double> dw);

}  // namespace hebbline::ca1
