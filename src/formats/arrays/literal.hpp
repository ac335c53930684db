#pragma once

#include <string>
#include <string_view>

#include "formats/arrays/value.hpp"

// Lists and dictionaries as JSON has them, and as Python, NumPy, Brian and MATLAB print them. A
// parser of JSON alone would refuse most of these, and even the NaN that Python's json writes.

namespace hebbline::arrays {

/// Whether the text opens a list or dictionary, perhaps after `name =` or `array(`.
bool starts_like_literal(std::string_view text);

/// Several values in a row make a list, and a list of pairs or triples makes a matrix. Nothing is
/// evaluated. Throws InputError, whose message starts with `where`.
Value::Pointer parse_literal(std::string_view text, const std::string& where);

}  // namespace hebbline::arrays
