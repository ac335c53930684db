#pragma once

#include <string>
#include <string_view>

#include "hebbline/recording.hpp"

// A recording as bytes, for its way out of a child process. No file ever holds them.

namespace hebbline::spikes {

std::string pack(Recording recording);
Recording unpack(std::string_view bytes);

}  // namespace hebbline::spikes
