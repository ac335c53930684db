#include "store/stored_experiment.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "core/fail.hpp"
#include "core/limits.hpp"
#include "core/settings.hpp"
#include "core/text.hpp"
#include "core/time_spans.hpp"
#include "formats/hdf5/hdf5.hpp"
#include "system/file.hpp"
#include "system/text_encoding.hpp"

namespace hebbline {
namespace {

namespace fs = std::filesystem;

/// Keeps every byte, which a JSON string cannot.
std::string exact_text(const std::string& bytes) {
  if (valid_utf8(bytes) == bytes) return json_text(bytes);
  std::string hex;
  for (const char byte : bytes) hex += fmt::format("{:02x}", static_cast<unsigned char>(byte));
  return fmt::format(R"({{"hex": "{}"}})", hex);
}

std::string json_list(const auto& items, const auto& to_json) {
  std::vector<std::string> texts;
  texts.reserve(items.size());
  for (const auto& item : items) texts.push_back(to_json(item));
  return fmt::format("[{}]", join(texts));
}

/// A list, since the order matters and tools reorder the members of objects.
std::string settings_json(const std::vector<Setting>& settings) {
  return json_list(settings,
                   [](const Setting& one) { return exact_text(one.key + '=' + one.value); });
}

std::string unit_json(const Unit& unit) {
  std::string times;
  for (const double time_ms : unit.times_ms) (times += format_number(time_ms)) += ' ';
  std::string observed;
  if (unit.observed) {
    for (const TimeSpan& span : *unit.observed)
      observed += fmt::format(" {} {}", span.start_ms, span.stop_ms);
    observed = fmt::format(R"(, "observed_ms": "{}")", trim(observed));
  }
  return fmt::format(R"({{"id": {}, "label": {}, "region": {}, "noise": {}, "times_ms": "{}"{}}})",
                     exact_text(unit.id), exact_text(unit.label), exact_text(unit.region),
                     unit.is_noise, trim(times), observed);
}

Unit unit_from(const Node& node) {
  Unit unit{node["id"].text(),
            {},
            node["label"].text(),
            node["region"].text(),
            node["noise"].text() == "true"};
  for (const std::string_view word : words(node["times_ms"].text())) {
    const auto time_ms = parse_number(word);
    if (!time_ms || std::abs(*time_ms) > limits::kTimeMs) {
      node.refuse(fmt::format("{} is not a spike time. The file is damaged.", quote(word)));
    }
    unit.times_ms.push_back(*time_ms);
  }
  std::sort(unit.times_ms.begin(), unit.times_ms.end());
  if (const Node* const observed = node.find("observed_ms")) {
    const std::vector<std::string_view> bounds = words(observed->text());
    TimeSpans spans;
    for (std::size_t k = 0; k < bounds.size(); k += 2) {
      const auto start_ms = parse_number(bounds[k]);
      const auto stop_ms = k + 1 < bounds.size() ? parse_number(bounds[k + 1]) : std::nullopt;
      if (!start_ms || !stop_ms)
        observed->refuse("these are no pairs of times. The file is damaged.");
      spans.push_back({*start_ms, *stop_ms});
    }
    unit.observed = united(std::move(spans));
  }
  return unit;
}

/// Only then is the directory stored, so that other results are the same wherever they are made.
bool needs_directory(const Experiment& experiment) {
  return std::any_of(
      experiment.options.begin(), experiment.options.end(), [&](const Setting& option) {
        const std::string& name = option.value;
        if (name.empty() || fs::path(name).is_absolute() || experiment.files.contains(name))
          return false;
        std::error_code ignored;
        return fs::exists(file_of(fs::path(experiment.directory) / name), ignored);
      });
}

[[noreturn]] void refuse_foreign(const std::string& path) {
  fail(
      "{} is not a result of Hebbline. Give an experiment file (.toml), or a .json or .h5 that -o "
      "wrote; spikes go after --pre and --post.",
      quote(path));
}

Node read_json_result(const std::string& path) {
  const Node root = parse_json(read_file(path), path, "experiment");
  const Node* const format = root.kind == Node::Kind::table ? root.find("format") : nullptr;
  if (format == nullptr || format->value != kResultFormat) refuse_foreign(path);
  check_format_version(root, kResultVersion);
  return root["experiment"];
}

Node read_hdf5_result(const std::string& path) {
  const auto attribute = [&](const char* name) {
    return hdf5::guarded(path, [&] {
      const hdf5::Object root = hdf5::Object::open(path);
      const std::optional<std::string> text = root.text_attribute(name);
      if (!text || root.text_attribute("format") != kResultFormat) refuse_foreign(path);
      return *text;
    });
  };
  const Node number{
      Node::Kind::number, "version", attribute("version"), {}, std::make_shared<std::string>(path)};
  check_format_version({.children = {number}}, kResultVersion);
  return parse_json(attribute("experiment"), path);
}

}  // namespace

std::string experiment_json(const Experiment& experiment, Directory directory) {
  std::vector<std::string> members;
  const auto add = [&](std::string_view key, const std::string& json) {
    if (json != "[]" && json != "\"\"") members.push_back(fmt::format("    \"{}\": {}", key, json));
  };
  add("command", exact_text(experiment.command));
  add("rule", json_list(experiment.rules, exact_text));
  add("protocol", exact_text(experiment.protocol));
  add("cell", exact_text(experiment.cell));
  add("set", settings_json(experiment.settings));
  add("sweep", settings_json(experiment.sweeps));
  add("schedule", json_list(experiment.schedule, settings_json));
  if (experiment.trials) add("trials", std::to_string(*experiment.trials));
  add("seed", std::to_string(experiment.seed));
  add("options", settings_json(experiment.options));
  if (directory == Directory::if_needed && needs_directory(experiment)) {
    add("directory", exact_text(fs::canonical(fs::path(experiment.directory) / ".")));
  }
  add("files", json_list(experiment.files, [](const auto& file) {
        return fmt::format(R"({{"name": {}, "text": {}}})", exact_text(file.first),
                           exact_text(file.second));
      }));
  add("recordings", json_list(experiment.recordings, [](const auto& held) {
        return fmt::format(R"({{"name": {}, "units": {}}})", exact_text(held.first),
                           json_list(held.second->units, unit_json));
      }));
  return fmt::format("{{\n{}\n  }}", join(members, ",\n"));
}

Node read_stored_experiment(const std::string& path) {
  return extension_of(path) == ".json" ? read_json_result(path) : read_hdf5_result(path);
}

std::span<const std::string> stored_input_keys() {
  static const std::vector<std::string> keys{"options", "directory", "files", "recordings"};
  return keys;
}

void add_stored_inputs(const Node& stored, Experiment& experiment) {
  const auto items = [&](std::string_view key) {
    const Node* const list = stored.find(key);
    return list != nullptr ? list->items() : std::span<const Node>();
  };
  for (const Node& option : items("options")) {
    experiment.options.push_back(parse_setting(option.text(), option.where() + ": the option"));
  }
  for (const Node& directory : items("directory")) {
    // If it is gone, the result has probably been moved along with its inputs.
    std::error_code ignored;
    if (fs::is_directory(directory.text(), ignored)) experiment.directory = directory.text();
  }
  for (const Node& file : items("files"))
    experiment.files[file["name"].text()] = file["text"].text();
  for (const Node& held : items("recordings")) {
    Recording recording;
    for (const Node& unit : held["units"].items()) recording.units.push_back(unit_from(unit));
    experiment.recordings[held["name"].text()] = std::make_shared<Recording>(std::move(recording));
  }
}

}  // namespace hebbline
