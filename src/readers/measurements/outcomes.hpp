#pragma once

#include <vector>

#include "readers/measurements/columns.hpp"
#include "readers/measurements/data_set.hpp"

namespace hebbline::measurements {

void leave_out_rows_without_outcome(Records& records, const Columns& columns);

/// Fills in the change and the sem of each row, as fractions, and warns if the values do not suit
/// their headings. Unless outcomes are needed, those that cannot be read are left missing.
void read_outcomes(Records& records, const Columns& columns, bool needs_outcomes,
                   std::vector<Measurement>& rows);

}  // namespace hebbline::measurements
