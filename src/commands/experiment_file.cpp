#include "commands/experiment_file.hpp"

#include <filesystem>

#include "commands/commands.hpp"
#include "core/fail.hpp"
#include "core/settings.hpp"
#include "core/text.hpp"
#include "store/stored_experiment.hpp"
#include "system/file.hpp"
#include "system/output_file.hpp"

namespace hebbline {
namespace {

constexpr int kExperimentVersion = 1;

/// A value as on the command line: the outer list with `separator`, any inner one with spaces.
std::string spelt(const Node& node, std::string_view separator) {
  if (node.kind != Node::Kind::list) return node.text();
  std::vector<std::string> items;
  items.reserve(node.children.size());
  for (const Node& item : node.children) {
    items.push_back(separator == " " ? item.text() : spelt(item, " "));
  }
  return join(items, separator);
}

/// From a table, or from a list of "KEY=VALUE".
std::vector<Setting> settings_from(const Node& node, std::string_view separator) {
  std::vector<Setting> settings;
  if (node.kind == Node::Kind::table) {
    for (const Node& leaf : node.flattened())
      settings.push_back({leaf.key, spelt(leaf, separator)});
    return settings;
  }
  for (const Node& item : node.items()) {
    settings.push_back(parse_setting(item.text(), item.where() + ": " + item.key));
  }
  return settings;
}

const Command& command_of(const Node& table, std::string_view fallback) {
  const Node* const named = table.find("command");
  if (named == nullptr) return find_command(fallback);
  const std::string& name = named->text();
  try {
    return find_command(name);
  } catch (const InputError& error) {
    named->refuse(error.what());
  }
}

std::vector<std::string> keys_of(const Command& command) {
  std::vector<std::string> keys{"version", "command", "trials", "seed"};
  if (command.takes.rules) keys.emplace_back("rule");
  if (command.takes.source) keys.insert(keys.end(), {"protocol", "cell", "schedule"});
  if (command.takes.settings) keys.emplace_back("set");
  if (command.takes.sweeps) keys.emplace_back("sweep");
  for (const Option& option : command.options) keys.emplace_back(option.name);
  return keys;
}

void add_field(Experiment& experiment, const Node& node) {
  const std::string name = node.where() + ": " + node.key;
  if (node.key == "protocol") experiment.protocol = node.text();
  if (node.key == "cell") experiment.cell = node.text();
  if (node.key == "trials") experiment.trials = parse_trials(node.text(), name);
  if (node.key == "seed") experiment.seed = parse_seed(node.text(), name);
  if (node.key == "set") experiment.settings = settings_from(node, " ");
  if (node.key == "sweep") experiment.sweeps = settings_from(node, ",");
  for (const Node& item : node.items()) {
    if (node.key == "rule") experiment.rules.push_back(item.text());
    if (node.key == "schedule") experiment.schedule.push_back(settings_from(item, " "));
  }
}

void add_option(Experiment& experiment, const Option& option, const Node& node) {
  if (option.is_repeatable) {
    for (const Node& item : node.items()) experiment.options.push_back({node.key, item.text()});
  } else if (option.kind == Option::Kind::text) {
    experiment.options.push_back({node.key, spelt(node, ",")});
  } else if (option.kind != Option::Kind::flag || node.text() != "false") {
    experiment.options.push_back({node.key, node.text()});
  }
}

}  // namespace

Experiment experiment_from(const Node& table, std::span<const std::string> other_keys,
                           std::string_view command) {
  check_format_version(table, kExperimentVersion);
  const Command& named = command_of(table, command);
  std::vector<std::string> keys = keys_of(named);
  keys.insert(keys.end(), other_keys.begin(), other_keys.end());
  table.allow_only(keys);

  Experiment experiment{.command = std::string(named.name)};
  if (table.file) experiment.directory = std::filesystem::path(*table.file).parent_path();
  for (const Node& member : table.children) add_field(experiment, member);
  for (const Option& option : named.options) {
    if (const Node* node = table.find(option.name)) add_option(experiment, option, *node);
  }
  return experiment;
}

std::span<const std::string> figure_keys() {
  static const std::vector<std::string> keys{"figure", "variant", "panel", "claim",
                                             "reconstructed"};
  return keys;
}

Experiment stored_experiment_from(const Node& table, std::string_view command) {
  Experiment experiment = experiment_from(table, stored_input_keys(), command);
  add_stored_inputs(table, experiment);
  return experiment;
}

std::string ExperimentFile::locate(const std::string& message) const {
  // Only the first sentence is about the input; a later one may offer other names.
  const std::string cause = ' ' + message.substr(0, message.find(". "));
  const auto mentions = [&](const std::string& name) {
    return cause.find(quote(name)) != std::string::npos ||
           cause.find(' ' + name + '=') != std::string::npos;
  };
  for (const Node& node : table.flattened()) {
    const bool is_parameter = node.key.starts_with("set.") || node.key.starts_with("sweep.");
    bool is_meant =
        mentions(is_parameter ? node.key.substr(node.key.find('.') + 1) : flag_of(node.key));
    if (node.key == "rule" || node.key == "protocol" || node.key == "cell") {
      for (const Node& item : node.items()) {
        for (const std::string_view part : split(item.value, ':')) {
          is_meant = is_meant || (cause.starts_with(" unknown") && mentions(std::string(part)));
        }
      }
    }
    if (is_meant) return node.where() + ": " + message;
  }
  return message;
}

ExperimentFile read_experiment_file(const std::string& path, std::string_view command) {
  const std::string extension = extension_of(path);
  if (extension == ".json" || extension == ".h5" || extension == ".hdf5") {
    return {stored_experiment_from(read_stored_experiment(path), command), {}};
  }
  if (extension != ".toml" && !is_stream(path)) {
    fail(
        "{} is not an experiment file (.toml) or a stored result (.json, .h5). A rule goes after "
        "--rule, and spikes after --pre and --post.",
        quote(path));
  }
  Node table = read_toml(path);
  const Node* const figure = table.find("figure");
  const bool is_figure = figure != nullptr && figure->kind == Node::Kind::table;
  if (is_figure && command == "reproduce") {
    return {{.command = "reproduce", .options = {{"paper", path}}}, {}};
  }
  Experiment experiment =
      experiment_from(table, is_figure ? figure_keys() : std::span<const std::string>(), command);
  if (is_stream(path)) experiment.directory.clear();
  return {std::move(experiment), std::move(table)};
}

Experiment read_experiment(const std::string& path) {
  return read_experiment_file(path, "run").experiment;
}

}  // namespace hebbline
