#pragma once

#include <string>
#include <string_view>

#include "formats/arrays/value.hpp"

namespace hebbline::matlab {

using arrays::Value;

// The variables of a file, as the fields of one structure. Both throw InputError if it is damaged.
Value::Pointer open_v5(const std::string& path);
Value::Pointer open_v73(const std::string& path);

/// Throws InputError unless every element of a version 5 file is whole and as large as it claims.
void check_v5(std::string_view bytes, const std::string& name);

}  // namespace hebbline::matlab
