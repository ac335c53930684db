#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace hebbline::hdf5 {

/// Undoes LZF, the compression that h5py brings along and HDF5 lacks. Nothing if the bytes are
/// damaged. They grow at most 88-fold.
std::optional<std::string> unpack_lzf(std::string_view packed);

}  // namespace hebbline::hdf5
