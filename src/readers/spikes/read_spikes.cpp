#include <algorithm>
#include <array>
#include <filesystem>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/hdf5/hdf5.hpp"
#include "hebbline/recording.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/layout.hpp"
#include "readers/spikes/text.hpp"
#include "readers/spikes/trains.hpp"
#include "system/file.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace spikes {
namespace {

/// Asked in this order. Text comes last, as nothing marks it.
constexpr std::array kReaders{read_matlab, read_nwb,        read_sonata, read_phy,
                              read_numpy,  read_neuroscope, read_nest};

struct Promise {
  std::string_view extension;
  std::string_view content;
};

/// Extensions under which a file is never text.
constexpr std::array kPromises{
    Promise{".nwb", "an NWB file"}, Promise{".h5", "an HDF5 file"},
    Promise{".hdf5", "an HDF5 file"}, Promise{".npy", "a NumPy array"},
    Promise{".mat", "a MATLAB file of version 5 to 7.3 (in MATLAB or Octave: save -v7)"}};

void refuse_unless_text(const Source& source) {
  const std::string name = quote(source.path);
  if (source.is_folder) {
    fail(
        "{} is a folder without a recording: it has no spike_times.npy (Phy, Kilosort), no .res "
        "and .clu files (Neuroscope) and no NEST spike files. Name a file, or the folder that "
        "holds these.",
        name);
  }
  if (hdf5::has_signature(source.head)) {
    fail(
        "{} is an HDF5 file, but has neither /units (NWB) nor /spikes (SONATA). Export the spikes "
        "to one of these, or to CSV.",
        name);
  }
  if (source.extension == ".xlsx" || source.extension == ".xls" || source.extension == ".ods") {
    if (!source.head.empty()) {
      fail("{} is a spreadsheet. Open it, choose File > Save As > CSV, and give that file.", name);
    }
  }
  for (const Promise& promise : kPromises) {
    if (source.extension != promise.extension) continue;
    if (read_head(source.path, 1).empty()) fail("{} is empty. Copy or export it again.", name);
    fail("{} is not {}, or its start is damaged. Export it again; if it is text, rename it.", name,
         promise.content);
  }
  // Raw data may be gigabytes long, and its start shows that it is no text.
  decode_text(source.head, source.path);
}

Recording read_any(const Source& source) {
  for (const auto reader : kReaders) {
    if (std::optional<Recording> recording = reader(source)) return std::move(*recording);
  }
  refuse_unless_text(source);
  TextTable table(read_file(source.path), source.path, is_spike_heading);
  return read_table(table, source.options);
}

void note_impossible_rates(Recording& recording, const std::string& name) {
  constexpr std::size_t kEnoughSpikes = 100;
  constexpr double kFastestHz = 999;
  for (const Unit& unit : recording.units) {
    const std::vector<double>& times_ms = unit.times_ms;
    if (times_ms.size() < kEnoughSpikes || unit.is_noise) continue;
    const double hz =
        1000 * static_cast<double>(times_ms.size() - 1) / (times_ms.back() - times_ms.front());
    if (hz < kFastestHz) continue;
    recording.notes.push_back(
        fmt::format("{}: unit {} fires at {:.0f} Hz. Check the time unit, and that the file holds "
                    "spike times and not a sampled signal.",
                    quote(name), quote(unit.id), hz));
    return;
  }
}

}  // namespace

Source::Source(std::string path_given, const ReadOptions& options_given)
    : path(std::move(path_given)), options(options_given) {
  const std::filesystem::path place(path);
  std::error_code is_missing;
  const auto status = std::filesystem::status(place, is_missing);
  is_folder = std::filesystem::is_directory(status);
  if (is_folder) return;
  name = place.filename().string();
  extension = lower_case(place.extension().string());
  if (std::filesystem::is_regular_file(status)) head = read_head(path, 4096);
}

std::string Source::path_of(const std::string& name_in_folder) const {
  const std::filesystem::path place(path);
  return ((is_folder ? place : place.parent_path()) / name_in_folder).string();
}

std::vector<std::string> Source::names_in_folder() const {
  std::error_code problem;
  std::vector<std::string> names;
  for (std::filesystem::directory_iterator entry(path_of("."), problem), end;
       !problem && entry != end; entry.increment(problem)) {
    // macOS leaves "._NAME" beside each file that it copies to a shared drive.
    std::string entry_name = entry->path().filename().string();
    if (!entry_name.starts_with("._")) names.push_back(std::move(entry_name));
  }
  if (problem && is_folder) {
    fail<FileError>("cannot read {}: {}. Check the path.", quote(path), problem.message());
  }
  std::sort(names.begin(), names.end());
  return names;
}

}  // namespace spikes

Recording read_spikes(const std::string& path, const ReadOptions& options) {
  spikes::check_options(options);
  Recording recording = spikes::read_any({path, options});
  spikes::finish(recording, path);
  spikes::note_impossible_rates(recording, path);
  return recording;
}

}  // namespace hebbline
