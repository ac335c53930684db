#pragma once

#include <string>
#include <string_view>

#include "hebbline/recording.hpp"

namespace hebbline::spikes {

bool is_nex(std::string_view head);

/// The neurons of a .nex or .nex5 file of NeuroExplorer, in ms, and its intervals as epochs.
Recording parse_nex(std::string_view bytes, const std::string& name, const ReadOptions& options);

}  // namespace hebbline::spikes
