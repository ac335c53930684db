#pragma once

#include <string>
#include <string_view>

namespace hebbline {

/// A text file's bytes as UTF-8 with '\n' line ends. What is neither UTF-8, UTF-16 nor UTF-32 is
/// taken as Windows-1252. Throws InputError, naming the file, for a workbook or other binary data.
std::string decode_text(std::string bytes, const std::string& name);

/// Converts to UTF-8 from an encoding that iconv knows; what is invalid becomes U+FFFD.
std::string to_utf8(std::string_view bytes, const char* encoding);

/// The bytes themselves if they are UTF-8, and otherwise their reading as Windows-1252.
std::string valid_utf8(std::string bytes);

}  // namespace hebbline
