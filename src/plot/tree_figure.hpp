#pragma once

#include "cells/cell.hpp"

namespace hebbline {

/// The row whose point the tree shows: of the first rule's, the one with the largest change.
std::size_t row_to_draw(const Table& table);

/// The tree beside the curves of any sweep, with the table's distances marked on it.
Figure tree_figure(const Dendrites& dendrites, const Table& table);

}  // namespace hebbline
