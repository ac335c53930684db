// Neuroscope and Klusters: per electrode group, BASE.res.N holds samples and BASE.clu.N clusters.

#include <algorithm>
#include <cmath>
#include <map>

#include "core/fail.hpp"
#include "core/text.hpp"
#include "formats/text/text_dialect.hpp"
#include "formats/text/text_table.hpp"
#include "readers/spikes/formats.hpp"
#include "readers/spikes/trains.hpp"
#include "system/file.hpp"
#include "system/text_encoding.hpp"

namespace hebbline::spikes {
namespace {

constexpr auto kNowhere = std::string_view::npos;

struct FileName {
  std::string base;
  std::string group;
  bool is_clusters;
};

std::optional<FileName> parse_name(std::string_view name) {
  std::vector<std::string_view> parts = split(name, '.');
  if (parts.size() < 2) return std::nullopt;
  const auto is_kind = [](std::string_view part) { return part == "res" || part == "clu"; };
  const auto is_group = [](std::string_view part) {
    return !part.empty() && part.find_first_not_of("0123456789") == kNowhere;
  };
  std::string_view kind = parts.back();
  std::string_view group = parts.size() > 2 ? parts[parts.size() - 2] : "";
  if (!is_kind(kind)) std::swap(kind, group);
  if (!is_kind(kind) || (!is_group(group) && kind != parts.back())) return std::nullopt;
  if (!is_group(group)) group = {};
  const std::size_t ending = 1 + kind.size() + (group.empty() ? 0 : 1 + group.size());
  return FileName{std::string(name.substr(0, name.size() - ending)), std::string(group),
                  kind == "clu"};
}

struct Group {
  std::string times_path;
  std::string clusters_path;
};

std::vector<double> read_integers(const std::string& path) {
  const TextTable table(read_file(path), path, {}, kOneColumn);
  if (!table.header().empty()) {
    fail("{} has {} where a number should be. Export it again.", quote(path),
         quote(table.header()[0].text));
  }
  std::vector<double> numbers;
  for (TextTable::Row row; table.next(row);) {
    numbers.push_back(table.number(row, 0));
    if (numbers.back() != std::floor(numbers.back())) {
      fail("{}: {} is not a whole number. Export the file again.", table.where(row), quote(row[0]));
    }
  }
  return numbers;
}

std::string_view element(std::string_view xml, const std::string& tag) {
  const std::size_t open = xml.find('>', xml.find("<" + tag));
  const std::size_t close = xml.find("</" + tag, open);
  return close == kNowhere ? std::string_view() : xml.substr(open + 1, close - open - 1);
}

/// Other elements, for the LFP and for video, have a samplingRate too.
std::optional<double> read_sample_rate(const std::string& path) {
  const std::string text = decode_text(read_file(path), path);
  std::string xml;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t comment = text.find("<!--", at);
    xml.append(text, at, comment - at);
    at = std::min(text.find("-->", comment), text.size()) + 3;
  }
  return parse_number(element(element(xml, "acquisitionSystem"), "samplingRate"));
}

/// Returns how many spikes were left out.
std::size_t read_group(const std::string& number, const Group& group, Recording& recording) {
  const std::vector<double> samples = read_integers(group.times_path);
  const std::vector<double> clusters = read_integers(group.clusters_path);
  if (samples.empty() && clusters.empty()) return 0;
  // The first line of a .clu file counts the clusters.
  if (clusters.size() != samples.size() + 1) {
    fail(
        "{} has {}, so {} should have {} lines, but it has {}. One of them is truncated, or from "
        "another sorting.",
        quote(group.times_path), counted(samples.size(), "spike"), quote(group.clusters_path),
        samples.size() + 1, clusters.size());
  }
  UnitIndex units(recording, group.clusters_path);
  const std::string prefix = number.empty() ? "" : number + ".";
  std::size_t left_out = 0;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    if (clusters[i + 1] == 0 || clusters[i + 1] == 1) {
      ++left_out;
    } else {
      units.numbered(clusters[i + 1], prefix).times_ms.push_back(samples[i]);
    }
  }
  return left_out;
}

}  // namespace

std::optional<Recording> read_neuroscope(const Source& source) {
  // A session is named by its folder, its .xml file or its base name; a group by one of its files.
  const std::optional<FileName> named = parse_name(source.name);
  const bool is_xml = source.extension == ".xml";
  if (!named && !is_xml && !source.head.empty()) return std::nullopt;
  const std::string wanted =
      named ? named->base : source.name.substr(0, source.name.size() - (is_xml ? 4 : 0));
  const std::vector<std::string> names = source.names_in_folder();
  std::map<std::string, std::map<std::string, Group>> sessions;
  for (const std::string& name : names) {
    const std::optional<FileName> file = parse_name(name);
    if (!file || (!source.is_folder && file->base != wanted)) continue;
    if (named && file->group != named->group) continue;
    Group& group = sessions[file->base][file->group];
    (file->is_clusters ? group.clusters_path : group.times_path) = source.path_of(name);
  }
  if (sessions.empty()) {
    if (!is_xml || source.head.empty()) return std::nullopt;
    fail("{} holds no spikes, and has no .res and .clu files of the same name beside it.",
         quote(source.path));
  }
  const auto& [base, groups] = *sessions.begin();
  if (sessions.size() > 1) {
    fail("{} holds {} Neuroscope sessions. Name one, such as {}.", quote(source.path),
         sessions.size(), quote(source.path_of(base + ".xml")));
  }

  Recording recording{.units = {}, .format = "Neuroscope"};
  std::size_t left_out = 0;
  for (const auto& [number, group] : groups) {
    if (!group.times_path.empty() && !group.clusters_path.empty()) {
      left_out += read_group(number, group, recording);
      continue;
    }
    const std::string lack =
        fmt::format("{} has no .{} file beside it", quote(group.times_path + group.clusters_path),
                    group.times_path.empty() ? "res" : "clu");
    if (groups.size() == 1) fail("{}. A Neuroscope group needs both.", lack);
    (group.times_path.empty() ? recording.warnings : recording.notes)
        .push_back(lack + ", and was left out.");
  }
  if (left_out > 0) {
    recording.notes.push_back(
        fmt::format("{}: left out {} of clusters 0 and 1 (artefacts and unsorted).",
                    quote(source.path), counted(left_out, "spike")));
  }
  Clock clock{"samples"};
  if (std::binary_search(names.begin(), names.end(), base + ".xml")) {
    clock.sample_rate_hz = read_sample_rate(source.path_of(base + ".xml"));
  }
  if (!clock.sample_rate_hz && !source.options.sample_rate_hz) {
    fail("{} is missing, or states no acquisitionSystem/samplingRate. Give --sample-rate HZ.",
         quote(source.path_of(base + ".xml")));
  }
  convert_times(recording, clock, source.path, source.options);
  return recording;
}

}  // namespace hebbline::spikes
