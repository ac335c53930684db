#include <algorithm>
#include <filesystem>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "readers/spikes/formats.hpp"
#include "system/file.hpp"

namespace hebbline::spikes {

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

}  // namespace hebbline::spikes
