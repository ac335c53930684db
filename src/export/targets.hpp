#pragma once

// Each returns the text of a file, or throws InputError with what its target cannot express.

#include "export/listing.hpp"

namespace hebbline::exporting {

/// A Python module.
std::string to_brian2(const Listing& listing);
/// A point process for NEURON.
std::string to_nmodl(const Listing& listing);
/// A rule file, to make a rule of one's own from.
std::string to_equations(const Listing& listing);

}  // namespace hebbline::exporting
