#pragma once

#include <string_view>
#include <vector>

#include "core/parameter.hpp"

namespace hebbline {

class Session;

/// The one declaration of a command's option: its flag, its TOML key and its Python keyword.
struct Option {
  enum class Kind { flag, text, path, number, count };

  /// With underscores; the flag has hyphens.
  std::string_view name;
  Kind kind = Kind::flag;
  /// Stands for the value in the help, as in "FILE[:UNIT]".
  std::string_view placeholder = {};
  std::string_view help = {};
  std::string_view default_text = {};
  Range range = {};
  bool is_repeatable = false;
  /// Given on the command line without a flag.
  bool is_positional = false;
};

/// A way to turn an experiment into a table.
struct Command {
  /// Which of an experiment's fields the command reads. Trials and the seed are always accepted.
  struct Fields {
    bool rules = false;
    /// The protocol, the cell and its schedule.
    bool source = false;
    bool settings = false;
    bool sweeps = false;
  };

  std::string_view name;
  std::string_view summary;
  /// Shown under the help.
  std::string_view examples;
  Fields takes;
  std::vector<Option> options;
  void (*run)(Session&);
  /// The extension of a file that the command can write beside its table, such as ".toml".
  std::string_view document = {};
  /// Whether it makes its rows through one call of Output::make_parts, and reads them back only to
  /// draw or revise them. Then they can stream, be checkpointed, and be shared by ranks and shards.
  bool is_divisible = false;
  /// Whether its result is the text in the column `code`, which is then written in place of a
  /// table.
  bool writes_code = false;
};

/// "--time-unit" for "time_unit".
std::string flag_of(std::string_view option);

/// `options` and those that Inputs::recording reads: time_unit, sample_rate and variable.
std::vector<Option> with_reading_options(std::vector<Option> options);

}  // namespace hebbline
