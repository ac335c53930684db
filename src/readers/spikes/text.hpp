#pragma once

#include <cstddef>
#include <functional>
#include <string>

#include "formats/text/text_table.hpp"
#include "hebbline/recording.hpp"

namespace hebbline::spikes {

/// The spikes of a table in any of its usual shapes, with times in ms.
Recording read_table(TextTable& table, const ReadOptions& options);

/// Likewise for a matrix of a binary file, whose layout is found just as that of a table.
Recording read_matrix(std::size_t rows, std::size_t columns,
                      const std::function<double(std::size_t, std::size_t)>& at,
                      const std::string& name, const ReadOptions& options);

}  // namespace hebbline::spikes
