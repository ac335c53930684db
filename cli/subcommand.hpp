#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "commands/experiment_file.hpp"
#include "engine/command.hpp"
#include "hebbline/experiment.hpp"

namespace hebbline::cli {

struct Arguments;

/// What may follow `hebbline`. Parsing, help and completion all come from this.
struct Subcommand {
  std::string_view name;
  std::string_view summary;
  /// What follows the name in the usage line.
  std::string usage;
  std::string_view examples;
  /// Those with a flag.
  std::vector<Option> options;
  void (*perform)(const Subcommand&, const Arguments&);
};

/// What the user typed after the subcommand's name.
struct Arguments {
  std::vector<std::string> positionals;
  /// By the option's name, and "true" for a flag without a value.
  std::vector<Setting> flags;

  [[nodiscard]] std::vector<std::string> all(std::string_view name) const;
  [[nodiscard]] bool has(std::string_view name) const { return !all(name).empty(); }
  /// The last value; empty if there is none.
  [[nodiscard]] std::string text(std::string_view name) const;
};

/// Each of commands(), then merge and those that only look something up.
std::span<const Subcommand> subcommands();
/// Throws InputError with the nearest names.
const Subcommand& find_subcommand(std::string_view name);
/// "-o" for "output"; empty for most options.
std::string short_flag_of(std::string_view option);
/// Throws InputError for an unknown flag or a missing value.
Arguments parse_arguments(const Subcommand& subcommand, std::vector<std::string> typed);

std::string program_help();
std::string subcommand_help(const Subcommand& subcommand);
std::string completion_script(std::string_view shell);

/// The experiment file, if one is given, with the flags applied on top.
ExperimentFile make_experiment(const Subcommand& subcommand, const Arguments& arguments);
/// Runs one of commands(), and prints or saves its table and figure.
void perform_experiment(const Subcommand& subcommand, const Arguments& arguments);
/// The same for the experiment of some shards, whose parts are read and not made.
void merge_shards(const Subcommand& subcommand, const Arguments& arguments);

}  // namespace hebbline::cli
