#pragma once

#include <string>
#include <vector>

#include "readers/measurements/columns.hpp"

namespace hebbline::measurements {

/// Leaves out what is no result: remarks, titles, repeated headers, and means under the rows.
void leave_out_remarks(Records& records, const Columns& columns);

/// Whether a condition of --where names a column that the table does not have.
bool lacks_column(const Records& records, std::string_view condition);

/// Keeps the rows that meet the conditions of --where, unless a column marks them as excluded.
/// Returns the columns that took part in this choice.
std::vector<const Column*> choose_rows(Records& records, const Columns& columns,
                                       const std::vector<std::string>& where);

/// Whether a remark says that its row should not count, as "discard: seal lost" does.
bool speaks_of_exclusion(std::string_view remark);

}  // namespace hebbline::measurements
