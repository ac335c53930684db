#pragma once

#include "formats/arrays/value.hpp"
#include "readers/spikes/formats.hpp"

namespace hebbline::spikes {

/// The spikes among the named arrays of a file, or in its only array, with times in ms. Throws
/// InputError, naming the candidates, unless it is plain which hold them.
Recording read_variables(const arrays::Value::Pointer& file, const Source& source);

}  // namespace hebbline::spikes
