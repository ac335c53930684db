#pragma once

#include <span>
#include <string_view>

namespace hebbline {

struct EmbeddedFile {
  /// From the project's root, as in "data/markram1997.csv".
  std::string_view path;
  std::string_view bytes;
};

/// The files of data/, papers/, web/ and src/rules/forms/, sorted by path. See cmake/embed.cmake.
std::span<const EmbeddedFile> embedded_files();

}  // namespace hebbline
