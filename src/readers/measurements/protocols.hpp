#pragma once

#include <vector>

#include "readers/measurements/columns.hpp"
#include "readers/measurements/data_set.hpp"

namespace hebbline::measurements {

/// A measurement for each row, with its id and its spikes but as yet no outcome.
std::vector<Measurement> read_protocols(Records& records, const Columns& columns);

}  // namespace hebbline::measurements
