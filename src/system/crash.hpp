#pragma once

namespace hebbline {

/// The HDF5 library can crash on a damaged file. From now on that ends the process with `status`
/// and the file's name. Any other crash stays what it was.
void blame_crashes_on_hdf5_input(int status, const char* (*file_being_read)());

}  // namespace hebbline
