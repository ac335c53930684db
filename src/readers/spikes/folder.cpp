// Folders that are no format's own: those with a sorting further down, or a file for each unit.

#include <algorithm>
#include <filesystem>
#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/headings.hpp"
#include "readers/spikes/trains.hpp"

namespace hebbline::spikes {
namespace {

bool marks_sorting(const std::string& name) {
  return name == "spike_times.npy" || name == "numpysorting_info.json" ||
         name.starts_with("spikes.times.") || name == "firings.npz" || name == "sorting_cached.npz";
}

void find_sortings(const Source& folder, int levels, std::vector<std::string>& found) {
  const std::vector<std::string> names = folder.names_in_folder();
  if (const auto mark = std::find_if(names.begin(), names.end(), marks_sorting);
      mark != names.end()) {
    return found.push_back(mark->ends_with(".npz") ? folder.path_of(*mark) : folder.path);
  }
  for (const std::string& name : names) {
    std::error_code ignored;
    const std::string path = folder.path_of(name);
    if (levels == 0 || name.starts_with('.') || !std::filesystem::is_directory(path, ignored))
      continue;
    try {
      find_sortings({path, folder.options}, levels - 1, found);
    } catch (const FileError&) {
      continue;  // Someone else's folder.
    }
  }
}

std::string stem_of(const std::string& name) {
  const std::string_view plain =
      std::string_view(name).substr(0, name.size() - (name.ends_with(".gz") ? 3 : 0));
  return std::string(plain.substr(0, plain.rfind('.')));
}

/// The files with the commonest extension that one train may have.
std::vector<std::string> files_of_units(const Source& folder, std::vector<std::string>& left_out) {
  const std::vector<std::string_view> known =
      words(".txt .csv .tsv .dat .npy .mat .json .times .spikes .spk .asc .gz");
  std::map<std::string, std::vector<std::string>> by_extension;
  for (const std::string& name : folder.names_in_folder()) {
    // The rest of a sorting is no set of trains.
    if (name == "params.py" || name == "spike_clusters.npy") return {};
    const std::string extension = extension_of(name);
    const Heading stem = parse_heading(stem_of(name));
    if (name.starts_with('.') || std::find(known.begin(), known.end(), extension) == known.end() ||
        mentions(stem, "readme note info metadata log param license")) {
      continue;
    }
    (is_event_heading(stem) ? left_out : by_extension[extension]).push_back(name);
  }
  std::vector<std::string> most;
  for (auto& entry : by_extension) {
    if (entry.second.size() > most.size()) std::swap(most, entry.second);
    left_out.insert(left_out.end(), entry.second.begin(), entry.second.end());
  }
  return most;
}

std::optional<Recording> read_file_per_unit(const Source& folder) {
  std::vector<std::string> left_out;
  const std::vector<std::string> files = files_of_units(folder, left_out);
  if (files.size() < 2) return std::nullopt;
  Recording all{.units = {}, .format = "a file for each unit"};
  std::vector<Heading> stems;
  for (const std::string& name : files) {
    Recording part = read_source({folder.path_of(name), folder.options});
    if (part.units.size() > 1) {
      fail("{} has several files, and {} holds {} units. Name one file.", quote(folder.path),
           quote(name), part.units.size());
    }
    part.units.resize(1);
    part.units[0].id = stem_of(name);
    stems.push_back(parse_heading(stem_of(name)));
    if (stems.size() > 1) part.notes.clear();
    append(all, std::move(part));
  }
  const auto is_session = [](const Heading& stem) { return mentions(stem, names::kTrials); };
  const bool is_plain =
      are_numbered_alike(stems) && std::none_of(stems.begin(), stems.end(), is_session);
  (is_plain ? all.notes : all.warnings)
      .push_back(fmt::format("{}: each of {} was read as a unit{}.", quote(folder.path),
                             counted(files.size(), "file"),
                             is_plain ? "" : ". Check that all are units of one recording"));
  if (!left_out.empty()) {
    all.warnings.push_back(fmt::format("{}: left out {}, such as {}.", quote(folder.path),
                                       counted(left_out.size(), "other file"), quote(left_out[0])));
  }
  return all;
}

}  // namespace

std::optional<Recording> read_folder(const Source& source) {
  if (!source.is_folder) return std::nullopt;
  std::vector<std::string> sortings;
  find_sortings(source, 3, sortings);
  std::erase(sortings, source.path);
  if (sortings.size() > 1) {
    const std::size_t count = sortings.size();
    sortings.resize(std::min<std::size_t>(count, 10));
    for (std::string& path : sortings) path = quote(path);
    fail("{} holds {} sortings. Name one, such as {}.", quote(source.path), count, join(sortings));
  }
  if (!sortings.empty()) {
    Recording recording = read_source({sortings[0], source.options});
    recording.notes.push_back(fmt::format("Read the sorting in {}.", quote(sortings[0])));
    return recording;
  }
  if (std::optional<Recording> recording = read_file_per_unit(source)) return recording;
  fail(
      "{} is a folder without a recording: it has no sorting of Phy, Kilosort or SpikeInterface, "
      "no files of Neuroscope or NEST, and no file for each unit. Name a file.",
      quote(source.path));
}

}  // namespace hebbline::spikes
