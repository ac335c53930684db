#include <algorithm>
#include <filesystem>

#include "commands/commands.hpp"
#include "core/fail.hpp"
#include "core/settings.hpp"
#include "core/text.hpp"
#include "store/stored_experiment.hpp"
#include "subcommand.hpp"
#include "system/file.hpp"

namespace hebbline::cli {
namespace {

namespace fs = std::filesystem;

/// A path on the command line starts at the working directory, whereas those of an experiment file
/// start at the file. A bare word that is no file names something built in.
std::string from_working_directory(const std::string& name, Experiment& experiment) {
  std::error_code ignored;
  experiment.files.erase(name);
  const bool is_path =
      name.find_first_of("./") != std::string::npos || fs::exists(file_of(name), ignored);
  if (!is_path || experiment.directory.empty() ||
      fs::equivalent(experiment.directory, ".", ignored)) {
    return name;
  }
  return fs::absolute(name).string();
}

void drop_key(std::vector<Setting>& settings, const std::string& key) {
  std::erase_if(settings, [&](const Setting& setting) { return setting.key == key; });
}

void override_parameters(Experiment& experiment, const Arguments& arguments) {
  std::vector<Setting> settings;
  for (const std::string& text : arguments.all("set")) {
    settings.push_back(parse_setting(text, "--set"));
    drop_key(experiment.sweeps, settings.back().key);
  }
  std::vector<Setting> unchanged = experiment.sweeps;
  for (const std::string& text : arguments.all("sweep")) {
    const Setting sweep = parse_setting(text, "--sweep");
    drop_key(experiment.settings, sweep.key);
    // In the place of the file's sweep, so that the columns keep their order.
    const auto has_key = [&](const Setting& other) { return other.key == sweep.key; };
    if (std::erase_if(unchanged, has_key) > 0) {
      *std::find_if(experiment.sweeps.begin(), experiment.sweeps.end(), has_key) = sweep;
    } else {
      experiment.sweeps.push_back(sweep);
    }
  }
  experiment.settings.insert(experiment.settings.end(), settings.begin(), settings.end());
}

void override_option(Experiment& experiment, const Option& option,
                     const std::vector<std::string>& values) {
  if (values.empty()) return;
  const std::string name(option.name);
  if (values.size() > 1 && !option.is_repeatable && option.kind == Option::Kind::path) {
    fail("{} is given {} times. Give it once.", flag_of(name), values.size());
  }
  drop_key(experiment.options, name);
  for (const std::string& value : values) {
    const bool is_path = option.kind == Option::Kind::path;
    experiment.options.push_back(
        {name, is_path ? from_working_directory(value, experiment) : value});
  }
}

void override_fields(Experiment& experiment, const Arguments& arguments) {
  for (const char* name : {"protocol", "cell"}) {
    if (arguments.all(name).size() > 1) fail("--{} is given more than once. Choose one.", name);
  }
  if (arguments.has("rule")) experiment.rules.clear();
  for (const std::string& rule : arguments.all("rule")) {
    const bool is_file = extension_of(rule) == ".toml";
    experiment.rules.push_back(is_file ? from_working_directory(rule, experiment) : rule);
  }
  if (arguments.has("protocol")) experiment.protocol = arguments.text("protocol");
  if (arguments.has("cell")) experiment.cell = arguments.text("cell");
  if (arguments.has("trials"))
    experiment.trials = parse_trials(arguments.text("trials"), "--trials");
  if (arguments.has("seed")) experiment.seed = parse_seed(arguments.text("seed"), "--seed");
  override_parameters(experiment, arguments);
}

std::string_view advice_on(const std::string& stray) {
  if (stray.find('=') != std::string::npos) return "Each setting needs its own --set or --sweep.";
  if (stray.find('.') != std::string::npos && !parse_number(stray)) {
    return "One experiment file (.toml) or result (.json, .h5) may be given; other files need "
           "their flag.";
  }
  return "Give each value its own flag, and quote a value that has spaces.";
}

void override_options(Experiment& experiment, const Arguments& arguments,
                      std::vector<std::string> positionals) {
  const Command& command = find_command(experiment.command);
  const std::vector<Option>& known = find_subcommand(command.name).options;
  for (const Setting& flag : arguments.flags) {
    const auto is_it = [&](const Option& option) { return option.name == flag.key; };
    if (std::none_of(known.begin(), known.end(), is_it)) {
      fail("{0} has no option {1}. See 'hebbline {0} --help'.", command.name, flag_of(flag.key));
    }
  }
  for (const Option& option : command.options) {
    if (!option.is_positional) {
      override_option(experiment, option, arguments.all(option.name));
    } else if (!positionals.empty()) {
      const auto end = option.is_repeatable ? positionals.end() : positionals.begin() + 1;
      override_option(experiment, option, {positionals.begin(), end});
      positionals.erase(positionals.begin(), end);
    }
  }
  if (!positionals.empty()) {
    fail("unexpected argument {}. {}", quote(positionals.front()), advice_on(positionals.front()));
  }
}

/// Takes it out of the positional arguments, if there is one.
std::string take_experiment_path(const Command& command, std::vector<std::string>& positionals) {
  const bool takes_others = std::any_of(command.options.begin(), command.options.end(),
                                        [](const Option& option) { return option.is_positional; });
  const auto found = std::find_if(positionals.begin(), positionals.end(), [&](const auto& word) {
    const std::string extension = extension_of(word);
    std::error_code ignored;
    if (extension == ".json" && takes_others && fs::is_regular_file(word, ignored)) {
      // It may hold spikes.
      return read_file(word).find(fmt::format("\"{}\"", kResultFormat)) != std::string::npos;
    }
    if (extension == ".toml" || extension == ".json") return true;
    return !takes_others && (extension == ".h5" || fs::exists(word, ignored));
  });
  if (found == positionals.end()) return {};
  std::string path = *found;
  positionals.erase(found);
  return path;
}

}  // namespace

ExperimentFile make_experiment(const Subcommand& subcommand, const Arguments& arguments) {
  std::vector<std::string> positionals = arguments.positionals;
  const std::string path = take_experiment_path(find_command(subcommand.name), positionals);
  ExperimentFile file{{.command = std::string(subcommand.name)}, {}};
  if (!path.empty()) file = read_experiment_file(path, subcommand.name);
  Experiment& experiment = file.experiment;
  if (subcommand.name != "run" && experiment.command != subcommand.name) {
    fail("{} is an experiment for {}, not {}. Give it to 'hebbline run'.", quote(path),
         experiment.command, subcommand.name);
  }
  override_fields(experiment, arguments);
  override_options(experiment, arguments, positionals);
  // The file is not to blame for what a flag has replaced.
  std::erase_if(file.table.children, [&](const Node& node) { return arguments.has(node.key); });
  if (arguments.has("set") || arguments.has("sweep")) {
    std::erase_if(file.table.children,
                  [](const Node& node) { return node.kind == Node::Kind::table; });
  }
  return file;
}

}  // namespace hebbline::cli
