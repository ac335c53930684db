#pragma once

#include <string>

#include "core/time_spans.hpp"
#include "formats/hdf5/hdf5.hpp"

namespace hebbline::spikes {

/// The rows of a table in the /intervals of an NWB file, with their labels or tags.
TimeSpans read_nwb_intervals(const hdf5::Object& table, const std::string& path);

}  // namespace hebbline::spikes
