#pragma once

#include "cells/cell.hpp"

namespace hebbline {

/// A stand-in for a cell that gives dw, and dw_per_s: the drift once the traces have settled and
/// before the weight has met any limit. Without `has_duration`, each rule runs for its usual time.
std::unique_ptr<Model> make_response(const CellInputs& inputs, bool always_simulates,
                                     bool has_duration);

}  // namespace hebbline
