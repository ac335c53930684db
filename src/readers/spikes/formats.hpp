#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hebbline/recording.hpp"

namespace hebbline::spikes {

/// What the user pointed at.
struct Source {
  Source(std::string path, const ReadOptions& options);

  /// Of the folder itself, or of the one that holds the file.
  [[nodiscard]] std::vector<std::string> names_in_folder() const;
  [[nodiscard]] std::string path_of(const std::string& name_in_folder) const;

  std::string path;
  const ReadOptions& options;
  bool is_folder = false;
  /// Without the folder; empty if the source is one.
  std::string name;
  /// In lower case, with its dot.
  std::string extension;
  /// The first bytes of a regular file. A pipe has none, as it can be read only once.
  std::string head;
};

// A reader gives nothing if the source is not of its format, and throws InputError if it is but
// cannot be read. It gives times in ms, but need not sort them or the units.

std::optional<Recording> read_matlab(const Source& source);
std::optional<Recording> read_nest(const Source& source);
std::optional<Recording> read_neuroscope(const Source& source);
std::optional<Recording> read_numpy(const Source& source);
std::optional<Recording> read_nwb(const Source& source);
std::optional<Recording> read_phy(const Source& source);
std::optional<Recording> read_sonata(const Source& source);

}  // namespace hebbline::spikes
