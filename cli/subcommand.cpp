#include "subcommand.hpp"

#include "commands/catalogue.hpp"
#include "commands/commands.hpp"
#include "core/fail.hpp"
#include "core/text.hpp"
#include "explore/explore.hpp"
#include "terminal.hpp"

namespace hebbline::cli {
namespace {

using Kind = Option::Kind;

Option repeatable(std::string_view name, std::string_view placeholder, std::string_view help) {
  return {name, Kind::text, placeholder, help, {}, {}, true};
}

constexpr Option kOutput{"output", Kind::path, "FILE",
                         "Write the table to a .csv, .json or .h5 file instead"};
constexpr Option kPlot{"plot", Kind::path, "FILE", "Draw the result to an .svg, .png or .pdf file"};
constexpr Option kThreads{"threads", Kind::count, "N", "Never changes the result", "every core"};
constexpr Option kQuiet{"quiet", Kind::flag, "", "Hide progress and notes, but not warnings"};

std::vector<Option> flags_of(const Command& command) {
  std::vector<Option> flags;
  if (command.takes.rules) {
    flags.push_back(repeatable("rule", "NAME[:PRESET]", "A plasticity rule, 'all', or FILE.toml"));
  }
  if (command.takes.source) {
    flags.push_back({"protocol", Kind::text, "NAME", "How the spikes are made"});
    flags.push_back({"cell", Kind::text, "NAME[:PRESET]", "A neuron that fires by itself"});
  }
  if (command.takes.settings) {
    flags.push_back(repeatable("set", "KEY=VALUE", "Set a parameter; 'hebbline show' lists them"));
  }
  if (command.takes.sweeps) {
    flags.push_back(repeatable("sweep", "KEY=VALUES",
                               "Vary a parameter over 1,2,5 or START:STOP:STEP or "
                               "log:START:STOP:COUNT; sweeps are crossed"));
  }
  for (const Option& option : command.options) {
    if (!option.is_positional) flags.push_back(option);
  }
  if (command.writes_code) {
    flags.insert(
        flags.end(),
        {{"output", Kind::path, "FILE", "Write the code to a file instead"}, kThreads, kQuiet});
    return flags;
  }
  if (command.document == ".html") {
    flags.push_back({"report", Kind::path, "FILE.html", "Also write one page with every figure"});
  }
  flags.insert(flags.end(), {{"trials", Kind::count, "N", "How often anything random is repeated"},
                             {"seed", Kind::count, "S", "Picks the random numbers", "1"},
                             kOutput,
                             kPlot,
                             kThreads,
                             kQuiet,
                             {"resume", Kind::flag, "",
                              "Continue from the checkpoint beside the -o file, if there is one"}});
  if (command.is_divisible) {
    flags.push_back(
        {"shard", Kind::text, "K/N", "Do the Kth of N shares, for 'hebbline merge'; needs -o"});
  }
  return flags;
}

Subcommand from_command(const Command& command) {
  std::string usage;
  for (const Option& option : command.options) {
    if (option.is_positional) usage += fmt::format("{} ", option.placeholder);
  }
  usage += "[EXPERIMENT.toml] [OPTIONS]";
  return {command.name,     command.summary,   usage,
          command.examples, flags_of(command), perform_experiment};
}

std::string only_word(const Subcommand& subcommand, const Arguments& arguments) {
  if (arguments.positionals.size() != 1) {
    fail("{0} takes one word. Write: hebbline {0} {1}", subcommand.name, subcommand.usage);
  }
  return arguments.positionals.front();
}

void print_list(const Subcommand& subcommand, const Arguments& arguments) {
  const std::string kind = arguments.positionals.empty() ? "" : only_word(subcommand, arguments);
  print_table({.table = list_catalogue(kind)});
}

void print_page(const Subcommand& subcommand, const Arguments& arguments) {
  print(describe(only_word(subcommand, arguments)));
}

void print_completion(const Subcommand& subcommand, const Arguments& arguments) {
  print(completion_script(only_word(subcommand, arguments)));
}

std::vector<Subcommand> make_subcommands() {
  std::vector<Subcommand> all;
  for (const Command& command : commands()) all.push_back(from_command(command));
  all.push_back(
      {"explore",
       "Open a page in the browser, to try rules and data by hand",
       "[OPTIONS]",
       "hebbline explore\nhebbline explore --port 8765 --no-browser",
       {{"port", Kind::count, "N", "Where to listen, on this machine only", "any free port"},
        {"no_browser", Kind::flag, "", "Only print the address"}},
       explore});
  all.push_back({"merge",
                 "Join the shards of a run into its result",
                 "SHARD... [OPTIONS]",
                 "hebbline run sweep.toml --shard 1/2 -o 1.shard\n"
                 "hebbline run sweep.toml --shard 2/2 -o 2.shard\n"
                 "hebbline merge 1.shard 2.shard -o sweep.csv",
                 {kOutput, kPlot, kQuiet},
                 merge_shards});
  all.push_back({"list",
                 "List what is built in",
                 fmt::format("[{}]", join(catalogue_kinds(), "|")),
                 "hebbline list\nhebbline list rules",
                 {},
                 print_list});
  all.push_back({"show",
                 "Show the equations, source, presets and parameters of something built in",
                 "NAME[:PRESET]",
                 "hebbline show cd:hc\nhebbline show pairing",
                 {},
                 print_page});
  all.push_back({"completion",
                 "Print a script that completes commands and flags in a shell",
                 "bash|zsh|fish",
                 "source <(hebbline completion bash)",
                 {},
                 print_completion});
  for (Subcommand& subcommand : all) {
    subcommand.options.push_back({"help", Kind::flag, "", "Show this help"});
  }
  return all;
}

}  // namespace

std::vector<std::string> Arguments::all(std::string_view name) const {
  std::vector<std::string> values;
  for (const auto& [key, value] : flags) {
    if (key == name) values.push_back(value);
  }
  return values;
}

std::string Arguments::text(std::string_view name) const {
  const std::vector<std::string> values = all(name);
  return values.empty() ? "" : values.back();
}

std::string short_flag_of(std::string_view option) {
  if (option == "output") return "-o";
  if (option == "quiet") return "-q";
  return option == "help" ? "-h" : "";
}

std::span<const Subcommand> subcommands() {
  static const std::vector<Subcommand> all = make_subcommands();
  return all;
}

const Subcommand& find_subcommand(std::string_view name) {
  std::vector<std::string> names;
  for (const Subcommand& subcommand : subcommands()) {
    if (subcommand.name == name) return subcommand;
    names.emplace_back(subcommand.name);
  }
  if (name.starts_with('-')) {
    fail("expected a command before {}. Choose from: {}; or see 'hebbline --help'.", quote(name),
         join(names));
  }
  fail("unknown command {}. {}", quote(name), suggest(name, names));
}

}  // namespace hebbline::cli
