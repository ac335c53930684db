#pragma once

#include <string>
#include <vector>

#include "core/progress.hpp"
#include "hebbline/recording.hpp"

namespace hebbline {

/// The bytes of a table. Those of "FILE.nwb", "FILE.nwb:trials" or a NeuroExplorer file are written
/// out as CSV, so that a result can keep them.
std::string epochs_text(const std::string& path);

/// Reads a table of start, stop and an optional label. `name` is for messages. Throws InputError if
/// there is no row or a bad one.
std::vector<TimeSpan> read_epochs(std::string bytes, const std::string& name, Progress& progress);

}  // namespace hebbline
