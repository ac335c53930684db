#pragma once

#include <string>

namespace hebbline {

/// The bytes of a file. Throws FileError, naming the file and the reason.
std::string read_file(const std::string& path);
/// Likewise, but no more than the first `bytes`.
std::string read_head(const std::string& path, std::size_t bytes);

/// The FILE of "FILE:UNIT", unless all of `name` exists.
std::string file_of(const std::string& name);
bool file_exists(const std::string& path);

}  // namespace hebbline
