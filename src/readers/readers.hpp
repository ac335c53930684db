#pragma once

#include "engine/inputs.hpp"

namespace hebbline {

/// Every reader that the engine calls, for a Session that may name files.
const Readers* file_readers();

}  // namespace hebbline
