#pragma once

#include <vector>

#include "readers/measurements/columns.hpp"
#include "readers/measurements/data_set.hpp"

namespace hebbline::measurements {

/// Warns if a column that the reader has no use for says that the spikes were other than read.
void doubt_spikes(Records& records, const Columns& columns, const Column& column);

/// Warns if such a column tells apart rows that are about to be pooled, as a drug or a genotype
/// does, or asks for a row to be left out. `rows` are those of the records.
void doubt_pooling(Records& records, const Column& column, const std::vector<Measurement>& rows);

}  // namespace hebbline::measurements
