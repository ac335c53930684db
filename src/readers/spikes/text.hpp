#pragma once

#include <string>

#include "formats/arrays/value.hpp"
#include "formats/text/text_table.hpp"
#include "hebbline/recording.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {

/// The spikes of a table in any of its usual shapes, with times in ms. `clock` is what is known of
/// them apart from the table.
Recording read_table(TextTable& table, const ReadOptions& options, const Clock& clock = {});

/// Likewise for a matrix of a binary file, whose layout is found just as that of a table.
Recording read_matrix(const arrays::Value& matrix, const std::string& name,
                      const ReadOptions& options, const Clock& clock = {});

}  // namespace hebbline::spikes
