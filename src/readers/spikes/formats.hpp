#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/arrays/value.hpp"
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
  /// Found out by read_source.
  bool is_hdf5 = false;
  /// Without the folder; empty if the source is one.
  std::string name;
  /// In lower case, with its dot.
  std::string extension;
  /// The first bytes of a regular file. A pipe has none, as it can be read only once.
  std::string head;
};

// A reader gives nothing if the source is not of its format, and throws InputError if it is but
// cannot be read. It gives times in ms, but need not sort them or the units.

std::optional<Recording> read_folder(const Source& source);
std::optional<Recording> read_matlab(const Source& source);
std::optional<Recording> read_mcs(const Source& source);
std::optional<Recording> read_nest(const Source& source);
std::optional<Recording> read_neuroscope(const Source& source);
std::optional<Recording> read_npy(const Source& source);
std::optional<Recording> read_npz(const Source& source);
std::optional<Recording> read_nwb(const Source& source);
std::optional<Recording> read_phy(const Source& source);
std::optional<Recording> read_plain_hdf5(const Source& source);
std::optional<Recording> read_sonata(const Source& source);
std::optional<Recording> read_spikeinterface(const Source& source);
std::optional<Recording> read_spikeinterface_arrays(const arrays::Value& file,
                                                    const Source& source);
/// Gives nothing, or throws an InputError that names the format and the Python that loads it.
std::optional<Recording> refuse_foreign(const Source& source);

bool is_matlab(const Source& source);
/// Asks each reader in turn.
Recording read_source(Source source);

}  // namespace hebbline::spikes
