#include <array>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/arrays/literal.hpp"
#include "formats/hdf5/hdf5.hpp"
#include "formats/workbook/any_table.hpp"
#include "formats/zip/zip.hpp"
#include "hebbline/recording.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/nex.hpp"
#include "readers/spikes/packing.hpp"
#include "readers/spikes/review.hpp"
#include "readers/spikes/text.hpp"
#include "readers/spikes/trains.hpp"
#include "readers/spikes/variables.hpp"
#include "system/file.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace spikes {
namespace {

std::optional<Recording> read_nex(const Source& source) {
  if (!is_nex(source.head) || source.head.find('\0') == std::string::npos) return std::nullopt;
  return parse_nex(read_file(source.path), source.path, source.options);
}

/// Asked in this order. Text comes last, as nothing marks it.
constexpr std::array kReaders{
    refuse_foreign,  read_matlab,         read_nwb,  read_sonata, read_mcs,
    read_plain_hdf5, read_spikeinterface, read_phy,  read_npy,    read_npz,
    read_nex,        read_neuroscope,     read_nest, read_folder};

struct Promise {
  std::string_view extension;
  std::string_view content;
};

/// Extensions under which a file is never text.
constexpr std::array kPromises{
    Promise{".nwb", "an NWB file"},
    Promise{".h5", "an HDF5 file"},
    Promise{".hdf5", "an HDF5 file"},
    Promise{".npy", "a NumPy array"},
    Promise{".npz", "an archive of NumPy arrays"},
    Promise{".nex", "a NeuroExplorer file"},
    Promise{".nex5", "a NeuroExplorer file"},
    Promise{".mat", "a MATLAB file of version 5 to 7.3 (in MATLAB or Octave: save -v7)"}};

void refuse_unless_text(const Source& source) {
  const std::string name = quote(source.path);
  for (const Promise& promise : kPromises) {
    if (source.extension != promise.extension) continue;
    if (read_head(source.path, 1).empty()) fail("{} is empty. Copy or export it again.", name);
    fail("{} is not {}, or its start is damaged. Export it again; if it is text, rename it.", name,
         promise.content);
  }
  // Raw data may be gigabytes long, and its start shows that it is no text.
  if (!is_zip(source.head) && !is_gzip(source.head)) decode_text(source.head, source.path);
}

/// JSON, or lists as a program prints them.
std::optional<Recording> read_literal(const std::string& bytes, const Source& source) {
  constexpr std::size_t kGlance = 4096;
  if (is_zip(bytes)) return std::nullopt;
  if (!arrays::starts_like_literal(decode_text(bytes.substr(0, kGlance), source.path)))
    return std::nullopt;
  const std::string text = decode_text(bytes, source.path);
  arrays::Value::Pointer lists;
  try {
    lists = arrays::parse_literal(text, quote(source.path));
  } catch (const InputError&) {
    // A title may start with "(1)".
    if (trim(text).starts_with('(') && !trim(text).ends_with(')')) return std::nullopt;
    throw;
  }
  Recording recording = read_variables(lists, source);
  recording.format = "JSON or printed lists";
  return recording;
}

Recording read_text(const Source& source) {
  const std::string file = file_exists(source.path) ? source.path : without_sheet(source.path);
  std::string bytes = read_file(file);
  if (is_gzip(bytes)) bytes = gunzip(bytes, file);
  if (std::optional<Recording> recording = read_literal(bytes, source))
    return std::move(*recording);
  const std::string with_sheet = file + ':' + source.options.variable;
  const bool has_sheet =
      file == source.path && !source.options.variable.empty() && without_sheet(with_sheet) == file;
  TextTable table =
      read_any_table(std::move(bytes), has_sheet ? with_sheet : source.path, is_spike_heading);
  return read_table(table, source.options);
}

}  // namespace

Recording read_source(Source source) {
  source.is_hdf5 = !source.head.empty() && hdf5::has_signature(source.path);
  const auto read = [&] {
    for (const auto reader : kReaders) {
      if (std::optional<Recording> recording = reader(source)) return std::move(*recording);
    }
    refuse_unless_text(source);
    return read_text(source);
  };
  if (!hdf5::is_guarding() || !(source.is_hdf5 || is_matlab(source))) return read();
  return unpack(hdf5::guarded(source.path, [&] { return pack(read()); }));
}

}  // namespace spikes

Recording read_spikes(const std::string& path, const ReadOptions& options) {
  spikes::check_options(options);
  Recording recording = spikes::read_source({path, options});
  spikes::review(recording, path);
  return recording;
}

}  // namespace hebbline
