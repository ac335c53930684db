#pragma once

#include "formats/arrays/value.hpp"
#include "formats/hdf5/hdf5.hpp"

namespace hebbline::hdf5 {

/// A group is a record, and so is a table, of its columns. What leads out of the file is `other`.
arrays::Value::Pointer as_value(const Object& object);

}  // namespace hebbline::hdf5
