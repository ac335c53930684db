#pragma once

#include <string>
#include <vector>

#include "hebbline/recording.hpp"

namespace hebbline {

using EpochRow = TimeSpan;

/// Reads a table of start, stop and an optional label. `name` is for messages, and what had to be
/// assumed is added to `notes`. Throws InputError if there is no row or a bad one.
std::vector<EpochRow> read_epochs(std::string bytes, const std::string& name,
                                  std::vector<std::string>& notes);

}  // namespace hebbline
