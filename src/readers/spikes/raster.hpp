#pragma once

#include <cstddef>
#include <optional>
#include <string>

#include "formats/arrays/value.hpp"
#include "formats/text/text_table.hpp"
#include "hebbline/recording.hpp"

// Counts of spikes for each unit and bin of time. Each gives nothing unless the cells look like
// that or --layout raster says so, and throws InputError if the width of the bins is unknown.

namespace hebbline::spikes {

std::optional<Recording> read_raster(const arrays::Value& matrix, const std::string& name,
                                     const ReadOptions& options);
std::optional<Recording> read_raster(const TextTable& table, const ReadOptions& options);

}  // namespace hebbline::spikes
